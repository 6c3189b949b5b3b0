"""When certificates were in force: mills' chain-of-custody terms, and the registry's suspensions (§2.5.1)."""

import datetime
from collections.abc import Iterable

from msgspec import Struct
from msgspec.structs import replace

from cerna.ledger.events.papers import bare_certificate, names_a_paper, quotes_certificate
from cerna.ledger.events.types.parties import PartyDetails
from cerna.ledger.events.types.timber import Drying, Processing
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.records import SETTINGS_KEY, Party, Step
from cerna.ledger.replay.state import Record, State

ALWAYS, FOR_EVER = "", "9999-12-31"
MILL_WORK = (Processing.TYPE, Drying.TYPE)


class Period(Struct, frozen=True, array_like=True):
    """Of one certificate. Both days are inside it."""

    code: str
    first_day: str
    last_day: str

    def covers(self, day: str) -> bool:
        return self.first_day <= day <= self.last_day


class Custody(Record, frozen=True):
    """By party code: each chain-of-custody certificate that it has held."""

    KIND = "custody"

    terms: tuple[Period, ...]


class Restrictions(Record, frozen=True):
    """One for the ledger. Until it exists, no certificate is limited and nothing needs checking."""

    KIND = "restrictions"

    suspensions: dict[str, tuple[Period, ...]] = {}  # noqa: RUF012  # by bare code
    entries: dict[str, tuple[int, ...]] = {}  # noqa: RUF012  # the `suspension` events of each

    def suspends(self, cell: str, day: str) -> bool:
        return any(period.covers(day) for code in self.quoted_in(cell) for period in self.suspensions[code])

    def quoted_in(self, cell: str) -> list[str]:
        return [code for code in self.suspensions if quotes_certificate(cell, code)]


def restrictions_of(state: State) -> Restrictions | None:
    return state.get(Restrictions, SETTINGS_KEY)


def custody_terms(state: State, party_code: str) -> tuple[Period, ...]:
    custody = state.get(Custody, party_code)
    return custody.terms if custody else ()


def certificates_behind(state: State, steps: Iterable[Step]) -> set[str]:
    """The forest and chain-of-custody certificates that these steps rest on, as they were written."""
    cells: set[str] = set()
    for step in steps:
        if step.type in MILL_WORK:
            cells.update(term.code for term in custody_terms(state, step.holder))
        elif "certificate" in step.data:
            cells.add(step.data["certificate"])
    return cells


def suspension_entries(state: State, steps: Iterable[Step]) -> set[int]:
    restrictions = restrictions_of(state)
    if restrictions is None:
        return set()
    codes = {code for cell in certificates_behind(state, steps) for code in restrictions.quoted_in(cell)}
    return {entry for code in codes for entry in restrictions.entries[code]}


def reason_out_of_force(state: State, restrictions: Restrictions, step: Step) -> str | None:
    if step.type in MILL_WORK:
        terms = custody_terms(state, step.holder)
        held = any(term.covers(step.date) and not restrictions.suspends(term.code, step.date) for term in terms)
        # A mill that never had one stands in the way of issue instead, until the registry adds it.
        return None if held or not terms else "custody_not_valid"
    cell = step.data.get("certificate")
    return "certificate_not_valid" if cell and restrictions.suspends(cell, step.date) else None


def record_custody(act: Act, party: Party, event: PartyDetails) -> bool:
    """Takes in what a `party` event says of its chain of custody. Returns whether that changed its terms."""
    is_dated = bool(event.custody_from or event.custody_until)
    code, before = party.details.get("custody_certificate", ""), custody_terms(act.state, party.key)
    if not names_a_paper(code):
        if is_dated:
            message = f"{party.name} has no chain-of-custody code for these dates."
            raise refusal("missing", message, "State the code too.", "custody_certificate")
        return False
    if not (is_dated or event.custody_certificate):
        return False
    terms = _with_term(before, code, event.custody_from, event.custody_until, act.date)
    if is_dated and terms[-1].last_day < terms[-1].first_day:
        message = f"It would end before it begins, on {terms[-1].first_day}."
        raise refusal("date_order", message, "State both `custody_from` and `custody_until`.", "custody_until")
    act.state.put(Custody(party.key, terms))
    if (is_dated or len(terms) > 1) and restrictions_of(act.state) is None:
        act.state.put(Restrictions(SETTINGS_KEY))
    return terms != before


def _with_term(
    terms: tuple[Period, ...], code: str, first_day: str | None, last_day: str | None, today: str
) -> tuple[Period, ...]:
    """Another code takes over from its first day. The same code is renewed by a period that is new at both ends."""
    if not terms:
        return (Period(code, first_day or ALWAYS, last_day or FOR_EVER),)
    *earlier, latest = terms
    stated = Period(code, first_day or today, last_day or FOR_EVER)
    if bare_certificate(code) != bare_certificate(latest.code):
        eve = (datetime.date.fromisoformat(stated.first_day) - datetime.timedelta(days=1)).isoformat()
        return (*(replace(term, last_day=min(term.last_day, eve)) for term in terms), stated)
    if first_day and last_day and last_day < latest.first_day:
        return (*earlier, stated, latest)
    if (
        first_day
        and first_day > latest.first_day
        and (first_day > latest.last_day or (last_day or "") > latest.last_day)
    ):
        return (*terms, stated)
    return (*earlier, Period(code, first_day or latest.first_day, last_day or latest.last_day))
