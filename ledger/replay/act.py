"""One event being replayed, and the table of handlers that replay each type."""

import datetime
from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar

from msgspec import Struct, field

from cerna.ledger.carbon.findings import Finding
from cerna.ledger.carbon.methodology import Methodology
from cerna.ledger.events.model import Event
from cerna.ledger.problems import refusal
from cerna.ledger.replay.records import Key, Party
from cerna.ledger.replay.state import State


class Act(Struct, gc=False):
    state: State
    methodology: Methodology
    index: int
    recorded: str
    statement_id: str
    date: str
    data: dict[str, Any]
    author: Party
    key: Key | None = None  # None while a draft is tried, before it is signed
    custody: bool = True  # False in `calc`, where anyone may write to any batch
    chains: dict[str, int | None] = field(default_factory=dict)  # code touched → the entry that last touched it
    findings: list[Finding] = field(default_factory=list)
    # What the replay cannot see is left for whoever holds the log to check and carry out.
    pinned: tuple[int, str] | None = None  # an earlier entry's index, and the leaf hash that it must have
    erased: tuple[str, ...] = ()  # digests of attachments to delete


H = TypeVar("H", bound=Callable[[Act, Any], None])

HANDLERS: dict[type[Any], Callable[[Act, Any], None]] = {}


def handles(event_type: type[Event]) -> Callable[[H], H]:
    """Registers the handler of an event type and of its subclasses."""

    def register(handler: H) -> H:
        HANDLERS[event_type] = handler
        return handler

    return register


@lru_cache(maxsize=1_024)
def _may_write(roles: tuple[str, ...], authors: tuple[str, ...]) -> bool:
    return any(role in authors for role in roles)


def require_role(author: Party, event: Event) -> None:
    if not _may_write(author.roles, event.AUTHORS):
        held, needed = ", ".join(author.roles) or "none", " or ".join(event.AUTHORS)
        message = f"Only a {needed} may log {event.TYPE} events; the roles of {author.name} are: {held}."
        raise refusal("wrong_role", message, "Sign as the right party, or ask the registry for the role.", "type")


@lru_cache(maxsize=8)
def _day_after(day: str) -> str:
    return (datetime.date.fromisoformat(day) + datetime.timedelta(days=1)).isoformat()


def require_not_future(date: str, recorded: str) -> None:
    # A day's grace covers time zones ahead of UTC.
    if date > recorded and date > _day_after(recorded[:10]):
        message = f"{date} is more than a day after {recorded[:10]}, when it is being recorded."
        raise refusal("future_date", message, "Check the date, or log it once it has happened.", "date")
