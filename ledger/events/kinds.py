"""The kinds of value that a field can hold: how each is checked, typed by a person, and described in JSON Schema."""

import datetime
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from cerna.ledger.events.codes import CODE_PATTERN
from cerna.ledger.log.canonical import MAX_INTEGER

DECIMAL_PATTERN = r"(0|[1-9][0-9]{0,8})(\.[0-9]{1,15})?"
EARLIEST_DATE = "1990-01-01"

_DECIMAL = re.compile(DECIMAL_PATTERN)
_TYPED_DECIMAL = re.compile(r"\+?0*([0-9]*)(?:\.([0-9]*?)0*)?")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
# Control characters, and those that reverse the direction of the text around them.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_YES_NO = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class BadValueError(ValueError):
    def __init__(self, message: str, remedy: str) -> None:
        super().__init__(message, remedy)
        self.message, self.remedy = message, remedy


def shown(value: object) -> str:
    """A user's value, quoted and cut short for a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "…"


def plain(number: Decimal) -> str:
    """A quantity as statements write it: no exponent and no trailing zeros."""
    text = f"{number:f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


class Kind:
    RECURS = False  # whether it takes only texts, which repeat often enough to remember what they parse to

    def __init__(self, about: str) -> None:
        self.about = about

    def parse(self, value: Any) -> Any:
        """The Python value of what a statement holds; raises BadValueError."""
        raise NotImplementedError

    def from_text(self, text: str) -> Any:
        """What a statement holds for a sheet's cell or an option. Bad text passes through, for `parse` to refuse."""
        return text

    def schema(self) -> dict[str, Any]:
        raise NotImplementedError


class Quantity(Kind):
    RECURS = True

    def __init__(self, about: str, unit: str, *, positive: bool = False, most: int = 999_999_999) -> None:
        super().__init__(about)
        self.unit, self.positive, self.most = unit, positive, Decimal(most)

    def parse(self, value: Any) -> Decimal:
        if type(value) is not str:
            raise BadValueError(f"{shown(value)} is not a decimal string.", 'Quote quantities, as in "12.5".')
        if not _DECIMAL.fullmatch(value):
            if value.startswith("-"):
                raise BadValueError(f"{shown(value)} is negative.", "State the amount as it was measured.")
            raise BadValueError(f"{shown(value)} is not a number.", "Write it like 1234.5, to 15 decimals at most.")
        number = Decimal(value)
        if number > self.most:
            raise BadValueError(f"{value} is above the limit of {self.most:,}.", f"Check the unit ({self.unit}).")
        if self.positive and not number:
            raise BadValueError("It must be above zero.", "State the amount as it was measured.")
        return number

    def from_text(self, text: str) -> str:
        match = _TYPED_DECIMAL.fullmatch(text) if len(text) < 64 and text.strip("+.") else None
        if not match:
            return text
        return f"{match[1] or 0}.{match[2]}" if match[2] else match[1] or "0"

    def schema(self) -> dict[str, Any]:
        return {"type": "string", "pattern": f"^{DECIMAL_PATTERN}$", "x-unit": self.unit}


class Whole(Kind):
    def __init__(self, about: str, *, least: int = 0, most: int = MAX_INTEGER) -> None:
        super().__init__(about)
        self.least, self.most = least, most

    def parse(self, value: Any) -> int:
        if type(value) is not int or not self.least <= value <= self.most:
            limits = f"from {self.least}" + (f" to {self.most:,}" if self.most < MAX_INTEGER else " up")
            raise BadValueError(f"{shown(value)} is not a whole number in range.", f"Use a whole number {limits}.")
        return value

    def from_text(self, text: str) -> int | str:
        match = re.fullmatch(r"([0-9]{1,15})(\.0*)?", text)
        return int(match[1]) if match else text

    def schema(self) -> dict[str, Any]:
        return {"type": "integer", "minimum": self.least, "maximum": self.most}


class Flag(Kind):
    def parse(self, value: Any) -> bool:
        if type(value) is not bool:
            raise BadValueError(f"{shown(value)} is neither true nor false.", "Write true or false.")
        return value

    def from_text(self, text: str) -> bool | str:
        return _YES_NO.get(text.lower(), text)

    def schema(self) -> dict[str, Any]:
        return {"type": "boolean"}


