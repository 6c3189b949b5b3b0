"""How to read a sheet: the options that settle what it cannot, and a saved mapping for another program's export."""

import datetime
import re
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal

import msgspec
from msgspec import Struct, field, structs

from cerna.ledger.events.kinds import shown
from cerna.ledger.files import replacing
from cerna.ledger.formats.sheets.encoding import decode
from cerna.ledger.formats.sheets.headers import column_kinds
from cerna.ledger.formats.sheets.units import unit_named
from cerna.ledger.problems import Problem, RefusedError, refusal

MAX_MAPPING_BYTES = 256 * 1024
MAPPING_NAME_PATTERN = r"[\w-]{1,64}"
PLACEHOLDER = re.compile(r"\{([^{}]+)\}")

DecimalMark = Literal["comma", "point"]
DateOrder = Literal["day-first", "month-first"]


class Mapping(Struct, frozen=True, forbid_unknown_fields=True):
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    encoding: str | None = None
    worksheet: str | None = None
    ignore: tuple[str, ...] = ()  # headers, or the letters of columns that have none
    columns: dict[str, str] = field(default_factory=dict)  # header → column
    units: dict[str, str] = field(default_factory=dict)  # header → unit
    values: dict[str, dict[str, str]] = field(default_factory=dict)  # column → the export's word → ours
    skip: dict[str, list[str]] = field(default_factory=dict)  # header → the words that mark a row to leave out
    fill: dict[str, Any] = field(default_factory=dict)  # column → a constant, or a text with {headers} in it

    def overridden(self, ignore: list[str] | None = None, **options: str | None) -> "Mapping":
        given = {name: value for name, value in options.items() if value is not None}
        return structs.replace(self, ignore=(*self.ignore, *(ignore or ())), **given)

    def extended(self, columns: dict[str, str], fill: dict[str, str]) -> "Mapping":
        """With more headers named and more columns filled in, checked as a mapping's file is."""
        mapping = structs.replace(self, columns=self.columns | columns, fill=self.fill | fill)
        if problems := _problems(mapping):
            raise RefusedError(problems)
        return mapping


def _problems(mapping: Mapping) -> list[Problem]:
    named = {"columns": list(mapping.columns.values()), "values": list(mapping.values), "fill": list(mapping.fill)}
    problems = [
        Problem("bad_mapping", f"{shown(name)} is not a column.", "See docs/reference/columns.md.", table)
        for table, names in named.items()
        for name in names
        if name not in column_kinds()
    ]
    problems += [
        Problem("bad_mapping", f"{shown(unit)} is not a unit.", "Use one such as kg, t, kWh, MJ, L, m3 or km.", "units")
        for unit in mapping.units.values()
        if not unit_named(unit)
    ]
    return problems + [
        Problem("bad_mapping", f"The value of {name} is a list or a table.", "Give a text or a number.", "fill")
        for name, value in mapping.fill.items()
        if not isinstance(value, str | int | Decimal | datetime.date)
    ]


def _read(path: Path) -> tuple[Mapping, str]:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_MAPPING_BYTES + 1)
        if len(data) > MAX_MAPPING_BYTES:
            raise refusal("too_large", f"The mapping is over {MAX_MAPPING_BYTES >> 10} KiB.", "Is it the right file?")
        text = decode(data, None)
        mapping = msgspec.convert(tomllib.loads(text, parse_float=Decimal), Mapping)
        if problems := _problems(mapping):
            raise RefusedError(problems)
    except OSError as error:
        unreadable = refusal("unreadable", f"It cannot be read: {error.strerror}.", "Check its name.")
        raise unreadable.at(file=path.name) from None
    except (ValueError, msgspec.ValidationError, RecursionError) as error:
        invalid = refusal("bad_mapping", f"It is not a mapping: {error}.", "See docs/reference/sheets.md.")
        raise invalid.at(file=path.name) from None
    except RefusedError as error:
        raise error.at(file=path.name) from None
    return mapping, text


def read_mapping(path: Path) -> Mapping:
    return _read(path)[0]


class SavedMappings:
    """The mappings kept in a home."""

    def __init__(self, home: Path) -> None:
        self.folder = home / "mappings"

    def names(self) -> list[str]:
        return sorted(file.stem for file in self.folder.glob("*.toml"))

    def _file(self, name: str) -> Path:
        if not re.fullmatch(MAPPING_NAME_PATTERN, name):
            raise refusal("bad_value", f"{shown(name)} is not a name.", "Use letters, digits, - and _.", "mapping")
        return self.folder / f"{name.lower()}.toml"

    def _saved_file(self, name: str) -> Path:
        if name.lower() not in self.names():
            remedy = f"Save it with `cerna mapping save`. Saved: {', '.join(self.names()) or 'none'}."
            raise refusal("not_found", f"No mapping is called {shown(name)}.", remedy, "mapping")
        return self._file(name)

    def load(self, name: str) -> Mapping:
        return read_mapping(self._saved_file(name))

    def save(self, name: str, source: Path) -> None:
        text = _read(source)[1]
        with replacing(self._file(name)) as file:
            file.write(text.encode())

    def remove(self, name: str) -> None:
        self._saved_file(name).unlink()
