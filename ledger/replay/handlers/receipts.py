"""A receiver confirms a leg."""

from msgspec.structs import replace

from cerna.ledger.events.types.receipts import LoadReceipt
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act, handles
from cerna.ledger.replay.amendments import target_of
from cerna.ledger.replay.records import Arrival, Batch
from cerna.ledger.replay.rework import weighing_findings
from cerna.ledger.replay.stock import linked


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
    step = replace(step, arrival=Arrival(act.index, act.author.key, act.date, event.mass_t))
    act.findings += weighing_findings(step)
    act.state.put(replace(step, findings=(*step.findings, *act.findings)))
    act.state.put(linked(act, act.state.need(Batch, step.batch)))