class Text(Kind):
    def __init__(self, about: str, *, longest: int = 200) -> None:
        super().__init__(about)
        self.longest = longest

    def parse(self, value: Any) -> str:
        if type(value) is not str or not value or value.strip(" ") != value or _UNPRINTABLE.search(value):
            raise BadValueError(f"{shown(value)} is not one line of text.", "Remove line breaks and outer spaces.")
        if len(value) > self.longest:
            raise BadValueError(f"It has {len(value):,} characters.", f"Shorten it to {self.longest}.")
        return value

    def schema(self) -> dict[str, Any]:
        return {"type": "string", "minLength": 1, "maxLength": self.longest}


class Pattern(Kind):
    def __init__(self, about: str, pattern: str, remedy: str) -> None:
        super().__init__(about)
        self.pattern, self.remedy = re.compile(pattern), remedy

    def parse(self, value: Any) -> str:
        if type(value) is not str or not self.pattern.fullmatch(value):
            raise BadValueError(f"{shown(value)} does not have the right form.", self.remedy)
        return value

    def schema(self) -> dict[str, Any]:
        return {"type": "string", "pattern": f"^{self.pattern.pattern}$"}


class Code(Pattern):
    def __init__(self, about: str) -> None:
        super().__init__(about, CODE_PATTERN, "Use the 16-character code, without dashes.")


class BatchCode(Code):
    """People give a lot's name for it."""


class PartyCode(Code):
    """People give a party's name for it."""

    RECURS = True


class ProjectCode(Code):
    """People give a project's name for it."""

    RECURS = True


class Digest(Pattern):
    """The salted hash of an attachment. People give a file's path for it."""

    def __init__(self, about: str) -> None:
        super().__init__(about, "[0-9a-f]{64}", "Use the attachment's salted SHA-256, in lower-case hex.")


class PublicKey(Pattern):
    def __init__(self, about: str) -> None:
        super().__init__(about, "[A-Za-z0-9+/]{42}[AEIMQUYcgkosw048]=", "Use the 32-byte Ed25519 key in base64.")


class Choice(Kind):
    RECURS = True

    def __init__(self, about: str, choices: Sequence[str]) -> None:
        super().__init__(about)
        self.choices = tuple(choices)

    def parse(self, value: Any) -> str:
        if type(value) is not str or value not in self.choices:
            raise BadValueError(f"{shown(value)} is not a choice.", f"Use one of: {', '.join(self.choices)}.")
        return value

    def from_text(self, text: str) -> str:
        choice = text.lower().replace(" ", "_").replace("-", "_")
        return choice if choice in self.choices else text

    def schema(self) -> dict[str, Any]:
        return {"type": "string", "enum": list(self.choices)}


class Day(Kind):
    """Kept as ISO text, which sorts as dates do."""

    def parse(self, value: Any) -> str:
        try:
            if type(value) is str and _DATE.fullmatch(value) and value >= EARLIEST_DATE:
                datetime.date.fromisoformat(value)
                return value
        except ValueError:
            pass
        raise BadValueError(f"{shown(value)} is not a date from 1990 on.", "Write it as year-month-day: 2025-03-31.")

    def schema(self) -> dict[str, Any]:
        return {"type": "string", "format": "date"}


class Many(Kind):
    """A list with no repeats. People join its items with `+`."""

    def __init__(self, about: str, item: Kind, *, least: int = 1, most: int = 100) -> None:
        super().__init__(about)
        self.item, self.least, self.most = item, least, most

    def parse(self, value: Any) -> tuple[Any, ...]:
        if type(value) is not list or not self.least <= len(value) <= self.most:
            raise BadValueError("It is not a list of the right length.", f"Give {self.least} to {self.most:,} items.")
        if len(value) == 1:
            return (self.item.parse(value[0]),)
        items = tuple(map(self.item.parse, value))
        if len(set(items)) < len(items):
            raise BadValueError("It lists the same item twice.", "List each once.")
        return items

    def from_text(self, text: str) -> list[Any]:
        return [self.item.from_text(item.strip()) for item in text.split("+")]

    def schema(self) -> dict[str, Any]:
        return {"type": "array", "items": self.item.schema(), "minItems": self.least, "maxItems": self.most}
