"""Reads a sheet, however it was saved, into canonical rows."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from msgspec import Struct, structs

from cerna.ledger.drafting.rows import Row
from cerna.ledger.formats.sheets.cells import MAX_SHEET_BYTES, Limits, too_large
from cerna.ledger.formats.sheets.grid import read_grid
from cerna.ledger.formats.sheets.habits import Habits
from cerna.ledger.formats.sheets.headers import HEAT_COLUMNS, WEIGHINGS
from cerna.ledger.formats.sheets.layout import UNREAD_COLUMN_CODES, Layout, LayoutFinder, is_example
from cerna.ledger.formats.sheets.mapping import Mapping
from cerna.ledger.formats.sheets.table import Table
from cerna.ledger.problems import Problem, RefusedError, refusal

_ROWS_LISTED = 10


class Sheet(Struct, frozen=True):
    """`rows` are fit to use only if there are no `problems`; until then they serve to find further ones."""

    format: str
    worksheet: str | None
    rows: list[Row]
    columns: dict[str, str]  # each column's header, as it was written
    notes: list[str]  # what was left out or assumed
    problems: list[Problem]
    is_example: bool  # the template's example, read because nothing else was filled in

    def _refusal(self, others: Iterable[Problem] = ()) -> RefusedError:
        """Its own problems and those found later in its rows, each cell once, under the sheet's own headers."""
        own = {(each.row, "mass_t" if each.field in WEIGHINGS else each.field): each for each in self.problems}
        if any(each.code == "unknown_column" for each in self.problems):
            # It may be a misspelling of the very column that every row would be said to lack.
            others = [each for each in others if each.code != "missing" or each.field in self.columns]
        problems = dict.fromkeys([*(own.get((each.row, each.field), each) for each in others), *self.problems])
        return RefusedError(
            structs.replace(each, field=self.columns.get(each.field, each.field))
            if each.field and each.row and each.code not in UNREAD_COLUMN_CODES
            else each
            for each in sorted(problems, key=lambda problem: problem.row or 0)
        )

    @contextmanager
    def checking(self) -> Iterator[None]:
        """Around a trial of the rows: refuses with its problems and the sheet's, all at once."""
        try:
            yield
        except RefusedError as error:
            raise self._refusal(error.problems) from None
        if self.problems:
            raise self._refusal()

    def checked_rows(self) -> list[Row]:
        if self.problems:
            raise self._refusal()
        return self.rows

    def refuse_example(self) -> None:
        if self.is_example:
            remedy = f"Fill in the first worksheet or, to use the example, give --worksheet {self.worksheet}."
            raise refusal("empty", "Only the template's example has events.", remedy)


def _headers(layout: Layout) -> dict[str, str]:
    headers = {column.name: layout.written[place] for place, column in layout.columns.items()}
    for column in layout.columns.values():
        if column.name in HEAT_COLUMNS.values() and column.unit is None:
            headers = dict.fromkeys(HEAT_COLUMNS.values(), headers[column.name]) | headers
    return headers


def _left_out(table: Table) -> list[str]:
    return [
        f"Left out as {what}: row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:_ROWS_LISTED]))}"
        + (f" and {len(numbers) - _ROWS_LISTED:,} more." if len(numbers) > _ROWS_LISTED else ".")
        for what, numbers in table.left_out.items()
        if what != "empty"
    ]


def parse_sheet(data: bytes, mapping: Mapping | None = None, limits: Limits | None = None) -> Sheet:
    """Refuses a file whose table cannot be made out. Bad columns and cells are returned as `problems`."""
    mapping, limits = mapping or Mapping(), limits or Limits()
    finder = LayoutFinder(mapping)
    grid = read_grid(data, mapping.encoding, limits, finder.score)
    layout = finder.find(grid.worksheets)
    habits = Habits(mapping.decimal, mapping.dates)
    table = Table(layout, mapping, habits)
    if habits.settle():
        del table  # or both readings would be in memory at once
        table = Table(layout, mapping, habits)
    if len(table.rows) > limits.rows:
        raise too_large(f"It has over {limits.rows:,} rows.")
    notes = [*layout.notes, *_left_out(table), *habits.notes]
    unasked_example = is_example(layout.worksheet) and mapping.worksheet is None and len(grid.worksheets) > 1
    if unasked_example:
        notes.append(f"Only the worksheet {layout.worksheet.name} has events, so that was read.")
    problems = layout.problems + table.problems
    return Sheet(grid.format, layout.worksheet.name, table.rows, _headers(layout), notes, problems, unasked_example)


def open_sheet(path: Path, mapping: Mapping | None = None) -> Sheet:
    try:
        if path.stat().st_size > MAX_SHEET_BYTES:
            raise too_large(f"The sheet is over {MAX_SHEET_BYTES >> 20} MiB.")
        with path.open("rb") as file:
            data = file.read(MAX_SHEET_BYTES + 1)  # a pipe has no size to check
    except OSError as error:
        raise refusal("unreadable", f"It cannot be read: {error.strerror}.", "Check its name.") from None
    return parse_sheet(data, mapping)


def read_sheet(path: Path, mapping: Mapping | None = None) -> list[Row]:
    """Every row, under the sheet's own numbers, or a refusal that names every cell that cannot be read."""
    return open_sheet(path, mapping).checked_rows()
