"""Lists come in pages, so that no answer grows with the ledger."""

from collections.abc import Callable
from typing import Generic, TypeVar

from typing_extensions import TypedDict

from cerna.ledger.replay.state import R, State

DEFAULT_PAGE_ITEMS = 50
MAX_PAGE_ITEMS = 500

V = TypeVar("V")


class Page(TypedDict, Generic[V]):
    items: list[V]
    next: str | None  # pass it as `after` for the next page


def page_of(
    state: State, record_type: type[R], view: Callable[[State, R], V], owner: str | None, after: str, limit: int
) -> Page[V]:
    return page_from(state, state.scan(record_type, owner, after, limit + 1), view, limit)


def page_from(state: State, records: list[R], view: Callable[[State, R], V], limit: int) -> Page[V]:
    """`records` holds one more than `limit` if another page follows."""
    following = records[limit - 1].key if len(records) > limit else None
    return {"items": [view(state, record) for record in records[:limit]], "next": following}
