"""A step's figures under another basis than the one that it was written under, all the way back to the harvest.

They are worked out when first needed and then kept, so neither an upgrade nor a new methodology touches every step.
"""

from collections.abc import Sequence
from decimal import Decimal, localcontext

from msgspec.structs import replace

from cerna.ledger.carbon.calculate import calculate
from cerna.ledger.carbon.findings import Finding
from cerna.ledger.carbon.methodology import ARITHMETIC
from cerna.ledger.carbon.provisional import with_provisional_energy
from cerna.ledger.carbon.timber import Timber
from cerna.ledger.carbon.working import Installed, Working
from cerna.ledger.events.catalogue import parse_event
from cerna.ledger.events.types.timber import TimberEvent
from cerna.ledger.replay.basis import methodology_named
from cerna.ledger.replay.lookups import step_at, steps_at
from cerna.ledger.replay.records import Basis, Step
from cerna.ledger.replay.settled import settled_data, settled_findings
from cerna.ledger.replay.state import Record, State

WEIGHBRIDGE_TOLERANCE = Decimal("0.02")


class Reworked(Record, frozen=True):
    """By step and basis. A correction upstream recalculates the step, and `calculated_at` then shows this as stale."""

    KIND = "reworked"

    calculated_at: int
    timber: Timber
    findings: tuple[Finding, ...]
    installed: Installed | None


def event_of(step: Step) -> TimberEvent:
    """The step's event, with whatever a bill, a receipt or the end of a felling has settled since."""
    event = parse_event(step.type, settled_data(step.data, step.settled))
    assert isinstance(event, TimberEvent)
    return event


def figured_event(state: State, step: Step) -> TimberEvent:
    """The event with the numbers that its figures use, provisional ones included."""
    with localcontext(ARITHMETIC):
        return with_provisional_energy(event_of(step), methodology_named(state, step.basis.methodology))


def weighing_findings(step: Step) -> tuple[Finding, ...]:
    """A load that arrives heavier than stated had its emissions understated."""
    weighed_t = step.received.mass_t if step.received else None
    if weighed_t is None or "mass_t" not in step.data or weighed_t == (stated_t := Decimal(step.data["mass_t"])):
        return ()
    serious = weighed_t > stated_t * (1 + WEIGHBRIDGE_TOLERANCE)
    return (Finding("weight_differs", "mass_t", serious, str(weighed_t), f"{stated_t} t", "t"),)


def later_findings(step: Step) -> tuple[Finding, ...]:
    """The findings that come from entries after the step's own."""
    return (*weighing_findings(step), *settled_findings(step))


def _key(step: Step, basis: Basis) -> str:
    return f"{step.key}:{basis.revision}:{basis.methodology}"


def _lacking(state: State, steps: Sequence[Step], basis: Basis) -> list[Step]:
    """Those of the steps that have no current figures under this basis."""
    others = [step for step in steps if step.basis != basis and not step.voided]
    kept = {each.key: each.calculated_at for each in state.prefetch(Reworked, [_key(step, basis) for step in others])}
    return [step for step in others if kept.get(_key(step, basis)) != step.calculated_at]


def _swapped(state: State, step: Step, basis: Basis) -> Step:
    if step.basis == basis or step.voided:
        return step
    reworked = state.need(Reworked, _key(step, basis))
    findings = (*reworked.findings, *later_findings(step))
    return replace(step, basis=basis, timber=reworked.timber, findings=findings, installed=reworked.installed)


def _rework(state: State, steps: Sequence[Step], basis: Basis) -> None:
    lacking: dict[int, Step] = {}
    while steps := _lacking(state, steps, basis):
        lacking.update((step.index, step) for step in steps)
        steps = steps_at(state, {take.parent for step in steps for take in step.takes if take.parent not in lacking})
    methodology = methodology_named(state, basis.methodology)
    with localcontext(ARITHMETIC):
        for step in sorted(lacking.values(), key=lambda step: step.position):
            working = Working(methodology, event_of(step), step.date, basis.revision, accepted=True)
            parents = [_swapped(state, step_at(state, take.parent), basis) for take in step.takes]
            timber = calculate(
                working, [(parent.timber, take.volume_m3) for parent, take in zip(parents, step.takes, strict=True)]
            )
            state.put(
                Reworked(_key(step, basis), step.calculated_at, timber, tuple(working.findings), working.installed)
            )


def under(state: State, steps: list[Step], basis: Basis) -> list[Step]:
    """The steps with their figures under this basis. They are for reading: to change a step, load it again."""
    for step in steps:
        if step.basis != basis:
            _rework(state, steps, basis)
            return [_swapped(state, step, basis) for step in steps]
    return steps
