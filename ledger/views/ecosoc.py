"""ECOSOC as the ledger assesses it today. Only a verification grants the label."""

from typing_extensions import TypedDict

from cerna.ledger.replay.basis import methodology_for
from cerna.ledger.replay.ecosoc import Criterion, assess, earns_label
from cerna.ledger.replay.records import Project
from cerna.ledger.replay.state import State
from cerna.ledger.views.figures import rounded

TITLES = {
    "a1": "Replaces non-renewable materials",
    "a2": "Stores carbon in by-products",
    "s1": "Made in Galicia",
    "s2": "Galician companies work together",
    "s3": "Training in timber construction",
    "s4": "Forest owners were told",
}


class Measure(TypedDict):
    name: str
    value: str | None  # null if it is not claimed
    threshold: int


class CriterionView(TypedDict):
    code: str
    title: str
    met: bool
    measures: list[Measure]
    evidence: str | None


class EcosocView(TypedDict):
    qualifies: bool
    criteria: list[CriterionView]


def _criterion_view(criterion: Criterion) -> CriterionView:
    values = {name: rounded(value) for name, value in criterion.measures.items()}
    return {
        "code": criterion.code,
        "title": TITLES[criterion.code],
        "met": criterion.met,
        "measures": [
            {"name": name, "value": values.get(name), "threshold": threshold}
            for name, threshold in criterion.thresholds.items()
        ],
        "evidence": criterion.evidence,
    }


def ecosoc_view(state: State, project: Project) -> EcosocView:
    criteria = assess(state, project)
    qualifies = earns_label(
        [criterion.code for criterion in criteria if criterion.met], methodology_for(state, project)
    )
    return {"qualifies": qualifies, "criteria": [_criterion_view(criterion) for criterion in criteria]}
