"""A `party` row that names no party registers a new one."""

from typing import Any

from cerna.ledger.drafting.completion import completes
from cerna.ledger.drafting.resolver import Resolver
from cerna.ledger.events.codes import new_code


@completes("party")
def party(resolver: Resolver, cells: dict[str, str]) -> dict[str, Any]:
    return {"party": new_code(), **resolver.fields("party", cells)}
