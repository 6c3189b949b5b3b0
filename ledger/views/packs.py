"""What a pack's label says besides any lot's."""

from decimal import Decimal

from typing_extensions import TypedDict

from cerna.ledger.carbon.timber import CERTIFIED
from cerna.ledger.events.types.mill import Packing
from cerna.ledger.events.types.timber import Drying, Processing
from cerna.ledger.replay.lineage import lineage
from cerna.ledger.replay.lookups import step_at, steps_at
from cerna.ledger.replay.records import Batch, Party, Step
from cerna.ledger.replay.state import State
from cerna.ledger.views.batches import BatchSummary, batch_summary


class PackFacts(TypedDict):
    pieces: int
    thickness_mm: str
    width_mm: str
    length_mm: str
    packed_on: str
    moisture_pct: list[str]  # each that was measured, lowest first; none unless all of its timber was
    certificates: list[str]  # of its forests; none unless all of its timber is certified
    custody_certificate: str | None  # its maker's, if the timber is certified


class LabelView(BatchSummary):
    pack: PackFacts | None


def _moistures_pct(steps: list[Step]) -> list[str]:
    """The last moisture stated along each way back from the last step. One from before a drying no longer holds."""
    known: dict[int, set[str] | None] = {}
    for step in steps:
        earlier = [known[take.parent] for take in step.takes]
        if "moisture_pct" in step.data:
            known[step.index] = {step.data["moisture_pct"]}
        elif step.type == Drying.TYPE or not earlier or None in earlier:
            known[step.index] = None
        else:
            known[step.index] = {moisture for each in earlier for moisture in each or ()}
    return sorted(known[steps[-1].index] or (), key=Decimal)


def pack_facts(state: State, batch: Batch) -> PackFacts | None:
    """None for a lot that is not a pack, or whose pieces have been machined since."""
    packing = step_at(state, batch.steps[0])
    if packing.type != Packing.TYPE:
        return None
    own = [step for step in steps_at(state, batch.steps) if step.batch == batch.key and not step.voided]
    if any(step.type == Processing.TYPE for step in own):
        return None
    steps = lineage(state, [batch.shaped_by])
    is_certified = CERTIFIED in steps[-1].timber.traits
    origins = [step for step in steps if is_certified and "certificate" in step.data]
    maker = state.need(Party, batch.author)
    return {
        "pieces": packing.data["pieces"],
        "thickness_mm": packing.data["thickness_mm"],
        "width_mm": packing.data["width_mm"],
        "length_mm": packing.data["length_mm"],
        "packed_on": packing.date,
        "moisture_pct": _moistures_pct(steps),
        "certificates": sorted({step.data["certificate"] for step in origins}),
        "custody_certificate": maker.details.get("custody_certificate") if is_certified else None,
    }


def label_view(state: State, batch: Batch) -> LabelView:
    return {**batch_summary(state, batch), "pack": pack_facts(state, batch)}
