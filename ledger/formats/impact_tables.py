"""The user's own table of impacts per unit: a row for each flow, and a column for each category."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from pathlib import Path

from cerna.ledger.events.kinds import shown
from cerna.ledger.footprint.categories import CATEGORIES
from cerna.ledger.footprint.inventory import FLOW_UNITS
from cerna.ledger.formats.sheets.cells import Cell, Limits, Line, Number, column_letters, text_of
from cerna.ledger.formats.sheets.grid import read_grid
from cerna.ledger.formats.sheets.numbers import number_readings
from cerna.ledger.formats.trade.sources import on_disk
from cerna.ledger.problems import Problem, RefusedError, refusal

LIMITS = Limits(rows=1_000, cells=50_000, unpacked_bytes=32 * 1024 * 1024)
MAX_IMPACT_PER_UNIT = Decimal("1e9")

BLANK_HEADERS = ("flow", "unit", *(f"{name} ({category.unit})" for name, category in CATEGORIES.items()))
BLANK_ROWS = tuple(FLOW_UNITS.items())

_REMARKS = ("unit", "source", "note", "notes", "remarks", "comment", "comments")
_AS_THE_BLANK = "Name it as `cerna footprint --blank FILE` does."


def _name(cell: Cell) -> str:
    """A header without its unit, whatever its case or spacing."""
    return re.sub(r"[\s-]+", "_", text_of(cell).partition("(")[0].strip().lower())


def _unit(text: str) -> str:
    return re.sub("[^a-z]", "", text.lower())


def _header_score(cells: Iterable[Cell]) -> int:
    return sum(_name(cell) in ("flow", *CATEGORIES) for cell in cells)


def _readings(cell: Cell) -> dict[str, Decimal]:
    if isinstance(cell, Number):
        return dict.fromkeys(("point", "comma"), Decimal(cell.value))
    return number_readings(text_of(cell).strip().replace("−", "-"))


def _decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The mark of the numbers that can be read only one way, if they agree."""
    marks = {next(iter(readings)) for readings in map(_readings, cells) if len(readings) == 1}
    return marks.pop() if len(marks) == 1 else None


def _number(cell: Cell, mark: str | None) -> Decimal:
    readings = _readings(cell)
    values = {readings[mark]} if mark in readings and mark else set(readings.values())
    if len(values) > 1:
        message = f"{shown(text_of(cell))} may have a decimal mark or a thousands mark."
        raise refusal("ambiguous", message, "Write it with no thousands mark and another decimal, or save as .xlsx.")
    if not values or abs(min(values)) > MAX_IMPACT_PER_UNIT:
        raise refusal("bad_value", f"{shown(text_of(cell))} is not an impact.", "Give a number, or leave it empty.")
    return values.pop()


def _column_faults(number: int, columns: dict[int, str]) -> Iterator[Problem]:
    for place, name in columns.items():
        where = f"column {column_letters(place)}"
        if name not in ("flow", *_REMARKS, *CATEGORIES):
            yield Problem("unknown_column", f"{shown(name)} is not a category.", _AS_THE_BLANK, where, number)
        elif list(columns.values()).count(name) > 1:
            yield Problem("bad_value", f"{name} has two columns.", "Keep one.", where, number)


def _flow(cells: dict[str, Cell], known: Iterable[str]) -> str:
    flow = _name(cells.get("flow", ""))
    if flow not in FLOW_UNITS:
        raise refusal("bad_value", f"{shown(flow)} is not a flow.", _AS_THE_BLANK, "flow")
    if flow in known:
        raise refusal("bad_value", f"{flow} has two rows.", "Keep one.", "flow")
    if "unit" in cells and _unit(text_of(cells["unit"])) != _unit(FLOW_UNITS[flow]):
        remedy = f"Convert the row to impacts per {FLOW_UNITS[flow]}."
        raise refusal("bad_value", f"Cerna counts {flow} in {FLOW_UNITS[flow]}.", remedy, "unit")
    return flow


def _table(lines: list[Line]) -> dict[str, dict[str, Decimal]]:
    start = next((place for place, (_, cells) in enumerate(lines) if _header_score(cells.values()) > 1), None)
    if start is None:
        raise refusal("missing", "It has no row of headers.", "Fill in what `cerna footprint --blank FILE` writes.")
    columns = {place: _name(cell) for place, cell in lines[start][1].items()}
    problems = list(_column_faults(lines[start][0], columns))
    rows = [
        (number, {columns.get(place, ""): cell for place, cell in cells.items() if text_of(cell).strip()})
        for number, cells in lines[start + 1 :]
    ]
    mark = _decimal_mark(cell for _, cells in rows for name, cell in cells.items() if name in CATEGORIES)
    table: dict[str, dict[str, Decimal]] = {}
    for number, cells in (row for row in rows if row[1]):
        try:
            if "" in cells:
                raise refusal("bad_value", "It has more cells than there are headers.", "Check its separators.")
            impacts = table[_flow(cells, table)] = {}
        except RefusedError as error:
            problems += error.at(row=number).problems
            continue
        for name in (name for name in cells if name in CATEGORIES):
            try:
                impacts[name] = _number(cells[name], mark)
            except RefusedError as error:
                problems += error.at(row=number, field=name).problems
    if problems:
        raise RefusedError(problems)
    return table


def read_impact_table(path: Path) -> dict[str, dict[str, Decimal]]:
    """Flow → category → impact of one unit. An empty cell is left out."""
    content = on_disk(path).content()
    try:
        worksheets = read_grid(content, None, LIMITS, _header_score).worksheets
        return _table(next((each.lines for each in worksheets if each.lines and not each.hidden), []))
    except RefusedError as error:
        raise error.at(file=path.name) from None
