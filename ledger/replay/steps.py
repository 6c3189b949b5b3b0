"""Builds the step of a timber event: who may write it, and what it works out to."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Any

from cerna.ledger.carbon.calculate import calculate
from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.carbon.timber import Timber
from cerna.ledger.carbon.working import Working
from cerna.ledger.events.types.timber import Leg, TimberEvent
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.basis import methodology_named
from cerna.ledger.replay.lineage import lineage
from cerna.ledger.replay.lookups import has_mandate, named_party, step_at
from cerna.ledger.replay.mill_checks import check_parents
from cerna.ledger.replay.records import Basis, Batch, Project, Step, Take, index_key
from cerna.ledger.replay.rework import under
from cerna.ledger.replay.stock import output_of

_HOLDER_ROLES = frozenset(TimberEvent.AUTHORS)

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


def worked_out(act: Act, event: TimberEvent, date: str, takes: Sequence[Take], basis: Basis) -> tuple[Timber, Working]:
    working = Working(methodology_named(act.state, basis.methodology), event, date, basis.revision)
    parents = under(act.state, [step_at(act.state, take.parent) for take in takes], basis)
    check_parents(act.state, event, parents)
    sources = [(parent.timber, take.volume_m3) for parent, take in zip(parents, takes, strict=True)]
    try:
        timber = calculate(working, sources)
    except RefusedError as error:
        for place, problem in enumerate(error.problems):
            if problem.code == "late_allocation":
                remedy = f"It belongs on {_first_conversions(act, takes)}."
                error.problems[place] = type(problem)(problem.code, problem.message, remedy, problem.field)
        raise
    return timber, working


def _first_conversions(act: Act, takes: Sequence[Take]) -> str:
    steps = lineage(act.state, [take.parent for take in takes])
    roundwood = {step.index for step in steps if not step.timber.products}
    first = [step for step in steps if step.timber.products and step.takes and step.takes[0].parent in roundwood]
    named = [f"the {step.type} of lot {act.state.need(Batch, step.batch).lot} on {step.date}" for step in first[:3]]
    return " and ".join(named) or "the supplier's own statement"


def new_step(act: Act, event: TimberEvent, date: str, data: dict[str, Any], holder: str, takes: Sequence[Take]) -> Step:
    output_m3 = output_of(event, sum(map(_volume_of, takes), ZERO))
    timber, working = worked_out(act, event, date, takes, act.basis)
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
        act.basis,
        act.index,
        tuple(working.findings),
        working.installed,
    )
