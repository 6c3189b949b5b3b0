"""A verifier's own data quality scores for a product footprint."""

from collections.abc import Iterator
from typing import Annotated

from cerna.ledger.events.kinds import BatchCode, Choice, Text, Whole
from cerna.ledger.events.look import Look
from cerna.ledger.events.model import Event, missing
from cerna.ledger.problems import Problem

PROCESSES = (
    *("harvest", "roundwood_transport", "freight", "electricity", "fossil_heat", "biomass_heat"),
    *("adhesive", "packaging", "delivery", "declared"),
)
CRITERIA = ("technology", "geography", "time", "completeness", "precision", "method")


def _score(criterion: str) -> Whole:
    return Whole(f"Score for {criterion}, from 1 (best) to 5", least=1, most=5)


class QualityReview(Event, frozen=True, kw_only=True):
    """Overrides data quality scores in a lot's product footprint."""

    TYPE = "quality_review"
    AUTHORS = ("verifier",)
    LOOK = Look(title=("Revisión de calidade", "Revisión de calidad", "Quality review"), menu="Mending and evidence")

    lot: Annotated[str, BatchCode("The lot")]
    process: Annotated[str, Choice("The process", PROCESSES)]
    reason: Annotated[str, Text("Why the rubric's scores do not fit")]
    technology: Annotated[int | None, _score("technological representativeness")] = None
    geography: Annotated[int | None, _score("geographical representativeness")] = None
    time: Annotated[int | None, _score("time-related representativeness")] = None
    completeness: Annotated[int | None, _score("completeness")] = None
    precision: Annotated[int | None, _score("precision")] = None
    method: Annotated[int | None, _score("methodological consistency")] = None

    def problems(self) -> Iterator[Problem]:
        if all(getattr(self, criterion) is None for criterion in CRITERIA):
            yield missing("precision", "A review needs at least one score.")
