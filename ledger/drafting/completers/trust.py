"""An erasure that names only an entry erases that event's private details."""

from typing import Any

from cerna.ledger.drafting.completion import completes
from cerna.ledger.drafting.resolver import Resolver
from cerna.ledger.problems import refusal
from cerna.ledger.replay.records import Step, index_key


@completes("erasure")
def erasure(resolver: Resolver, cells: dict[str, str]) -> dict[str, Any]:
    data = resolver.fields("erasure", cells)
    if "digests" in data or not isinstance(data.get("entry"), int):
        return data
    step = resolver.state.get(Step, index_key(data["entry"]))
    if step is None or "private" not in step.data:
        message = f"Entry {data['entry']} is not a timber event with private details."
        raise refusal("not_found", message, "Name the attachments with `digests`.", "entry")
    return data | {"digests": [step.data["private"]]}
