"""What a run's output or a gain asks of the steps before it. Corrections are held to it too."""

from collections.abc import Sequence
from decimal import Decimal

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.events.kinds import plain
from cerna.ledger.events.types.mill import Gain, Output
from cerna.ledger.events.types.timber import BYPRODUCTS, Disposal, Drying, Processing, TimberEvent
from cerna.ledger.problems import refusal
from cerna.ledger.replay.lookups import step_at, steps_at
from cerna.ledger.replay.records import Batch, Step
from cerna.ledger.replay.state import State

MOST_GAIN_PCT = 2


def check_parents(state: State, event: TimberEvent, parents: Sequence[Step]) -> None:
    if isinstance(event, Output):
        _check_output(state, event, parents[0])
        return
    for parent in parents:
        if "byproduct_m3" in parent.data and not isinstance(event, Disposal):
            message = f"Lot {state.need(Batch, parent.batch).lot} is a run, with products and by-products together."
            raise refusal("run_not_split", message, "Use one of its outputs.", "from")
    if isinstance(event, Gain):
        _check_gain(state, event, parents[0])


def _check_output(state: State, event: Output, run: Step) -> None:
    """By-products carry no emissions of their own, so they must never come out under a product's name."""
    if run.type not in (Processing.TYPE, Drying.TYPE):
        raise refusal("wrong_stage", "An output comes straight from a run.", "Use a regroup to split a lot.", "from")
    if event.product in BYPRODUCTS:
        return
    products_m3 = event.sources[0].volume_m3
    for step in steps_at(state, state.need(Batch, run.batch).steps):
        is_sibling = step.type == Output.TYPE and not step.voided and step.batch != event.batch
        if is_sibling and step.takes[0].parent == run.index and step.data["product"] not in BYPRODUCTS:
            products_m3 += step.takes[0].volume_m3
    if products_m3 > Decimal(run.data["volume_m3"]):
        message = (
            f"The run made {run.data['volume_m3']} m³ of products, and its outputs come to {plain(products_m3)} m³."
        )
        raise refusal("overdraw", message, "Correct the run's volume first.", "from")


def _check_gain(state: State, event: Gain, step: Step) -> None:
    gained_m3 = event.volume_m3
    while step.type == Gain.TYPE:
        gained_m3 += Decimal(step.data["volume_m3"])
        step = step_at(state, step.takes[0].parent)
    most_m3 = (step.output_m3 or ZERO) * MOST_GAIN_PCT / 100
    if gained_m3 > most_m3:
        message = f"Gains of {plain(gained_m3)} m³ are over {MOST_GAIN_PCT} % of the lot, which is {plain(most_m3)} m³."
        raise refusal("gain_too_large", message, "Correct the event that states the lot's volume.", "volume_m3")
