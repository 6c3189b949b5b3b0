"""Changing what a ledger goes by: Cerna's own rules, and the methodology's factors."""

from typing import Annotated, Any

import msgspec

from cerna.ledger.events.kinds import BadValueError, Kind, Pattern, Text, Whole
from cerna.ledger.events.look import Look
from cerna.ledger.events.model import Event
from cerna.ledger.log import canonical
from cerna.ledger.revisions import Rule

_FACTOR_SET_DEPTH = 4  # a table of species, each with a pair of numbers


class FactorTables(Kind):
    """Checked as a factor set when it is replayed. A cell holds it as JSON."""

    def parse(self, value: Any) -> dict[str, Any]:
        remedy = "Use `cerna methodology adopt`."
        if type(value) is not dict:
            raise BadValueError("It is not an object.", remedy)
        try:
            canonical.check(value, _FACTOR_SET_DEPTH)
        except ValueError as error:
            raise BadValueError(f"It cannot be signed: {error}.", remedy) from None
        return value

    def from_text(self, text: str) -> Any:
        try:
            return msgspec.json.decode(text)
        except (ValueError, RecursionError):
            return text

    def schema(self) -> dict[str, Any]:
        return {"type": "object"}


class Upgrade(Event, frozen=True, kw_only=True):
    """Puts every later entry under a newer revision of the rules. `cerna rules upgrade` logs it."""

    TYPE = "upgrade"
    AUTHORS = ("registry",)
    LOOK = Look(title=("Cambio de regras", "Cambio de reglas", "Upgrade of the rules"), menu="Rules")

    revision: Annotated[int, Whole("The revision of the rules", least=2)]


class Adoption(Event, frozen=True, kw_only=True):
    """Adopts a version of the methodology for projects registered later. `cerna methodology adopt` logs it."""

    TYPE = "methodology"
    AUTHORS = ("registry",)
    SINCE = Rule.METHODOLOGY_VERSIONS
    LOOK = Look(
        title=("Nova versión da metodoloxía", "Nueva versión de la metodología", "New methodology"), menu="Rules"
    )

    version: Annotated[
        str,
        Pattern("Its name", "[A-Za-z0-9][A-Za-z0-9._-]{0,39}", "Use up to 40 letters, digits, dots and dashes."),
    ]
    factor_set: Annotated[dict[str, Any], FactorTables("The whole factor set")]
    reason: Annotated[str | None, Text("Why it was revised (§7.6)", longest=1_000)] = None
    approval: Annotated[str | None, Text("The date and reference of its approval (§7.6)", longest=300)] = None
