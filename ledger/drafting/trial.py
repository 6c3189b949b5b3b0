"""Tries events that are already in a statement's shape, so that their author sees the outcome before signing."""

from collections.abc import Sequence
from typing import Any

from msgspec import Struct
from typing_extensions import TypedDict

from cerna.ledger.drafting.rows import Log
from cerna.ledger.log.statement import new_statement_id
from cerna.ledger.problems import RefusedError
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.basis import settings_of
from cerna.ledger.replay.engine import apply_event, read_event
from cerna.ledger.replay.records import Party
from cerna.ledger.views.figures import FindingView, finding_view


class UnsignedEvent(Struct, frozen=True, forbid_unknown_fields=True):
    type: str
    date: str
    data: dict[str, Any]


class Outcome(TypedDict):
    findings: list[FindingView]


def try_events(log: Log, author: Party, now: str, events: Sequence[UnsignedEvent]) -> list[Outcome]:
    """Changes `log.state` as the events would, so that state must be thrown away afterwards."""
    state = log.state
    outcomes: list[Outcome] = []
    for place, each in enumerate(events):
        basis = settings_of(state).basis
        act = Act(state, basis, log.size + place, now, new_statement_id(), each.date, each.data, author)
        try:
            apply_event(act, read_event(each.type, each.date, each.data))
        except RefusedError as error:
            raise error.at(row=place + 1) from None
        outcomes.append({"findings": [finding_view(finding) for finding in act.findings]})
    return outcomes
