"""What a correction makes of the event that it names, and who may make it. The books are run afterwards."""

from typing import Any, cast

from msgspec.structs import replace

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.carbon.timber import Timber
from cerna.ledger.events.catalogue import parse_event
from cerna.ledger.events.types.corrections import AboutEntry, Correction, NewEvent
from cerna.ledger.events.types.mill import Return
from cerna.ledger.events.types.timber import ESTIMATE_FIELDS, Delivery, TimberEvent, Transport
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act, require_allowed
from cerna.ledger.replay.lookups import named_step
from cerna.ledger.replay.records import Basis, Party, Step, Take, index_key
from cerna.ledger.replay.settled import settled_data, volume_settlement
from cerna.ledger.replay.steps import check_receiver, may_write_for
from cerna.ledger.replay.stock import draws_of, output_of

MAX_NESTED_INSERTS = 32
MAX_AMENDMENTS_PER_EVENT = 200

_STATE_THE_VOLUME = ("volume_m3", "from", "to", *ESTIMATE_FIELDS)

# Stand-ins until `rebalance` finds a corrected step's parents and `recalculate_from` its figures.
_NO_PARENT = -1
_NO_TIMBER = Timber((), frozenset(), ZERO, ZERO, None, None, ZERO)


def target_of(act: Act, event: AboutEntry) -> Step:
    step = named_step(act.state, event.entry, "entry")
    if step.statement_id != event.statement:
        raise refusal("unknown_entry", f"Entry {step.index} holds another statement.", "Check the index.", "statement")
    return step


def require_room(step: Step, amendments: int, what: str) -> None:
    """Counted apart, so that a promoter's files cannot keep a supplier from correcting its figures."""
    if amendments >= MAX_AMENDMENTS_PER_EVENT:
        message = f"Entry {step.index} already has {MAX_AMENDMENTS_PER_EVENT} {what}."
        raise refusal("too_many_events", message, "No more can be added.", "entry")


def require_author(act: Act, step: Step) -> None:
    # Once the holder has made a haulier's leg into something else, the haulier has no more say in it.
    author = step.author if step.type in (Transport.TYPE, Delivery.TYPE, Return.TYPE) else step.holder
    if act.custody and act.author.key not in (author, step.holder):
        message = f"Entry {step.index} was written by {act.state.need(Party, author).name}."
        raise refusal("not_author", message, "Ask them to mend it.", "entry")


def blank_step(act: Act, order: tuple[int, ...], holder: str, basis: Basis) -> Step:
    """This entry's step, before it has an event."""
    identity = (index_key(act.index), act.index, order, act.statement_id, act.author.key, holder)
    return Step(*identity, "", "", {}, "", (), False, None, _NO_TIMBER, basis, act.index)


def with_event(step: Step, event: TimberEvent, date: str, data: dict[str, Any]) -> Step:
    """A settled volume stays unless the event now states another. Shares of bills are worked out afterwards."""
    same_volume = all(data.get(name) == step.data.get(name) for name in _STATE_THE_VOLUME)
    step = replace(step, settled=volume_settlement(step) if same_volume else ())
    if step.settled:
        event = cast(TimberEvent, parse_event(event.TYPE, settled_data(data, step.settled)))
    takes = tuple(Take(code, volume_m3, _NO_PARENT) for code, volume_m3 in draws_of(event))
    output_m3 = output_of(event, sum([take.volume_m3 for take in takes], ZERO))
    stated = {"type": event.TYPE, "date": date, "data": data, "batch": event.batch}
    return replace(step, **stated, takes=takes, creates="lot" in data, output_m3=output_m3)


def amended(act: Act, event: Correction, target: Step) -> Step:
    """The step that the correction replaces, voids or inserts. What it states is judged by today's rules."""
    basis = replace(target.basis, revision=act.basis.revision)
    old = None if event.action == "insert" else target
    if old:
        require_author(act, old)
        require_room(old, len(old.corrections), "corrections")
        step = replace(old, corrections=(*old.corrections, act.index), voided=event.event is None)
    else:
        if len(target.order) > MAX_NESTED_INSERTS:
            raise refusal("too_many_events", "Insertions nest too deep here.", "Insert before another.", "entry")
        step = replace(blank_step(act, (*target.order, act.index), target.holder, basis), corrections=(act.index,))
    return _restated(act, replace(step, basis=basis), event.event, old) if event.event else step


def _as_signed(step: Step) -> TimberEvent:
    return cast(TimberEvent, parse_event(step.type, step.data))


def _restated(act: Act, step: Step, stated: NewEvent, old: Step | None) -> Step:
    event = parse_event(stated.type, stated.data)
    if not isinstance(event, TimberEvent):
        raise refusal("bad_value", "Only timber events can be put in.", "Log a new event instead.", "type")
    require_allowed(act, event, stated.date)
    check_receiver(act, event)
    # A haulier whose mandate has ended may still mend a distance or a weight, but not move other timber.
    movement = (stated.type, stated.data.get("to"), draws_of(event))
    same = old and movement == (old.type, old.data.get("to"), draws_of(_as_signed(old)))
    if not same and not may_write_for(act, step.holder, event):
        message = f"At that point the timber was held by {act.state.need(Party, step.holder).name}."
        raise refusal("not_holder", message, "Ask them to make the correction.", "entry")
    return with_event(step, event, stated.date, stated.data)
