"""A ruling is on today's log unless it states another size."""

from typing import Any

from cerna.ledger.drafting.completion import completes
from cerna.ledger.drafting.resolver import Resolver


@completes("ruling")
def ruling(resolver: Resolver, cells: dict[str, str]) -> dict[str, Any]:
    return {"log_size": resolver.log_size, **resolver.fields("ruling", cells)}
