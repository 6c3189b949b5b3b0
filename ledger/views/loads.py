"""The lots that travelled together on one delivery note, taken as one consignment."""

from decimal import localcontext

from msgspec.structs import replace

from cerna.ledger.carbon.methodology import ARITHMETIC, ZERO
from cerna.ledger.carbon.timber import blend
from cerna.ledger.replay.journal import steps_dated
from cerna.ledger.replay.lineage import lineage
from cerna.ledger.replay.records import Step, Take
from cerna.ledger.replay.state import State
from cerna.ledger.views.access import Reader

NO_ENTRY = -1


def last_mill(steps: list[Step]) -> str:
    return next(step.holder for step in reversed(steps) if step.type in ("processing", "drying"))


def _note_of(step: Step) -> tuple[object, ...]:
    """Legs alike in all of this carried one product with the same papers, on one lorry."""
    number = step.data.get("ref") or step.data.get("group") or step.index
    timber = step.timber
    return number, step.type, step.holder, step.data.get("to"), timber.products, timber.traits, timber.declared


def legs_with(state: State, leg: Step, reader: Reader) -> list[Step]:
    """A delivery and the others on its note that have the same product, papers and mill."""
    if leg.type != "delivery":
        return [leg]
    reader.require_among("its sender, haulier or receiver", leg.holder, leg.author, leg.data.get("to"))
    alike = [step for step in steps_dated(state, leg.author, leg.date, leg.date) if _note_of(step) == _note_of(leg)]
    mill = last_mill(lineage(state, [leg.index]))
    return [step for step in alike if last_mill(lineage(state, [step.index])) == mill]


def joint_lineage(state: State, legs: list[Step]) -> list[Step]:
    """All that shaped these legs' timber, ending in a merge of them that is in no log."""
    steps = lineage(state, [leg.index for leg in legs], legs[0].basis)
    timbers = {step.index: step.timber for step in steps}
    takes = tuple(Take(leg.batch, leg.output_m3 or ZERO, leg.index) for leg in legs)
    with localcontext(ARITHMETIC):
        timber = blend([(timbers[take.parent], take.volume_m3) for take in takes])
    total_m3 = sum([take.volume_m3 for take in takes], ZERO)
    merge = replace(legs[0], index=NO_ENTRY, type="regroup", data={}, takes=takes, output_m3=total_m3, timber=timber)
    return [*steps, merge]
