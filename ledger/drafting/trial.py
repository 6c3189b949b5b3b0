"""Tries events that are already in a statement's shape, so that their author sees the outcome before signing."""

import datetime
from collections.abc import Sequence
from typing import Any

from msgspec import Struct
from typing_extensions import TypedDict

from cerna.ledger.drafting.rows import Log
from cerna.ledger.events.codes import folded
from cerna.ledger.log.statement import new_statement_id
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.basis import settings_of
from cerna.ledger.replay.engine import apply_event, read_event
from cerna.ledger.replay.journal import steps_dated
from cerna.ledger.replay.records import Batch, Party
from cerna.ledger.views.figures import FindingView, finding_view

TICKET_DAYS_SEARCHED = 31


class UnsignedEvent(Struct, frozen=True, forbid_unknown_fields=True):
    type: str
    date: str
    data: dict[str, Any]


class Outcome(TypedDict):
    findings: list[FindingView]


def _lot_with_ticket(log: Log, author: Party, event: UnsignedEvent) -> str | None:
    """The lot of the author's logged event with this type and ticket, within a month either way in the same year."""
    day = datetime.date.fromisoformat(event.date)
    margin = datetime.timedelta(days=TICKET_DAYS_SEARCHED)
    first = max(day - margin, day.replace(month=1, day=1))
    last = min(day + margin, day.replace(month=12, day=31))
    ticket = folded(event.data["ref"])
    for step in steps_dated(log.state, author.key, first.isoformat(), last.isoformat()):
        if step.type == event.type and folded(step.data.get("ref", "")) == ticket:
            return log.state.need(Batch, step.batch).lot
    return None


def _ticket_findings(log: Log, author: Party, event: UnsignedEvent) -> list[FindingView]:
    """One ticket may cover several lots, so only its use for the very same lot is refused."""
    lot = _lot_with_ticket(log, author, event) if "ref" in event.data else None
    if lot is None:
        return []
    ticket = event.data["ref"]
    message = f"Ticket {ticket} is already recorded, for lot {lot}."
    if folded(lot) == folded(event.data.get("lot", "")):
        raise refusal("ticket_recorded", message, "If this is another event, give it its own number.", "ref")
    return [
        {"code": "ticket_used", "field": "ref", "serious": False, "value": ticket, "expected": lot, "message": message}
    ]


def try_events(log: Log, author: Party, now: str, events: Sequence[UnsignedEvent]) -> list[Outcome]:
    """Changes `log.state` as the events would, so that state must be thrown away afterwards."""
    state = log.state
    outcomes: list[Outcome] = []
    for place, each in enumerate(events):
        basis = settings_of(state).basis
        act = Act(state, basis, log.size + place, now, new_statement_id(), each.date, each.data, author)
        try:
            event = read_event(each.type, each.date, each.data)
            # The statements of one form share their ticket, so the first speaks for them all.
            ticket_findings = [] if place else _ticket_findings(log, author, each)
            apply_event(act, event)
        except RefusedError as error:
            raise error.at(row=place + 1) from None
        outcomes.append({"findings": [*ticket_findings, *map(finding_view, act.findings)]})
    return outcomes
