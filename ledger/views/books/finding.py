"""Finds lots by part of a name, a code or a ticket, whatever their accents, and whether or not timber is left."""

from collections.abc import Iterator
from heapq import nsmallest

from typing_extensions import TypedDict

from cerna.ledger.events.codes import read_code, searchable
from cerna.ledger.events.kinds import shown
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.records import Batch
from cerna.ledger.replay.state import State
from cerna.ledger.views.access import Reader
from cerna.ledger.views.batches import BatchSummary, batch_summary
from cerna.ledger.views.books.daybook import Daybook, records_of
from cerna.ledger.views.search import find_batch

MAX_LOTS_SUGGESTED = 5


class FoundLots(TypedDict):
    items: list[BatchSummary]
    more: bool  # whether others matched too


def _known_lots(state: State, reader: Reader) -> Iterator[tuple[Batch, str]]:
    """Every lot that the reader has held, with the tickets of its events. Overseers get every lot."""
    tickets: dict[str, list[str]] = {}
    if reader.party:
        for line in Daybook(state, reader.party.key).lines:
            tickets.setdefault(line.batch, []).append(line.ref or "")
    batches = records_of(state, Batch, None) if reader.only_party is None else state.need_all(Batch, list(tickets))
    return ((batch, " ".join(tickets.get(batch.key, ()))) for batch in batches if not batch.voided)


def _matching(state: State, reader: Reader, typed: str) -> Iterator[Batch]:
    words = searchable(typed).split()
    code = read_code(typed)
    for batch, tickets in _known_lots(state, reader):
        text = searchable(f"{batch.lot} {tickets}")
        if batch.key == code or all(word in text for word in words):
            yield batch


def search_lots(state: State, reader: Reader, typed: str, limit: int) -> FoundLots:
    """The very name comes first, then lots with timber left, then the newest."""
    name = searchable(typed.strip())

    def rank(batch: Batch) -> tuple[bool, bool, int]:
        return searchable(batch.lot) != name, not batch.left_m3, -batch.steps[0]

    best = nsmallest(limit + 1, _matching(state, reader, typed), key=rank)
    return {
        "items": [batch_summary(state, reader.lot(state, each)) for each in best[:limit]],
        "more": len(best) > limit,
    }


def look_up_lot(state: State, reader: Reader, name: str) -> Batch:
    """The lot that a reader means. Unlike an author, it may leave out accents, or name a lot that it has passed on."""
    try:
        return find_batch(state, name, reader.party, anyones=reader.sees_all)
    except RefusedError as error:
        if error.problems[0].code != "unknown_lot":
            raise
        alike = [batch for batch in _matching(state, reader, name) if searchable(batch.lot) == searchable(name.strip())]
        if not alike:
            raise
    if len(alike) > 1:
        choices = " or ".join(f"{batch.key} ({batch.lot}, {batch.shaped_on})" for batch in alike[:MAX_LOTS_SUGGESTED])
        raise refusal("ambiguous_name", f"More than one is called {shown(name)}.", f"Write {choices}.", "lot")
    return alike[0]
