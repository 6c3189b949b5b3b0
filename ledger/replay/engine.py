"""Applies one statement to the state. Appending, rebuilding, `calc` and `audit` all come through here."""

from collections.abc import Callable
from decimal import localcontext
from functools import cache, lru_cache
from typing import Any

from cerna.ledger.carbon.methodology import ARITHMETIC
from cerna.ledger.discovery import load_modules
from cerna.ledger.events.catalogue import parse_event
from cerna.ledger.events.kinds import BadValueError, Day
from cerna.ledger.events.model import Event
from cerna.ledger.events.types.parties import KeyGrant, Opening
from cerna.ledger.log.statement import Statement
from cerna.ledger.problems import Problem, RefusedError, refusal
from cerna.ledger.replay.act import HANDLERS, Act, require_allowed
from cerna.ledger.replay.handlers.parties import open_ledger
from cerna.ledger.replay.limited_keys import require_within_job
from cerna.ledger.replay.records import SETTINGS_KEY, Key, Party, Settings
from cerna.ledger.replay.state import State

load_modules("cerna.ledger.replay.handlers")

_check_date = lru_cache(maxsize=4_096)(Day("The day that it happened").parse)


def read_event(event_type: str, date: str, data: dict[str, Any]) -> Event:
    """Everything that can be checked without the ledger, refused with every bad field at once."""
    try:
        _check_date(date)
    except BadValueError as error:
        problems = [Problem("bad_value", error.message, error.remedy, "date")]
    else:
        return parse_event(event_type, data)
    try:
        parse_event(event_type, data)
    except RefusedError as error:
        problems += error.problems
    raise RefusedError(problems)


def apply_statement(state: State, statement: Statement, index: int, recorded: str) -> Act:
    """Replays a statement whose signature has been checked. A refusal leaves `state` as it was."""
    act, event = begin_act(state, statement, index, recorded)
    apply_event(act, event)
    return act


def begin_act(state: State, statement: Statement, index: int, recorded: str) -> tuple[Act, Event]:
    """Reads a statement, and finds its author."""
    settings = state.get(Settings, SETTINGS_KEY)
    if settings and statement.origin != settings.origin:
        message = f"The statement is for the ledger {statement.origin[:100]!r}, and this is {settings.origin!r}."
        raise refusal("wrong_ledger", message, "Send it to that ledger, or sign it again for this one.", "origin")
    event = read_event(statement.type, statement.date, statement.data)
    if settings is None:
        if not isinstance(event, Opening):
            raise refusal("not_opened", "A ledger begins with its opening.", "Run `cerna init`.", "type")
        open_ledger(state, statement, event)
        state.accept()
        settings = state.need(Settings, SETTINGS_KEY)
    key = _usable_key(state, statement.key, event, recorded)
    if key.job:
        require_within_job(state, key, event, index)
    author = state.need(Party, key.party)
    return Act(state, settings.basis, index, recorded, statement.id, statement.date, statement.data, author, key), event


def apply_event(act: Act, event: Event) -> None:
    """Replays an event of a known author, signed or not."""
    try:
        require_allowed(act, event, act.date)
        with localcontext(ARITHMETIC):
            _handler(type(event))(act, event)
    except BaseException:
        act.state.discard()
        raise
    act.state.accept()


@cache
def _handler(event_type: type[Any]) -> Callable[[Act, Any], None]:
    return next(HANDLERS[base] for base in event_type.__mro__ if base in HANDLERS)


def _usable_key(state: State, public_key: str, event: Event, recorded: str) -> Key:
    key = state.get(Key, public_key)
    if key is None:
        message = "No party has registered the key that signed this."
        raise refusal(
            "unknown_key", message, "Have the key added to your party, then send it again.", "key", retry=True
        )
    if key.revoked_at is not None:
        message = f"The key that signed this was revoked or used up at entry {key.revoked_at}."
        raise refusal("revoked_key", message, "Sign it again with a current key.", "key")
    if key.invitation_until is not None:
        if not isinstance(event, KeyGrant) or event.party != key.party or event.invitation_until:
            raise refusal("invitation_only", "An invitation can only add one key.", "Sign with that key.", "key")
        if recorded[:10] > key.invitation_until:
            message = f"The invitation ended on {key.invitation_until}."
            raise refusal("invitation_expired", message, "Ask for a new one.", "key")
    return key
