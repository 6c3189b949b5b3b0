"""Finds the table in a file: its worksheet, its header, and what each of its columns is."""

from collections.abc import Iterable
from difflib import get_close_matches

from msgspec import Struct

from cerna.ledger.drafting.rows import all_columns
from cerna.ledger.events.kinds import shown
from cerna.ledger.formats.sheets.cells import (
    HEADER_SEARCH_LINES,
    Cell,
    Line,
    Merged,
    Worksheet,
    column_letters,
    text_of,
)
from cerna.ledger.formats.sheets.dates import date_readings
from cerna.ledger.formats.sheets.headers import WEIGHINGS, Column, column_named, in_unit, without_unit
from cerna.ledger.formats.sheets.mapping import PLACEHOLDER, Mapping
from cerna.ledger.formats.sheets.units import unit_named
from cerna.ledger.formats.sheets.vocabulary import key, tidy, tokens
from cerna.ledger.language.words import LANGUAGES, text
from cerna.ledger.problems import Problem, RefusedError, refusal

UNREAD_COLUMN_CODES = ("unknown_column", "repeated_column")

_LEAST_KNOWN_HEADERS = 2


class Layout(Struct, frozen=True):
    worksheet: Worksheet
    header: Line
    body: list[Line]
    written: dict[int, str]  # every header, as it was written
    columns: dict[int, Column]  # those that are read
    ignored: set[int]  # left out on request, or only used to fill in others
    notes: list[str]
    problems: list[Problem]  # columns that are not read, which leave the others fit to check


def is_example(worksheet: Worksheet) -> bool:
    return worksheet.name in [text("sheet.example", language) for language in LANGUAGES]


class LayoutFinder:
    def __init__(self, mapping: Mapping) -> None:
        self.mapping = mapping
        self._renamed = {key(header): name for header, name in mapping.columns.items()}
        self._units = {key(header): unit_named(unit) for header, unit in mapping.units.items()}
        self._ignored = {key(header) for header in mapping.ignore}
        patterns = [value for value in mapping.fill.values() if isinstance(value, str)]
        self._quoted = {key(header): header for pattern in patterns for header in PLACEHOLDER.findall(pattern)}
        self._quoted |= {key(header): header for header in mapping.skip}
        self._mapped = self._renamed.keys() | self._quoted.keys()

    def score(self, cells: Iterable[Cell]) -> int:
        """How many different known headers a line has."""
        headers = {cell for cell in cells if isinstance(cell, str) and len(cell) < 200}
        return sum(1 for header in headers if column_named(header) or key(header) in self._mapped)

    def _header_at(self, worksheet: Worksheet) -> int | None:
        scores = [self.score(cells.values()) for _, cells in worksheet.lines[:HEADER_SEARCH_LINES]]
        return scores.index(max(scores)) if max(scores, default=0) >= _LEAST_KNOWN_HEADERS else None

    def _worksheet(self, worksheets: list[Worksheet], notes: list[str]) -> Worksheet:
        asked = self.mapping.worksheet
        if asked is not None and worksheets[0].name is not None:
            for worksheet in worksheets:
                if tidy(worksheet.name or "").casefold() == tidy(asked).casefold():
                    return worksheet
            remedy = f"It has: {', '.join(str(each.name) for each in worksheets)}."
            raise refusal("ambiguous_worksheet", f"No worksheet is called {shown(asked)}.", remedy)
        visible = [each for each in worksheets if not each.hidden]
        headed = [(each, at) for each in visible if (at := self._header_at(each)) is not None]
        tables = [each for each, at in headed if at + 1 < len(each.lines) and not _is_guide(each)]
        tables = [each for each in tables if not is_example(each)] or tables
        if len(tables) > 1:
            message = f"Several worksheets have events: {', '.join(str(each.name) for each in tables)}."
            raise refusal("ambiguous_worksheet", message, "Choose one at a time, with --worksheet NAME.")
        chosen = next(
            iter([*tables, *(each for each, _ in headed), *(each for each in visible if each.lines), *worksheets])
        )
        others = [each for each in worksheets if each is not chosen and len(each.lines) > 1]
        if names := [str(each.name) for each in others if not is_example(each) and not _is_guide(each)]:
            notes.append(f"Only the worksheet {chosen.name} was read, not {', '.join(names)}.")
        return chosen

    def _column(self, header: str) -> Column | None:
        column = column_named(header)
        if name := self._renamed.get(key(header)):
            column = _renamed(header, name, column)
        if column and (unit := self._units.get(key(header))):
            if not (measured := in_unit(column.name, unit)):
                raise refusal("bad_mapping", f"{column.name} cannot be in {unit}.", "Mend the mapping's units.", header)
            return measured
        return column

    def find(self, worksheets: list[Worksheet]) -> Layout:
        notes: list[str] = []
        if not any(each.lines for each in worksheets):
            raise refusal("empty", "The sheet is empty.", "Give it a header and one event a row.")
        worksheet = self._worksheet(worksheets, notes)
        at = self._header_at(worksheet)
        if at is None:
            message = (
                f"None of its first {HEADER_SEARCH_LINES} rows is a header, with columns such as type, date and lot."
            )
            raise refusal("no_header", message, "Start from `cerna template`, or read it with --mapping.")
        header, body = worksheet.lines[at], worksheet.lines[at + 1 :]
        written = {place: name for place, cell in sorted(header[1].items()) if (name := tidy(text_of(cell)))}
        if body and (units := _units_line(body[0][1])):
            written, body = (
                {place: f"{name} {units.get(place, '')}".strip() for place, name in written.items()},
                body[1:],
            )
        layout = Layout(worksheet, header, body, written, {}, set(), notes, [])
        layout.problems.extend(self._place_columns(layout))
        if problems := self._missing(layout) + _events_above(worksheet.lines[:at], layout):
            raise RefusedError(layout.problems + problems)
        return layout

    def _place_columns(self, layout: Layout) -> list[Problem]:
        problems, row = [], layout.header[0]
        filled: set[int] = set().union(*(cells for _, cells in layout.body))
        taken: dict[str, str] = {}
        for place in sorted(filled | layout.written.keys()):
            header, letters = layout.written.get(place), column_letters(place)
            if key(header or letters) in self._ignored or letters in self.mapping.ignore:
                layout.ignored.add(place)
            elif header is None:
                problems += _headless(layout, place)
            elif (column := self._column(header)) is None:
                if key(header) in self._quoted or place not in filled:
                    layout.ignored.add(place)
                else:
                    problems.append(_unknown(header, row))
            elif column.name in taken and place in filled:
                message = f"It and {shown(taken[column.name])} are both the column {column.name}."
                problems.append(Problem("repeated_column", message, f"Leave one out: --ignore {letters}.", header, row))
            else:
                layout.columns[place] = column
                if place in filled:
                    taken[column.name] = header
        # "Event type" is also how a correction's own column is spelt, but that one never stands alone.
        places = {column.name: place for place, column in layout.columns.items()}
        if "event_type" in places and "type" not in places and "type" not in self.mapping.fill:
            layout.columns[places["event_type"]] = Column("type")
        return problems

    def _missing(self, layout: Layout) -> list[Problem]:
        headers, row = {key(header) for header in layout.written.values()}, layout.header[0]
        names = {column.name for column in layout.columns.values()} | self.mapping.fill.keys()
        problems = [
            Problem(
                "bad_mapping", "The mapping names it, but the sheet has no such column.", "Mend either.", header, row
            )
            for header in dict.fromkeys((*self.mapping.columns, *self.mapping.units, *self._quoted.values()))
            if key(header) not in headers
        ]
        read = {key(layout.written[place]) for place in layout.columns}
        problems += [
            Problem("bad_mapping", "It has a unit, but is not read as a column.", "Add it to [columns].", header, row)
            for header in self.mapping.units
            if key(header) in headers - read - self._ignored
        ]
        needed = ["type", *(WEIGHINGS if names.intersection(WEIGHINGS) else ())]
        remedy = "Add the column, or fill it in with a mapping."
        return problems + [
            Problem("missing", "The sheet has no such column.", remedy, name, row)
            for name in needed
            if name not in names
        ]


