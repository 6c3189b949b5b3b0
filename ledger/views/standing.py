"""What a lot still lacks in order to earn credits."""

from cerna.ledger.carbon.counting import gaps, missing_papers
from cerna.ledger.replay.lookups import step_at
from cerna.ledger.replay.records import Batch
from cerna.ledger.replay.state import State
from cerna.ledger.views.batches import batch_methodology


def standing_gaps(state: State, batch: Batch) -> list[str]:
    """The codes of the reasons why the lot would not count if it were built in today."""
    timber = step_at(state, batch.shaped_by).timber
    eligible = not timber.byproduct and batch_methodology(state, batch).eligible_products.issuperset(timber.products)
    return gaps(timber) + missing_papers(timber) + ([] if eligible else ["ineligible_product"])
