"""Where a lot went: every lot drawn from it, and the projects that it ended in, as far as the reader may see."""

from collections import defaultdict
from decimal import Decimal, localcontext

from typing_extensions import TypedDict

from cerna.ledger.carbon.methodology import ARITHMETIC, ONE, ZERO
from cerna.ledger.problems import refusal
from cerna.ledger.replay.lineage import MAX_LINEAGE_STEPS, too_long
from cerna.ledger.replay.lookups import steps_at
from cerna.ledger.replay.records import Batch, Party, Project, Step
from cerna.ledger.replay.state import State
from cerna.ledger.views.access import OVERSEERS, Reader, forbidden
from cerna.ledger.views.books.daybook import product_of
from cerna.ledger.views.figures import exact, rounded


class Drawn(TypedDict):
    code: str
    lot: str
    volume_m3: str


class TracedLot(TypedDict):
    code: str
    lot: str
    holder: str  # for a lot that the reader's customer has passed on, still that customer
    left_m3: str  # with that holder
    product: str
    made_by: str  # the type of event
    date: str
    ref: str | None  # of the last leg that passed it on, or else of the event that made it
    volume_m3: str  # when it was made
    disposed_m3: str
    share: str  # of its timber that came from the traced lot
    sources: list[Drawn]


class TracedProject(TypedDict):
    code: str
    project: str
    volume_m3: str  # installed from these lots
    lots: list[Drawn]


class Trace(TypedDict):
    code: str
    lot: str
    complete: bool  # false if it stops at the reader's customers
    lots: list[TracedLot]  # the traced lot first, and each after those that it was drawn from
    projects: list[TracedProject]


def _downstream(state: State, start: Batch, reader: Reader) -> dict[str, list[Step]]:
    """The steps of each lot reached, in replay order. A lot is reached only through a step that is the reader's."""
    found: dict[str, list[Step]] = {}
    count = 0
    wanted = [start.key]
    while wanted:
        batches = state.need_all(Batch, wanted)
        indices = {index for batch in batches for index in batch.steps}
        if (count := count + len(indices)) > 2 * MAX_LINEAGE_STEPS:  # a step is met on its source and on its own lot
            raise too_long()
        steps = sorted(steps_at(state, indices), key=lambda step: step.position)
        generation: dict[str, list[Step]] = {code: [] for code in wanted}
        drawn = set()
        for step in steps:
            touched = [code for code in step.batches if code in generation and not step.voided]
            for code in touched:
                generation[code].append(step)
            if touched and step.creates and _is_own(step, reader):
                drawn.add(step.batch)
        found |= generation
        wanted = [code for code in drawn if code not in found]
    return found


def _is_own(step: Step, reader: Reader) -> bool:
    return reader.is_among(step.holder, step.author)


def _last_seen(steps: list[Step], reader: Reader) -> Step | None:
    """The last step that shaped a lot and that the reader wrote, had written or was sent."""
    seen = (step for step in steps if _is_own(step, reader) or reader.is_among(step.data.get("to")))
    return next((step for step in reversed(list(seen)) if step.output_m3 is not None), None)


class _Tracer:
    def __init__(self, state: State, reader: Reader) -> None:
        self.state = state
        self.reader = reader
        self.shares: dict[str, Decimal] = {}
        self.installed_m3: dict[str, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
        self.is_complete = True

    def drawn(self, code: str, volume_m3: Decimal) -> Drawn:
        return {"code": code, "lot": self.state.need(Batch, code).lot, "volume_m3": exact(volume_m3)}

    def lot(self, batch: Batch, steps: list[Step]) -> TracedLot:
        """Lots must come in the order that they were made, since each one's share follows from its sources'."""
        made = steps[0]
        own = [step for step in steps if step.batch == batch.key and _is_own(step, self.reader)]
        last = _last_seen([step for step in steps if step.batch == batch.key], self.reader)
        if last is None:
            raise forbidden(f"those who have held or hauled the lot, {OVERSEERS}")
        holder = last.data.get("to", last.holder)
        self.is_complete &= self.reader.is_among(holder) and holder == batch.holder
        takes = [take for take in made.takes if take.batch in self.shares]
        ours_m3 = sum([self.shares[take.batch] * take.volume_m3 for take in takes], ZERO)
        self.shares[batch.key] = ours_m3 / sum(take.volume_m3 for take in made.takes) if takes else ONE
        for step in own:
            if step.installed:
                self.installed_m3[step.installed.project][batch.key] += step.installed.volume_m3
        sent = next((step for step in reversed(own) if "to" in step.data), own[0] if own else last)
        return {
            "code": batch.key,
            "lot": batch.lot,
            "holder": self.state.need(Party, holder).name,
            "left_m3": exact(batch.left_m3 if holder == batch.holder else ZERO),
            "product": product_of(last),
            "made_by": made.type,
            "date": made.date,
            "ref": sent.data.get("ref"),
            "volume_m3": exact(made.output_m3 or sum([take.volume_m3 for take in made.takes], ZERO)),
            "disposed_m3": exact(
                sum([Decimal(step.data["volume_m3"]) for step in own if step.type == "disposal"], ZERO)
            ),
            "share": rounded(self.shares[batch.key]),
            "sources": [self.drawn(take.batch, take.volume_m3) for take in takes],
        }

    def projects(self) -> list[TracedProject]:
        return [
            {
                "code": code,
                "project": self.state.need(Project, code).name,
                "volume_m3": exact(sum(volumes_m3.values(), ZERO)),
                "lots": [self.drawn(*pair) for pair in volumes_m3.items()],
            }
            for code, volumes_m3 in self.installed_m3.items()
        ]


def trace(state: State, start: Batch, reader: Reader) -> Trace:
    """A party sees what it did with the lot and whom it passed it to. Overseers see it all."""
    if start.voided:
        raise refusal(
            "voided", f"Lot {start.lot} was voided by a correction.", "Trace the lot that replaced it.", "lot"
        )
    tracer = _Tracer(state, reader)
    steps = _downstream(state, start, reader)
    in_order = sorted(steps, key=lambda code: steps[code][0].position)
    with localcontext(ARITHMETIC):
        lots = [tracer.lot(state.need(Batch, code), steps[code]) for code in in_order]
    return {
        "code": start.key,
        "lot": start.lot,
        "complete": tracer.is_complete,
        "lots": lots,
        "projects": tracer.projects(),
    }
