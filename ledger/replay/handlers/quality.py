"""Verifiers' data quality scores."""

from cerna.ledger.events.types.quality import CRITERIA, QualityReview
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act, handles
from cerna.ledger.replay.lineage import lineage
from cerna.ledger.replay.lookups import named_batch
from cerna.ledger.replay.state import Record
from cerna.ledger.replay.stock import linked


class Review(Record, frozen=True):
    """The latest review of one process of one batch."""

    KIND = "quality_review"

    entry: int
    verifier: str
    reason: str
    scores: dict[str, int]


def review_key(batch: str, process: str) -> str:
    return f"{batch}:{process}"


@handles(QualityReview)
def quality_review(act: Act, event: QualityReview) -> None:
    batch = named_batch(act.state, event.lot, "lot")
    handlers = {party for step in lineage(act.state, [batch.shaped_by]) for party in (step.author, step.holder)}
    if act.author.key in handlers | {batch.holder}:
        raise refusal(
            "not_independent", f"{act.author.name} supplied or holds this timber.", "Ask another verifier.", "lot"
        )
    scores = {criterion: act.data[criterion] for criterion in CRITERIA if criterion in act.data}
    act.state.put(Review(review_key(batch.key, event.process), act.index, act.author.key, event.reason, scores))
    act.state.put(linked(act, batch))
