"""Stock by yard, delivery note and pack number. It is read once for a sheet, and then follows its rows."""

import heapq
from bisect import insort
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.events.codes import folded
from cerna.ledger.events.kinds import plain
from cerna.ledger.problems import refusal
from cerna.ledger.replay.records import Batch, Party, Step
from cerna.ledger.replay.state import State
from cerna.ledger.views.whereabouts import unconfirmed_leg, would_count, yard_place

_Queued = tuple[str, str]  # a lot's place in the order of arrival, and its code
_KINDS_DRAWN = {None: (True, False), "mixed": (True, False), "counting": (True,), "not_counting": (False,)}


class Holdings:
    def __init__(self, state: State, *, custody: bool) -> None:
        self._state = state
        self._custody = custody
        self._read: set[str | None] = set()
        self._queues: dict[tuple[str, str, bool], list[_Queued]] = defaultdict(list)  # by holder, yard and standing
        self._queued: set[_Queued] = set()
        self._by_ref: dict[str, dict[str, None]] = defaultdict(dict)
        self.next_pack: dict[tuple[str, str, str], int] = {}  # by author, stem and year

    def note(self, codes: Iterable[str]) -> None:
        """Takes in the batches that an event has touched."""
        if self._read:
            for batch in filter(None, [self._state.get(Batch, code) for code in codes]):
                self._add(batch)

    def _add(self, batch: Batch) -> None:
        if not batch.left_m3:
            return
        if (place := yard_place(self._state, batch)) and (place.order, batch.key) not in self._queued:
            self._queued.add((place.order, batch.key))
            queue = self._queues[batch.holder, folded(place.yard), would_count(self._state, batch)]
            insort(queue, (place.order, batch.key))
        if (leg := unconfirmed_leg(self._state, batch)) and "ref" in leg.data:
            self._by_ref[folded(leg.data["ref"])][batch.key] = None

    def _read_stock(self, party: Party) -> None:
        holder = party.key if self._custody else None
        if holder not in self._read:
            self._read.add(holder)
            for batch in self._state.scan(Batch, holder):
                self._add(batch)

    def arriving(self, party: Party, ref: str) -> list[Step]:
        """The legs of a delivery note that the party has yet to confirm."""
        self._read_stock(party)
        batches = self._state.need_all(Batch, list(self._by_ref[folded(ref)]))
        legs = [unconfirmed_leg(self._state, each) for each in batches if each.holder == party.key or not self._custody]
        found = [leg for leg in legs if leg and folded(leg.data.get("ref", "")) == folded(ref)]
        return sorted(found, key=lambda leg: leg.index)

    def _lying(self, holder: str, yard: str, counts: bool) -> Iterator[tuple[str, bool, Batch]]:
        """The lots of one queue, oldest first. Those that have left it are dropped on the way."""
        queue = self._queues.get((holder, yard, counts), [])
        at = 0
        while at < len(queue):
            order, code = queue[at]
            batch = self._state.need(Batch, code)
            place = yard_place(self._state, batch) if batch.left_m3 and batch.holder == holder else None
            if place and (place.order, folded(place.yard)) == (order, yard):
                yield order, counts, batch
                at += 1
            else:
                self._queued.discard(queue.pop(at))

    def _keeper(self, party: Party, yard: str) -> str:
        """Without custody, as in `calc`, a row need not name the company whose yard it draws on."""
        keepers = [holder for holder, name, _ in self._queues if name == yard]
        return party.key if self._custody or party.key in keepers or not keepers else keepers[0]

    def oldest(
        self, party: Party, yard: str, date: str, wanted_m3: Decimal, yard_draw: str | None
    ) -> list[tuple[str, Decimal]]:
        """The (batch, m³) pairs that make up a volume, from the lots that had arrived first by that day."""
        self._read_stock(party)
        holder = self._keeper(party, folded(yard))
        queues = [self._lying(holder, folded(yard), counts) for counts in _KINDS_DRAWN[yard_draw]]
        draws: list[tuple[str, Decimal]] = []
        first_of_kind: dict[bool, str] = {}
        found_m3 = ZERO
        for order, counts, batch in heapq.merge(*queues, key=lambda each: each[0]):
            if found_m3 == wanted_m3 or order[:10] > date:
                break
            draws.append((batch.key, min(batch.left_m3, wanted_m3 - found_m3)))
            found_m3 += draws[-1][1]
            first_of_kind.setdefault(counts, batch.lot)
        if found_m3 < wanted_m3:
            message = f"The yard {yard} holds {plain(found_m3)} m³ to draw on {date}, and {plain(wanted_m3)} are asked."
            remedy = "Check its name, and that the legs or receipts with that `yard` come first."
            raise refusal("empty_yard", message, remedy, "from_yard")
        if len(first_of_kind) > 1 and yard_draw is None:
            message = (
                f"By order of arrival it would draw {first_of_kind[False]}, which earns no credits, together with "
                f"{first_of_kind[True]}, and then nothing made from them would."
            )
            remedy = "Give `yard_draw` as counting or not_counting to draw one kind, or as mixed to confirm."
            raise refusal("mixed_yard", message, remedy, "from_yard")
        return draws
