"""Appends a timber event. It reads only the batches that the event names, however long the log is."""

from cerna.ledger.events.kinds import plain
from cerna.ledger.events.types.timber import TimberEvent, WholeBatch
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act, handles
from cerna.ledger.replay.downstream import carry_downstream, shared_again
from cerna.ledger.replay.issuance import figures_changed
from cerna.ledger.replay.journal import file_step
from cerna.ledger.replay.likeness import file_marks
from cerna.ledger.replay.lookups import named_batch
from cerna.ledger.replay.projects import add_installation
from cerna.ledger.replay.records import Take
from cerna.ledger.replay.steps import check_receiver, may_write_for, new_step, require_unused_code
from cerna.ledger.replay.stock import (
    after_take,
    check_take,
    claim_lot_name,
    draws_of,
    linked,
    made,
    not_holder,
    stretched,
)


@handles(TimberEvent)
def timber_event(act: Act, event: TimberEvent) -> None:
    state, creates = act.state, "lot" in act.data
    if creates:
        require_unused_code(act, event.batch, "batch")
    field = "from" if creates else "lot"
    draws = [(stretched(state, named_batch(state, code, field), m3), m3) for code, m3 in draws_of(event)]
    holder = draws[0][0].holder if draws else act.author.key
    if not may_write_for(act, holder, event):
        raise not_holder(act, draws[0][0], field)
    check_receiver(act, event)

    whole, takes = not creates and isinstance(event, WholeBatch), []
    for batch, volume_m3 in draws:
        check_take(act, batch, holder, act.date, volume_m3, "from" if creates else "input_m3" if whole else "volume_m3")
        if whole and volume_m3 < batch.left_m3:
            message = f"It acts on {plain(volume_m3)} m³, but lot {batch.lot} has {plain(batch.left_m3)} m³ left."
            remedy = "An earlier draw may be on its way. To act on a part, draw it into a new lot with `from`."
            raise refusal("not_whole_batch", message, remedy, "input_m3", retry=True)
        takes.append(Take(batch.key, volume_m3, batch.shaped_by))

    step = new_step(act, event, act.date, act.data, holder, takes)
    state.put(step)
    file_marks(state, step)
    for batch, volume_m3 in draws:
        state.put(linked(act, after_take(batch, step, volume_m3), step.index))
    if creates:
        batch = made(step, act.index)
        claim_lot_name(act, batch, step)
        state.put(batch)
        act.chains[batch.key] = None
    if step.installed:
        figures_changed(act, add_installation(act, step.installed.project, step.index))
    if file_step(state, step).bills and (changed := shared_again(act, step)):
        if step.index in changed:
            act.findings.clear()  # they are found again, with its share of the bill
        carry_downstream(act, changed)
