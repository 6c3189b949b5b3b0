"""A receiver confirms a leg."""

from msgspec.structs import replace

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.carbon.plausibility import impossible_load
from cerna.ledger.events.types.receipts import LoadReceipt
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act, handles, settles_steps
from cerna.ledger.replay.amendments import target_of
from cerna.ledger.replay.lookups import step_at
from cerna.ledger.replay.records import Arrival, Batch
from cerna.ledger.replay.rework import weighing_findings
from cerna.ledger.replay.stock import linked
from cerna.ledger.replay.volumes import note_measure, take_measure
from cerna.ledger.revisions import Rule


@handles(LoadReceipt)
def load_receipt(act: Act, event: LoadReceipt) -> None:
    step = target_of(act, event)
    if step.data.get("to") != act.author.key:
        message = f"Entry {step.index} did not pass timber to {act.author.name}."
        raise refusal("not_receiver", message, "Confirm only the loads sent to you.", "entry")
    if step.received:
        raise refusal(
            "already_received", f"Entry {step.received.entry} confirmed it.", "Nothing more is needed.", "entry"
        )
    if act.date < step.date:
        raise refusal("date_order", f"The load only left on {step.date}.", "Check the date.", "date")
    if act.follows(Rule.POSSIBLE_FIGURES) and (
        refused := impossible_load(event.mass_t, event.volume_m3 or step.output_m3 or ZERO)
    ):
        raise refused
    step = replace(
        step, arrival=Arrival(act.index, act.author.key, act.date, event.mass_t, event.volume_m3, event.yard)
    )
    act.findings += weighing_findings(step)
    act.state.put(replace(step, findings=(*step.findings, *act.findings)))
    act.state.put(linked(act, act.state.need(Batch, step.batch)))
    take_measure(act, step_at(act.state, step.index))


@settles_steps(LoadReceipt)
def _measure_in_bundle(act: Act, event: LoadReceipt) -> None:
    note_measure(act.state, event.entry, act.author.key, act.index, event.volume_m3)
