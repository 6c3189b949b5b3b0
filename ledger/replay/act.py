"""One event being replayed, and the table of handlers that replay each type."""

import datetime
from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar

from msgspec import Struct, field

from cerna.ledger.carbon.findings import Finding
from cerna.ledger.events.model import Event
from cerna.ledger.log.statement import FORMAT_VERSION
from cerna.ledger.problems import refusal
from cerna.ledger.replay.records import Basis, Key, Party
from cerna.ledger.replay.state import State
from cerna.ledger.revisions import NEWEST_REVISION, Rule, needs_upgrade


class Act(Struct, gc=False):
    state: State
    basis: Basis  # the ledger's, as this entry finds it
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
    entry_version: int = FORMAT_VERSION

    def follows(self, rule: Rule) -> bool:
        return rule.holds_in(self.basis.revision)


H = TypeVar("H", bound=Callable[[Act, Any], None])

HANDLERS: dict[type[Any], Callable[[Act, Any], None]] = {}
# What the audit of an evidence bundle can replay, with only part of the log. See audit/bundle_replay.py.
STANDING_ALONE: set[type[Any]] = set()
FIGURE_EFFECTS: dict[type[Any], Callable[[Act, Any], None]] = {}
STEP_EFFECTS: dict[type[Any], Callable[[Act, Any], None]] = {}


def handles(event_type: type[Event], *, stands_alone: bool = False) -> Callable[[H], H]:
    """Registers the handler of an event type and its subclasses. One that stands alone reads no timber or credit."""

    def register(handler: H) -> H:
        HANDLERS[event_type] = handler
        if stands_alone:
            STANDING_ALONE.add(event_type)
        return handler

    return register


def shapes_figures(event_type: type[Event]) -> Callable[[H], H]:
    """Registers the part of a handler that changes a project's figures, and checks nothing."""

    def register(effect: H) -> H:
        FIGURE_EFFECTS[event_type] = effect
        return effect

    return register


def settles_steps(event_type: type[Event]) -> Callable[[H], H]:
    """Registers the part of a handler that changes timber events before their books are run, and checks nothing."""

    def register(effect: H) -> H:
        STEP_EFFECTS[event_type] = effect
        return effect

    return register


def require_allowed(act: Act, event: Event, date: str) -> None:
    """What every event needs, whether it is signed on its own or inside a correction."""
    _require_role(act, event)
    _require_not_future(date, act.recorded)
    if act.basis.revision != NEWEST_REVISION:
        for rule, name in event.rules_needed():
            if not act.follows(rule):
                raise needs_upgrade(rule, act.basis.revision, name)


@lru_cache(maxsize=1_024)
def _may_write(roles: tuple[str, ...], authors: tuple[str, ...]) -> bool:
    return any(role in authors for role in roles)


def _require_role(act: Act, event: Event) -> None:
    author = act.author
    if _may_write(author.roles, event.AUTHORS):
        return
    if not any(role in author.roles and act.follows(rule) for role, rule in event.LATER_AUTHORS.items()):
        held, needed = ", ".join(author.roles) or "none", " or ".join(event.AUTHORS)
        message = f"Only a {needed} may log {event.TYPE} events; the roles of {author.name} are: {held}."
        raise refusal("wrong_role", message, "Sign as the right party, or ask the registry for the role.", "type")


@lru_cache(maxsize=8)
def _day_after(day: str) -> str:
    return (datetime.date.fromisoformat(day) + datetime.timedelta(days=1)).isoformat()


def _require_not_future(date: str, recorded: str) -> None:
    # A day's grace covers time zones ahead of UTC.
    if date > recorded and date > _day_after(recorded[:10]):
        message = f"{date} is more than a day after {recorded[:10]}, when it is being recorded."
        raise refusal("future_date", message, "Check the date, or log it once it has happened.", "date")
