"""Mass balance, custody and order of dates: what one step does to the batches that it names."""

from decimal import Decimal

from msgspec.structs import astuple, replace

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.events.kinds import plain
from cerna.ledger.events.types.mill import Gain
from cerna.ledger.events.types.timber import Conversion, Handling, Origin, TimberEvent, WholeBatch
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.declared_lots import claim_supplier_lot
from cerna.ledger.replay.lookups import step_at
from cerna.ledger.replay.names import name_key
from cerna.ledger.replay.records import Batch, Name, Party, Step
from cerna.ledger.replay.settled import is_estimate
from cerna.ledger.replay.state import State
from cerna.ledger.revisions import Rule

MAX_STEPS_PER_BATCH = 20_000
MOST_ESTIMATE_ERROR = Decimal("0.5")  # as a share of the estimate


def draws_of(event: TimberEvent) -> list[tuple[str, Decimal]]:
    """The (batch, m³) pairs that an event takes."""
    if not isinstance(event, Handling):
        return []
    if event.sources:
        return list(map(astuple, event.sources))
    return [(event.batch, (event.input_m3 if isinstance(event, WholeBatch) else event.consumed_m3()) or ZERO)]


def output_of(event: TimberEvent, input_m3: Decimal) -> Decimal | None:
    """The batch's volume after an event that makes it or changes all of it."""
    if isinstance(event, Origin):
        return event.volume_m3
    if isinstance(event, Conversion):
        return event.all_outputs_m3
    if isinstance(event, Gain):
        return input_m3 + event.volume_m3
    assert isinstance(event, Handling)
    consumed_m3 = event.consumed_m3()
    if consumed_m3 is None:
        return input_m3
    if not event.sources:
        return None
    if consumed_m3 > input_m3:
        message = f"It uses {plain(consumed_m3)} m³, but `from` draws only {plain(input_m3)} m³."
        values = {"used_m3": plain(consumed_m3), "drawn_m3": plain(input_m3)}
        raise refusal("overdraw", message, "Draw more, or state less.", "volume_m3", values=values)
    return input_m3 - consumed_m3


def made(step: Step, head: int) -> Batch:
    holder = step.data.get("to", step.holder)
    left_m3 = step.output_m3 or ZERO
    return Batch(step.batch, step.data["lot"], step.author, holder, left_m3, step.index, step.date, (step.index,), head)


def made_on(state: State, batch: Batch) -> str:
    return step_at(state, batch.steps[0]).date


def frees_its_name(state: State, batch: Batch, date: str) -> bool:
    """The name of an emptied lot can be used again in a later year."""
    return not batch.left_m3 and made_on(state, batch)[:4] < date[:4]


def _may_share_name(act: Act, namesake: Batch, made_by: Step) -> bool:
    if not act.follows(Rule.MILL_WORK):
        return False
    if made_by.index == act.index:
        return frees_its_name(act.state, namesake, made_by.date)
    # A correction claims the name again, and may have put timber back into the older lot.
    return made_on(act.state, namesake)[:4] != made_by.date[:4]


def claim_lot_name(act: Act, batch: Batch, made_by: Step) -> None:
    state, key = act.state, name_key("lot", batch.lot)
    namesakes = name.codes if (name := state.get(Name, key)) else ()
    for code in namesakes:
        namesake = state.need(Batch, code)
        if namesake.author == batch.author and not _may_share_name(act, namesake, made_by):
            message = f"There is already a lot {batch.lot} by {state.need(Party, batch.author).name}."
            raise refusal("lot_exists", message, "Give the new lot another name.", "lot", values={"lot": batch.lot})
    claim_supplier_lot(act, made_by, batch.lot)  # first, as it loads the batches of a name and this one is not saved
    state.put(Name(key, (*namesakes, batch.key)))


def not_holder(act: Act, batch: Batch, field: str) -> RefusedError:
    """Only the lot's maker is told who holds it: anyone who bought from it knows its code."""
    remedy = "It must first be passed `to` you; a haulier needs the holder's mandate."
    if act.author.key != batch.author:
        return refusal("not_holder", f"Lot {batch.lot} is held by another company.", remedy, field, retry=True)
    holder = act.state.need(Party, batch.holder).name
    message = f"Lot {batch.lot} is held by {holder}."
    return refusal("not_holder", message, remedy, field, retry=True, values={"lot": batch.lot, "party": holder})


def stretched(state: State, batch: Batch, wanted_m3: Decimal) -> Batch:
    """The loads of a felling may overrun its estimate. Its figures stay on the estimate until it is closed."""
    if wanted_m3 <= batch.left_m3:
        return batch
    step = step_at(state, batch.shaped_by)
    if step.takes or not is_estimate(step):
        return batch
    felled_m3 = (step.output_m3 or ZERO) + wanted_m3 - batch.left_m3
    if felled_m3 > Decimal(step.data["volume_m3"]) * (1 + MOST_ESTIMATE_ERROR):
        return batch
    state.put(replace(step, output_m3=felled_m3))
    return replace(batch, left_m3=wanted_m3)


def check_take(act: Act, batch: Batch, holder: str, date: str, volume_m3: Decimal, field: str) -> None:
    if batch.holder != holder and act.custody:
        raise not_holder(act, batch, "from" if field == "from" else "lot")
    if date < batch.shaped_on:
        message = f"{date} is before {batch.shaped_on}, when lot {batch.lot} was last moved or changed."
        remedy = "Check the date. An event that was missed goes in with a correction that inserts it."
        raise refusal("date_order", message, remedy, "date", values={"lot": batch.lot, "moved_on": batch.shaped_on})
    if volume_m3 > batch.left_m3:
        message = f"It takes {plain(volume_m3)} m³ of lot {batch.lot}, which has {plain(batch.left_m3)} m³ left."
        remedy = "Take no more than is left, correct the event that is wrong, or log a `gain` if a count found more."
        values = {"lot": batch.lot, "taken_m3": plain(volume_m3), "left_m3": plain(batch.left_m3)}
        raise refusal("overdraw", message, remedy, field, values=values)


def after_take(batch: Batch, step: Step, volume_m3: Decimal) -> Batch:
    rest_m3 = batch.left_m3 - volume_m3
    if step.creates or step.output_m3 is None:
        return replace(batch, left_m3=rest_m3)
    return replace(
        batch,
        left_m3=step.output_m3,
        left_behind_m3=batch.left_behind_m3 + rest_m3,
        holder=step.data.get("to", batch.holder),
        shaped_by=step.index,
        shaped_on=step.date,
    )


def linked(act: Act, batch: Batch, step_index: int | None = None) -> Batch:
    """Puts this entry at the head of the batch's hash chain, and lists a step that newly names it."""
    act.chains.setdefault(batch.key, batch.head)
    if step_index is None:
        return replace(batch, head=act.index)
    if len(batch.steps) >= MAX_STEPS_PER_BATCH:
        message = f"Lot {batch.lot} already has {MAX_STEPS_PER_BATCH:,} events."
        # One step more is let through when it empties the batch, so that no timber is stranded.
        if batch.left_m3:
            raise refusal("too_many_events", message, "Regroup all that is left into a new lot.", "lot")
    return replace(batch, head=act.index, steps=(*batch.steps, step_index))
