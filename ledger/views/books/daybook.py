"""The timber events in a party's books, cut down to what a balance needs so that years of them fit in memory.

An event that makes or changes a whole lot leaves a parcel of `output_m3`, and every later take names the parcel that
it draws on. So the books need no replay: a parcel holds what was put in it, less what was taken.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal

from msgspec import Struct

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.carbon.timber import CERTIFIED
from cerna.ledger.problems import refusal
from cerna.ledger.replay.records import Batch, Step, Take, index_key
from cerna.ledger.replay.state import R, State

MAX_BOOK_EVENTS = 500_000
RECORDS_PER_PAGE = 2_000
UNCERTIFIED = "none"

_PEFC = re.compile("PEFC", re.IGNORECASE)
_FSC = re.compile("FSC|-(FM|COC|FM/COC)-", re.IGNORECASE)


class Line(Struct, frozen=True, gc=False):
    """One timber event that stands."""

    entry: int
    position: tuple[float, ...]
    type: str
    date: str
    holder: str
    keeper: str  # who holds its lot afterwards
    batch: str
    creates: bool
    takes: tuple[Take, ...]
    output_m3: Decimal | None
    byproduct_m3: Decimal  # of `output_m3`
    product: str
    is_certified: bool
    certificate: str | None  # an origin's own
    ref: str | None
    outsider: str | None  # a declaration's supplier
    files: int

    @property
    def input_m3(self) -> Decimal:
        return sum([take.volume_m3 for take in self.takes], ZERO)


def product_of(step: Step) -> str:
    """Lots of several products drawn together give a name such as `glulam+sawn`."""
    return "+".join(step.timber.products) or "roundwood"


def _line(step: Step) -> Line:
    data = step.data
    return Line(
        entry=step.index,
        position=step.position,
        type=step.type,
        date=step.date,
        holder=step.holder,
        keeper=data.get("to", step.holder),
        batch=step.batch,
        creates=step.creates,
        takes=step.takes,
        output_m3=step.output_m3,
        byproduct_m3=Decimal(data.get("byproduct_m3", 0)),
        product=product_of(step),
        is_certified=CERTIFIED in step.timber.traits,
        certificate=data.get("certificate"),
        ref=data.get("ref"),
        outsider=data.get("supplier"),
        files=len(step.evidence),
    )


def records_of(state: State, record_type: type[R], owner: str | None) -> Iterator[R]:
    """One owner's records or, with None, everyone's, read a page at a time."""
    after = ""
    while page := state.scan(record_type, owner, after, RECORDS_PER_PAGE):
        yield from page
        after = page[-1].key


def _scheme(certificate: str) -> str:
    return "PEFC" if _PEFC.search(certificate) else "FSC" if _FSC.search(certificate) else "other"


class Daybook:
    """What was done on a party's behalf, and the legs that brought it timber. With no party, everyone's."""

    def __init__(self, state: State, party: str | None) -> None:
        self.state = state
        self.party = party
        self._known: dict[int, Line] = {}
        self._certificates: dict[int, frozenset[str]] = {}
        self._add(step for step in records_of(state, Step, party) if not step.voided)
        if party:
            drawn_on = {take.parent for line in self._known.values() for take in line.takes}
            self._load(drawn_on | {batch.shaped_by for batch in records_of(state, Batch, party)})
        self.lines = sorted(self._known.values(), key=lambda line: (line.date, line.position))

    def _add(self, steps: Iterable[Step]) -> None:
        for step in steps:
            if len(self._known) >= MAX_BOOK_EVENTS:
                message = f"These books rest on more than {MAX_BOOK_EVENTS:,} events."
                raise refusal("books_too_large", message, "Ask for one party, or work from `cerna export`.")
            self._known[step.index] = _line(step)

    def _load(self, entries: Iterable[int]) -> None:
        keys = [index_key(entry) for entry in entries if entry not in self._known]
        for first in range(0, len(keys), RECORDS_PER_PAGE):
            self._add(self.state.need_all(Step, keys[first : first + RECORDS_PER_PAGE]))

    def line(self, entry: int) -> Line:
        return self._known[entry]

    def is_ours(self, party: str) -> bool:
        return self.party in (None, party)

    def left_behind_m3(self) -> dict[int, Decimal]:
        """For each event that moved a whole lot on, what a correction has since left out of it."""
        taken_m3: dict[int, Decimal] = defaultdict(Decimal)
        own = [line for line in self.lines if self.is_ours(line.holder)]
        for line in own:
            for take in line.takes:
                taken_m3[take.parent] += take.volume_m3
        whole = [(line.entry, line.takes[0].parent) for line in own if not line.creates and line.output_m3 is not None]
        rests = {entry: (self.line(parent).output_m3 or ZERO) - taken_m3[parent] for entry, parent in whole}
        return {entry: rest_m3 for entry, rest_m3 in rests.items() if rest_m3}

    def certificates(self, line: Line) -> frozenset[str]:
        """The certificates of every harvest and declaration behind an event's timber."""
        if not self._certificates:
            self._follow_certificates()
        return self._certificates[line.entry]

    def _follow_certificates(self) -> None:
        generation = self.lines
        while wanted := {take.parent for line in generation for take in line.takes if take.parent not in self._known}:
            self._load(wanted)
            generation = [self._known[entry] for entry in wanted]
        for line in sorted(self._known.values(), key=lambda line: line.position):
            own = frozenset([line.certificate] if line.certificate and not line.takes else [])
            behind = [self._certificates[take.parent] for take in line.takes]
            self._certificates[line.entry] = behind[0] if len(behind) == 1 else own.union(*behind)

    def claim(self, line: Line) -> str:
        """`PEFC`, `FSC`, `FSC+PEFC` for a mixture of both, or `none` if any of the timber has no certificate."""
        if not line.is_certified:
            return UNCERTIFIED
        return "+".join(sorted(set(map(_scheme, self.certificates(line)))))
