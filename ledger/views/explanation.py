"""Traces a batch's figures to their events, formulas, factors and sections of the methodology."""

from typing_extensions import TypedDict

from cerna.ledger.carbon.methodology import Methodology
from cerna.ledger.carbon.timber import Timber, modules_of
from cerna.ledger.carbon.working import Working
from cerna.ledger.replay.basis import methodology_named
from cerna.ledger.replay.lineage import recalculate
from cerna.ledger.replay.records import Batch, Step
from cerna.ledger.replay.state import State
from cerna.ledger.views.figures import PerCubicMetre, per_cubic_metre, rounded
from cerna.ledger.views.history import History, history


class TermView(TypedDict):
    figure: str
    formula: str
    value: str
    section: str


class FactorView(TypedDict):
    name: str
    value: str
    unit: str
    section: str


class ExplainedEvent(TypedDict):
    entry: int
    type: str
    date: str
    lot: str
    terms: list[TermView]
    factors: list[FactorView]
    per_m3: PerCubicMetre  # of the timber that came out of the event


def factor_view(methodology: Methodology, name: str) -> FactorView:
    factor = methodology.factors[name]
    return {"name": name, "value": str(factor.value), "unit": factor.unit, "section": factor.source}


def _explained(state: State, step: Step, timber: Timber, working: Working) -> ExplainedEvent:
    modules = working.installed.per_m3 if working.installed else modules_of(timber, working.methodology)
    if (
        modules.stored is not None
        and timber.dry_wood_kg_m3
        and any(term.figure == "Dry wood" for term in working.terms)
    ):
        numbers = (working.factor("carbon_fraction"), timber.dry_wood_kg_m3)
        working.show("Stored", modules.stored, "§3.3", "44/12 × {} × {} kg/m³ dry wood", *numbers)
    return {
        "entry": step.index,
        "type": step.type,
        "date": step.date,
        "lot": state.need(Batch, step.batch).lot,
        "terms": [
            {"figure": term.figure, "formula": term.formula, "value": rounded(term.value), "section": term.section}
            for term in working.terms
        ],
        "factors": [factor_view(working.methodology, name) for name in dict.fromkeys(working.factors_used)],
        "per_m3": per_cubic_metre(modules),
    }


def explain_steps(state: State, steps: list[Step]) -> list[ExplainedEvent]:
    """`steps` must hold their own ancestors, in replay order and under one basis."""
    results = recalculate(steps, methodology_named(state, steps[-1].basis.methodology), explain=True) if steps else {}
    return [_explained(state, step, *results[step.index]) for step in steps]


def explain_history(state: State, whole: History) -> list[ExplainedEvent]:
    return explain_steps(state, [step for step in whole.steps if not step.voided])


def explain_batch(state: State, batch: Batch) -> list[ExplainedEvent]:
    return explain_history(state, history(state, batch))
