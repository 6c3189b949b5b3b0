"""Reasons not to count that arise after an installation's figures are worked out."""

from collections import defaultdict

from msgspec.structs import replace

from cerna.ledger.replay.lineage import lineage
from cerna.ledger.replay.records import Basis, Step
from cerna.ledger.replay.rulings import rulings_of
from cerna.ledger.replay.state import State
from cerna.ledger.replay.validity import reason_out_of_force, restrictions_of
from cerna.ledger.revisions import Rule


def with_exclusions(state: State, project_code: str, steps: list[Step], basis: Basis) -> list[Step]:
    """The steps, each installation with the reasons that any step behind it gives. They are for reading only."""
    if not Rule.DOUBTS.holds_in(basis.revision):
        return steps
    left_out = {ruled.doubt.entry for ruled in rulings_of(state, project_code).values() if not ruled.accepts}
    restrictions = restrictions_of(state)
    if not (left_out or restrictions):
        return steps
    reasons: dict[int, set[str]] = defaultdict(set)
    for step in lineage(state, [step.index for step in steps if step.installed]):
        reasons[step.index].update(*(reasons[take.parent] for take in step.takes))
        if step.index in left_out:
            reasons[step.index].add("left_out")
        if restrictions and (reason := reason_out_of_force(state, restrictions, step)):
            reasons[step.index].add(reason)
    return [_with_reasons(step, reasons[step.index]) for step in steps]


def _with_reasons(step: Step, reasons: set[str]) -> Step:
    if step.installed is None or not reasons:
        return step
    all_reasons = tuple(dict.fromkeys((*step.installed.reasons, *sorted(reasons))))
    return replace(step, installed=replace(step.installed, reasons=all_reasons))
