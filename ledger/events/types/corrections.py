"""Mending the record without erasing it."""

from collections.abc import Iterator
from typing import Annotated, Any

from msgspec import Struct

from cerna.ledger.events.kinds import BadValueError, Choice, Day, Kind, Pattern, ProjectCode, Text, Whole
from cerna.ledger.events.look import Look
from cerna.ledger.events.model import Event, Nested, missing
from cerna.ledger.problems import Problem


class EventData(Kind):
    """Checked against its own type when the correction is replayed."""

    def parse(self, value: Any) -> dict[str, Any]:
        if type(value) is not dict:
            raise BadValueError("It is not an object.", "Give the event's fields.")
        return value

    def schema(self) -> dict[str, Any]:
        return {"type": "object"}


class NewEvent(Struct, frozen=True):
    type: Annotated[str, Text("Its type", longest=40)]
    date: Annotated[str, Day("The day it happened")]
    data: Annotated[dict[str, Any], EventData("Its fields")]


class AboutEntry(Event, frozen=True, kw_only=True):
    """Names its target twice: people know the index, and the id keeps an operator from swapping entries."""

    entry: Annotated[int, Whole("Index of the entry, as `cerna show` lists it")]
    statement: Annotated[str, Pattern("Id of that entry's statement", "[0-9a-f]{32}", "Use its 32 hex digits.")]


class Correction(AboutEntry, frozen=True, kw_only=True):
    """Replaces or voids a timber event, or inserts one before it. Everything stays visible."""

    TYPE = "correction"
    LOOK = Look(title=("Corrección", "Corrección", "Correction"), menu="Mending and evidence", filled_in=("action",))

    action: Annotated[str, Choice("What to do; insert goes before the entry", ("replace", "void", "insert"))]
    reason: Annotated[str, Text("Why the record was wrong")]
    event: Annotated[NewEvent | None, Nested("The event as it should be", NewEvent)] = None

    def problems(self) -> Iterator[Problem]:
        if (self.action == "void") != (self.event is None):
            yield Problem("bad_value", "Only replace and insert carry an event.", "Match it to the action.", "event")


class LateEvidence(AboutEntry, frozen=True, kw_only=True):
    """Adds evidence files to a timber event, to answer a serious finding."""

    TYPE = "evidence"
    LOOK = Look(
        title=("Evidencia", "Evidencia", "Evidence"),
        menu="Mending and evidence",
        required_when={"evidence": ""},
        action=("Achegar probas", "Aportar pruebas", "Add evidence"),
    )

    project: Annotated[str | None, ProjectCode("Your project, if you answer as the promoter who used the timber")] = (
        None
    )

    def problems(self) -> Iterator[Problem]:
        if not self.evidence:
            yield missing("evidence")
