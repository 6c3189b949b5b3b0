"""A row is one event as a person writes it: text cells, with names where a statement has codes."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any, Protocol

from msgspec import Struct

from cerna.ledger.drafting.short_forms import SHORT_COLUMNS
from cerna.ledger.events.catalogue import event_types
from cerna.ledger.events.kinds import Choice, Day, Kind, Many, Text
from cerna.ledger.events.model import fields_of
from cerna.ledger.events.types.timber import TimberEvent
from cerna.ledger.problems import Problem
from cerna.ledger.replay.state import State

# These never enter the log: they are kept beside it, behind a salted hash.
PRIVATE_COLUMNS = {
    "driver": "Driver or operator (private)",
    "plate": "Number plate (private)",
    "price": "Price (private)",
    "contact": "Contact details (private)",
    "private_note": "Any other private remark",
}

# Cerna fills these in; people never type them.
DERIVED_FIELDS = frozenset({"batch", "statement", "event", "private", "group", "pending"})

CORRECTION_COLUMNS: dict[str, Kind] = {
    "event_type": Text("Type of the event to insert, or to change to"),
    "disposal_reason": Text("A corrected disposal's own reason"),
    "clear": Many("Fields to empty, joined by +", Text("Field")),
}

# What a correction can change in events that are not timber's, besides the columns that timber has too.
_ALSO_CORRECTED = {"reversal": ("losses", "cause", "intentional"), "retirement": ("beneficiary", "purpose")}

# These name files to read, or settle how. They become other cells and attachments before a row is drafted.
_PLOT_COLUMNS: dict[str, Kind] = {
    "cadastral_reference": Many("The plots' cadastral references, for verifiers", Text("Reference")),
    "published_cadastral_reference": Many("The plots' cadastral references, for anyone", Text("Reference")),
    "crs": Text("The plots' coordinate system, if their file declares none, such as EPSG:25829"),
    "producer_name": Text("Who produced the timber, where the plots do not say (private)"),
    "producer_country": Text("The plots' country, where they do not say, such as ES"),
}
_MACHINE_COLUMNS: dict[str, Kind] = {
    "machine_files": Many("StanForD 2010 files; without them, state the volume, species and fuel", Text("File")),
    "species_map": Many("A machine's species group and its species, as Pino=Pinus pinaster", Text("Pair")),
    "site": Many("The site to count, if the machine files cover several", Text("Site")),
}
_EPD_COLUMNS: dict[str, Kind] = {"epd": Text("An ILCD+EPD file (zip, XML or JSON), which gives the EPD's figures")}
READER_COLUMNS = _MACHINE_COLUMNS | _PLOT_COLUMNS | _EPD_COLUMNS


def reader_columns_of(type_name: str) -> dict[str, Kind]:
    by_type = {"harvest": _MACHINE_COLUMNS | _PLOT_COLUMNS, "correction": _PLOT_COLUMNS, "declaration": _EPD_COLUMNS}
    return by_type.get(type_name, {})


class Log(Protocol):
    """What rows are tried against."""

    @property
    def state(self) -> State: ...

    @property
    def size(self) -> int: ...

    def find_statements(self, statement_ids: Sequence[str]) -> Mapping[tuple[str, str], int]: ...

    def leaves_at(self, indices: Iterable[int]) -> Mapping[int, bytes]: ...


class Row(Struct, frozen=True):
    """Cells are trimmed and never empty. Numbers have a decimal point, dates are ISO, and choices are English."""

    number: int | None  # its line in the sheet
    cells: dict[str, str]


class Draft(Struct, frozen=True):
    """A statement that only lacks its party's signature."""

    row: int | None
    party: str
    id: str
    type: str
    date: str
    data: dict[str, Any]
    lot: str | None
    findings: list[dict[str, Any]]


class Plan(Struct, frozen=True):
    drafts: list[Draft]
    known_rows: list[int | None]  # already in the log, so left out
    warnings: list[Problem]


class Options(Struct, frozen=True):
    confirm_repeats: bool = False  # accept new rows that look like edits of imported ones
    correct: bool = False  # a known `ref` with other content becomes a correction
    known_by_content: bool = True  # False for single events, where the same content twice is two events
    insert_late: bool = False  # a row dated before later events of its lots is inserted before them


def _field_columns(type_name: str) -> dict[str, Kind]:
    fields = fields_of(event_types()[type_name]).values()
    return {field.name: field.kind for field in fields if field.name not in DERIVED_FIELDS}


@cache
def columns_of(type_name: str) -> dict[str, Kind]:
    """The cells that a row of one type may have, besides `type`, `date`, `party` and the private ones."""
    columns = _field_columns(type_name)
    if type_name == "correction":
        timber = [name for name, event in event_types().items() if issubclass(event, TimberEvent)]
        mended = {name: columns_of(each)[name] for each, names in _ALSO_CORRECTED.items() for name in names}
        of_timber = {name: kind for each in timber for name, kind in _field_columns(each).items()}
        return mended | of_timber | CORRECTION_COLUMNS | columns
    return columns | {name: kind for name, kind in SHORT_COLUMNS.get(type_name, {}).items() if name not in columns}


@cache
def all_columns() -> dict[str, Kind]:
    """Every column that a sheet may have. Where types share a name, timber events' meaning stands."""
    columns: dict[str, Kind] = {
        "type": Choice("Type of event", sorted(event_types())),
        "date": Day("The day that it happened"),
        "party": Text("The author, if not the importing party"),
    }
    for name, event in sorted(event_types().items(), key=lambda item: not issubclass(item[1], TimberEvent)):
        if event.LOOK.menu not in (None, "Rules"):  # those are never rows of a sheet
            columns |= {column: kind for column, kind in columns_of(name).items() if column not in columns}
    return columns | READER_COLUMNS | {name: Text(about) for name, about in PRIVATE_COLUMNS.items()}
