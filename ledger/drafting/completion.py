"""The table of functions that build a type's data where the plain `Resolver.data` is not enough."""

from collections.abc import Callable
from typing import Any

from cerna.ledger.drafting.resolver import Resolver

Completer = Callable[[Resolver, dict[str, str]], dict[str, Any]]

COMPLETERS: dict[str, Completer] = {}


def completes(type_name: str) -> Callable[[Completer], Completer]:
    def register(completer: Completer) -> Completer:
        COMPLETERS[type_name] = completer
        return completer

    return register