def _units_line(cells: dict[int, Cell]) -> dict[int, str]:
    """The units that a line under the header gives its columns, if it holds nothing else."""
    units = {place: tidy(text_of(cell)) for place, cell in cells.items() if not isinstance(cell, Merged)}
    units = {place: unit for place, unit in units.items() if tokens(unit)}
    return units if all(unit_named(unit) for unit in units.values()) else {}


def _is_guide(worksheet: Worksheet) -> bool:
    """One of the template's own worksheets of advice and lists, whose lines may look like a header."""
    titles = [text(f"sheet.{each}", language) for each in ("guide", "lists") for language in LANGUAGES]
    return worksheet.name in titles and bool(worksheet.lines) and worksheet.lines[0][1].get(0) == worksheet.name


def _renamed(header: str, name: str, understood: Column | None) -> Column:
    """A mapped header keeps the unit that it states, as in `Báscula 2 (kg)`."""
    if understood and understood.name == name and understood.unit:
        return understood
    unit = (
        unit_named(header.replace("(", " (").replace("[", " [").replace("_", " ").split()[-1])
        if tokens(header)
        else None
    )
    return (in_unit(name, unit) if unit else None) or without_unit(name)


def _unknown(header: str, row: int) -> Problem:
    close = get_close_matches(header[:100].lower(), all_columns(), 1, 0.7)
    remedy = f"Rename it{f' (to {close[0]}?)' if close else ''}, or leave it out with --ignore {shown(header)}."
    return Problem("unknown_column", "Cerna has no such column, or not in that unit.", remedy, header, row)


def _headless(layout: Layout, place: int) -> list[Problem]:
    letters = column_letters(place)
    found = ((number, cells[place]) for number, cells in layout.body if place in cells)
    number, cell = next(((number, cell) for number, cell in found if tidy(text_of(cell))), (None, ""))
    message = f"Column {letters} has no header, but holds: {tidy(text_of(cell))[:100]}."
    remedy = f"Give it one, quote cells that hold the separator, or leave it out with --ignore {letters}."
    return [Problem("unknown_column", message, remedy, letters, number)] if number else []


def _events_above(titles: list[Line], layout: Layout) -> list[Problem]:
    """Sorting a sheet can carry its header down among the events, which must not pass for titles."""
    dated = [place for place, column in layout.columns.items() if column.name == "date"]
    return [
        Problem("no_header", "It looks like an event, but lies above the header.", "Move the header up.", row=number)
        for number, cells in titles
        if len(cells) >= 3 and any(date_readings(tidy(text_of(cells.get(place, "")))) for place in dated)
    ]
