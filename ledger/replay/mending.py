"""Corrections of events that are not timber's: reversals, retirements and receipts. Each type has its own mender."""

from collections.abc import Callable
from typing import Any, TypeVar

from msgspec.structs import replace

from cerna.ledger.events.catalogue import parse_event
from cerna.ledger.events.model import Event
from cerna.ledger.events.types.corrections import Correction
from cerna.ledger.events.types.verifications import Reversal
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act, require_allowed
from cerna.ledger.replay.amendments import MAX_AMENDMENTS_PER_EVENT
from cerna.ledger.replay.consents import on_behalf
from cerna.ledger.replay.promoters import promoters_of
from cerna.ledger.replay.records import Party, Project, index_key
from cerna.ledger.replay.state import Record, State
from cerna.ledger.revisions import Rule


class Mendable(Record, frozen=True):
    """Such an event as it stands after corrections, by its index key."""

    KIND = "mendable"

    entry: int
    statement_id: str
    author: str
    type: str
    date: str
    data: dict[str, Any]
    corrections: tuple[int, ...] = ()
    voided: bool = False
    left_out: bool = False  # by a verifier's ruling

    @property
    def event(self) -> Event:
        return parse_event(self.type, self.data)


Mender = Callable[[Act, Mendable, Mendable], None]  # given the event as it was, and as it is to be
M = TypeVar("M", bound=Mender)

MENDERS: dict[str, Mender] = {}


def mends(event_type: type[Event]) -> Callable[[M], M]:
    """Registers what a correction does to an event of this type, whose handler must call `keep_mendable`."""

    def register(mender: M) -> M:
        MENDERS[event_type.TYPE] = mender
        return mender

    return register


def keep_mendable(act: Act, event: Event) -> None:
    act.state.put(
        Mendable(index_key(act.index), act.index, act.statement_id, act.author.key, event.TYPE, act.date, act.data)
    )


def mendable_at(state: State, entry: int, revision: int) -> Mendable | None:
    return state.get(Mendable, index_key(entry)) if Rule.LIFE_EVENTS.holds_in(revision) else None


def answering_party(state: State, kept: Mendable) -> str:
    """Its author. A reversal that a former promoter reported has passed to the present one."""
    if kept.type == Reversal.TYPE and kept.author in promoters_of(state, kept.data["project"]).former:
        return state.need(Project, kept.data["project"]).promoter
    return kept.author


def mended(act: Act, correction: Correction, old: Mendable) -> Mendable:
    """Saves the event as the correction leaves it, if its author may make it."""
    if old.statement_id != correction.statement:
        raise refusal("unknown_entry", f"Entry {old.entry} holds another statement.", "Check the index.", "statement")
    if old.voided or old.left_out:
        raise refusal(
            "voided", f"Entry {old.entry} was voided, or left out by a verifier.", f"Log a new {old.type}.", "entry"
        )
    if len(old.corrections) >= MAX_AMENDMENTS_PER_EVENT:
        message = f"Entry {old.entry} already has {MAX_AMENDMENTS_PER_EVENT} corrections."
        raise refusal("too_many_events", message, "No more can be added.", "entry")
    party = answering_party(act.state, old)
    act = on_behalf(act, old.entry, party)
    if act.author.key != party:
        message = f"Entry {old.entry} is {act.state.need(Party, party).name}'s."
        raise refusal("not_author", message, "Ask them to mend it.", "entry")
    stated = correction.event
    if correction.action == "insert" or (stated and stated.type != old.type):
        message = f"Entry {old.entry} is a {old.type}, which only another {old.type} can replace."
        raise refusal("bad_value", message, "State its fields as they should be.", "action")
    new = replace(old, corrections=(*old.corrections, act.index), voided=stated is None)
    if stated:
        new = replace(new, date=stated.date, data=stated.data)
        require_allowed(act, new.event, new.date)
    act.state.put(new)
    return new


def mend(act: Act, correction: Correction, old: Mendable) -> None:
    MENDERS[old.type](act, old, mended(act, correction, old))
