"""Builds the step of a timber event: who may write it, and what it works out to."""

from collections.abc import Sequence
from decimal import Decimal
from operator import attrgetter
from typing import Any

from cerna.ledger.carbon.calculate import calculate
from cerna.ledger.carbon.findings import Finding
from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.carbon.timber import Timber
from cerna.ledger.carbon.working import Working
from cerna.ledger.events.types.timber import Leg, TimberEvent
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.lineage import lineage
from cerna.ledger.replay.lookups import has_mandate, named_party, step_at
from cerna.ledger.replay.records import Batch, Project, Step, Take, index_key
from cerna.ledger.replay.stock import output_of

_HOLDER_ROLES = frozenset(TimberEvent.AUTHORS)
WEIGHBRIDGE_TOLERANCE = Decimal("0.02")

_volume_of = attrgetter("volume_m3")


def may_write_for(act: Act, holder: str, event: TimberEvent) -> bool:
    if holder == act.author.key or not act.custody:
        return True
    return isinstance(event, Leg) and "haulier" in act.author.roles and has_mandate(act.state, holder, act.author.key)


def check_receiver(act: Act, event: TimberEvent) -> None:
    if isinstance(event, Leg) and event.to:
        receiver = named_party(act.state, event.to, "to")
        if _HOLDER_ROLES.isdisjoint(receiver.roles):
            message = f"{receiver.name} has no role that can hold timber."
            raise refusal("wrong_role", message, "Name the company that receives it.", "to")


def require_unused_code(act: Act, code: str, field: str) -> None:
    """Batches and projects share one space of codes, since entries name their chains by code alone."""
    if act.state.get(Batch, code) or act.state.get(Project, code):
        raise refusal("code_taken", f"The code {code} is already in use.", "Make a new random code.", field)


def worked_out(act: Act, event: TimberEvent, date: str, takes: Sequence[Take]) -> tuple[Timber, Working]:
    working, sources = Working(act.methodology, event, date), []
    for take in takes:
        sources.append((step_at(act.state, take.parent).timber, take.volume_m3))
    try:
        timber = calculate(working, sources)
    except RefusedError as error:
        for place, problem in enumerate(error.problems):
            if problem.code == "late_allocation":
                remedy = f"It belongs on {_first_conversions(act, takes)}."
                error.problems[place] = type(problem)(problem.code, problem.message, remedy, problem.field)
        raise
    return timber, working


def weighing_findings(step: Step) -> tuple[Finding, ...]:
    """A load that arrives heavier than stated had its emissions understated."""
    weighed_t = step.received.mass_t if step.received else None
    if weighed_t is None or "mass_t" not in step.data or weighed_t == (stated_t := Decimal(step.data["mass_t"])):
        return ()
    serious = weighed_t > stated_t * (1 + WEIGHBRIDGE_TOLERANCE)
    return (Finding("weight_differs", "mass_t", serious, f"{weighed_t} t", f"{stated_t} t"),)


def _first_conversions(act: Act, takes: Sequence[Take]) -> str:
    steps = lineage(act.state, [take.parent for take in takes])
    roundwood = {step.index for step in steps if not step.timber.products}
    first = [step for step in steps if step.timber.products and step.takes and step.takes[0].parent in roundwood]
    named = [f"the {step.type} of lot {act.state.need(Batch, step.batch).lot} on {step.date}" for step in first[:3]]
    return " and ".join(named) or "the supplier's own statement"


def new_step(act: Act, event: TimberEvent, date: str, data: dict[str, Any], holder: str, takes: Sequence[Take]) -> Step:
    output_m3 = output_of(event, sum(map(_volume_of, takes), ZERO))
    timber, working = worked_out(act, event, date, takes)
    act.findings += working.findings
    return Step(
        index_key(act.index),
        act.index,
        (act.index,),
        act.statement_id,
        act.author.key,
        holder,
        event.TYPE,
        date,
        data,
        event.batch,
        tuple(takes),
        "lot" in data,
        output_m3,
        timber,
        act.index,
        tuple(working.findings),
        working.installed,
    )
