"""Doubts, and verifiers' rulings on them. No file and no acknowledgement answers a doubt.

Doubts are worked out when they are asked for, so the order of events cannot hide one. Only rulings are stored.
"""

from collections.abc import Callable, Iterable
from typing import TypeVar

from msgspec import Struct

from cerna.ledger.events.types.rulings import ACCEPT
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.records import Project, Step
from cerna.ledger.replay.state import Record, State

DOUBT_MESSAGES = {
    "same_harvest": "Another party has logged what may be the same felling (§2.7).",
    "traced_supplier": "Its supplier has traced timber in this ledger, so this timber may be traced too (§2.7).",
    "quotes_code": "The supplier's lot quotes a code of this ledger (§2.7).",
    "same_supplier_lot": "The same supplier's lot has been declared before (§2.7).",
    "already_declared": "A lot of this name and supplier has earned credits as declared timber (§2.7).",
    "unlikely_density": "Its dry density is above 650 kg/m³, and its species has no listed density to check it by.",
    "repeated_loss": "A loss on the same installations was reported within 30 days of it.",
}


class Doubt(Struct, frozen=True, array_like=True):
    code: str
    entry: int  # the record in doubt
    stated_at: int  # the entry that last said what that record is
    others: tuple[int, ...] = ()  # the records that it may repeat
    fields: tuple[str, ...] = ()  # those that raised it

    @property
    def name(self) -> str:
        return f"{self.code}-{self.entry}"


class Ruled(Struct, frozen=True, array_like=True):
    doubt: Doubt  # as the verifier saw it
    entry: int
    date: str
    verifier: str
    verifier_name: str  # on that day
    decision: str
    reason: str

    @property
    def accepts(self) -> bool:
        return self.decision == ACCEPT

    def answers(self, doubt: Doubt) -> bool:
        """An acceptance covers only what the verifier saw. What is left out stays out, however it is corrected."""
        seen = doubt.stated_at < self.entry and set(doubt.others) <= set(self.doubt.others)
        return seen or not self.accepts


class Rulings(Record, frozen=True):
    """By project code."""

    KIND = "rulings"

    latest: dict[str, Ruled]  # by the doubt's name


def rulings_of(state: State, project_code: str) -> dict[str, Ruled]:
    rulings = state.get(Rulings, project_code)
    return rulings.latest if rulings else {}


def ruling_on(state: State, project: Project, doubt: Doubt) -> Ruled | None:
    """None while the doubt is open."""
    ruled = rulings_of(state, project.key).get(doubt.name)
    return ruled if ruled and ruled.answers(doubt) else None


def doubt_on(step: Step, code: str, others: Iterable[int] = (), fields: Iterable[str] = ()) -> Doubt:
    stated_at = max((step.index, *step.corrections))
    return Doubt(code, step.index, stated_at, tuple(sorted(set(others))), tuple(dict.fromkeys(fields)))


DoubtSource = Callable[[State, Project, list[Step]], Iterable[Doubt]]
RulingEffect = Callable[[Act, Project, Ruled], None]
S = TypeVar("S", bound=DoubtSource)
E = TypeVar("E", bound=RulingEffect)

DOUBT_SOURCES: list[DoubtSource] = []
RULING_EFFECTS: dict[str, RulingEffect] = {}


def raises_doubts(source: S) -> S:
    """Registers `f(state, project, steps)`, which is given the steps behind the timber that counts."""
    DOUBT_SOURCES.append(source)
    return source


def after_ruling(code: str) -> Callable[[E], E]:
    """Registers what a ruling does to a record that is not timber. A bundle's audit runs it too."""

    def register(effect: E) -> E:
        RULING_EFFECTS[code] = effect
        return effect

    return register
