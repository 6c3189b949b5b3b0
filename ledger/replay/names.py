"""Finding parties, lots and projects by the names that people give them."""

from typing import Literal

from cerna.ledger.events.codes import folded
from cerna.ledger.replay.records import Name
from cerna.ledger.replay.state import State

Namespace = Literal["party", "former_party", "lot", "project"]


def name_key(namespace: Namespace, name: str) -> str:
    return f"{namespace}:{folded(name)}"


def codes_named(state: State, namespace: Namespace, name: str) -> tuple[str, ...]:
    record = state.get(Name, name_key(namespace, name))
    return record.codes if record else ()


def add_name(state: State, namespace: Namespace, name: str, code: str) -> None:
    state.put(Name(name_key(namespace, name), (*codes_named(state, namespace, name), code)))


def drop_name(state: State, namespace: Namespace, name: str, code: str) -> None:
    others = tuple(other for other in codes_named(state, namespace, name) if other != code)
    state.put(Name(name_key(namespace, name), others))
