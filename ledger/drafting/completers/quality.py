"""A verifier may name any party's lot."""

from typing import Any

from cerna.ledger.drafting.completion import completes
from cerna.ledger.drafting.resolver import Resolver
from cerna.ledger.views.access import Reader
from cerna.ledger.views.search import find_batch


@completes("quality_review")
def quality_review(resolver: Resolver, cells: dict[str, str]) -> dict[str, Any]:
    data = resolver.fields("quality_review", {name: text for name, text in cells.items() if name != "lot"})
    if "lot" in cells:
        oversees = Reader.of(resolver.state, resolver.author, resolver.today).sees_all
        data["lot"] = find_batch(resolver.state, cells["lot"], resolver.author, anyones=oversees).key
    return data
