"""A receiver confirms a leg."""

from msgspec.structs import replace

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.carbon.plausibility import impossible_load
from cerna.ledger.events.types.receipts import LoadReceipt
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act, handles, settles_steps
from cerna.ledger.replay.amendments import target_of
from cerna.ledger.replay.lookups import step_at
from cerna.ledger.replay.mending import Mendable, keep_mendable, mends
from cerna.ledger.replay.records import Arrival, Batch, Step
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
    _save_arrival(act, step, _arrival(act, step, act.index, act.date, event))
    keep_mendable(act, event)


@mends(LoadReceipt)
def correct_receipt(act: Act, old: Mendable, new: Mendable) -> None:
    event = new.event
    assert isinstance(event, LoadReceipt)
    if event.entry != old.data["entry"]:
        raise refusal("bad_value", "A receipt keeps its load.", "Void it, and confirm the other load.", "entry")
    step = target_of(act, event)
    if step.received is None or step.received.entry != old.entry:
        message = f"Entry {step.index} now goes to another party, so this receipt has no effect."
        raise refusal("not_receiver", message, "Nothing is needed.", "entry")
    _save_arrival(act, step, None if new.voided else _arrival(act, step, old.entry, new.date, event))


def _arrival(act: Act, leg: Step, entry: int, date: str, event: LoadReceipt) -> Arrival:
    if date < leg.date:
        raise refusal("date_order", f"The load only left on {leg.date}.", "Check the date.", "date")
    if act.follows(Rule.POSSIBLE_FIGURES) and (
        refused := impossible_load(event.mass_t, event.volume_m3 or leg.output_m3 or ZERO)
    ):
        raise refused
    return Arrival(entry, leg.data["to"], date, event.mass_t, event.volume_m3, event.yard)


def _save_arrival(act: Act, leg: Step, arrival: Arrival | None) -> None:
    outdated = weighing_findings(leg)
    leg = replace(leg, arrival=arrival)
    act.findings += weighing_findings(leg)
    kept = [finding for finding in leg.findings if finding not in outdated]
    act.state.put(replace(leg, findings=(*kept, *act.findings)))
    act.state.put(linked(act, act.state.need(Batch, leg.batch)))
    take_measure(act, step_at(act.state, leg.index))


@settles_steps(LoadReceipt)
def _measure_in_bundle(act: Act, event: LoadReceipt) -> None:
    note_measure(act.state, event.entry, act.author.key, act.index, event.volume_m3)
