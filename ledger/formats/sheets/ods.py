"""Reads .ods as a stream. Repeated empty rows and cells are counted, never built."""

import re

from cerna.ledger.events.kinds import plain
from cerna.ledger.formats.sheets.cells import (
    MAX_CELL_CHARACTERS,
    MAX_COLUMNS,
    MAX_WORKSHEETS,
    Budget,
    Cell,
    Number,
    Special,
    Worksheet,
    long_cell,
    too_large,
)
from cerna.ledger.formats.sheets.number_formats import GENERAL, TIME_OF_DAY, exact, formatted
from cerna.ledger.formats.sheets.xml_parts import Attributes, Package

CONTENT_PART = "content.xml"

_CELLS = ("table-cell", "covered-table-cell")
_NOT_CONTENT = ("annotation", "frame", "shapes", "custom-shape", "content-validations")
_SPACES = ("p", "s", "tab", "line-break")
_AFTER_DIGITS = re.compile(r"[0-9\s.,-]+(.*)")


def _count(attributes: Attributes, name: str) -> int:
    return max(1, int(attributes.get(f"table:number-{name}", 1)))


def _cell(attributes: Attributes, text: str) -> Cell:
    kind = attributes.get("office:value-type")
    if attributes.get("calcext:value-type") == "error":
        return Special("error", f"Its formula gives {text[:20]}")
    if kind == "percentage":
        return formatted(float(attributes["office:value"]), "0%", False)
    if kind in ("float", "currency"):
        value = float(attributes["office:value"])
        digits = plain(exact(value))
        if text in (digits, ""):
            return formatted(value, GENERAL, False)
        unit = _AFTER_DIGITS.fullmatch(text)
        is_padded = digits.isdecimal() and not re.search(r"[.,#]|[0-9]\s[0-9]|E\+", text)
        return Number(digits, text if is_padded else "", unit[1] if unit else "")
    if kind == "date":
        return Special("date", attributes["office:date-value"][:10])
    if kind == "boolean":
        return attributes["office:boolean-value"]
    return TIME_OF_DAY if kind == "time" else text or attributes.get("office:string-value", "").strip()


class _Tables:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.worksheets: list[Worksheet] = []
        self.hidden_styles: set[str] = set()
        self.merges: list[tuple[int, int, int]] = []
        self.style, self.number, self.repeats, self.place, self.skipping = "", 1, 1, 0, 0
        self.cells: dict[int, Cell] = {}
        self.cell: Attributes | None = None
        self.pieces: list[str] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        if self.skipping or tag in _NOT_CONTENT:
            self.skipping += 1
        elif tag in _CELLS:
            self.cell, self.pieces = attributes, []
        elif tag in _SPACES:
            self.text(" ")
        elif tag == "table-row":
            self.cells, self.place, self.repeats = {}, 0, _count(attributes, "rows-repeated")
        elif tag == "table":
            hidden = attributes.get("table:style-name") in self.hidden_styles
            self.worksheets.append(Worksheet(attributes.get("table:name", ""), hidden))
            self.number, self.merges = 1, []
            if len(self.worksheets) > MAX_WORKSHEETS:
                raise too_large(f"It has over {MAX_WORKSHEETS} worksheets.")
        elif tag == "style":
            self.style = attributes.get("style:name", "")
        elif tag == "table-properties" and attributes.get("table:display") == "false":
            self.hidden_styles.add(self.style)

    def text(self, piece: str) -> None:
        if self.cell is not None and not self.skipping:
            self.pieces.append(piece)

    def end(self, tag: str) -> None:
        if self.skipping:
            self.skipping -= 1
        elif tag in _CELLS and self.cell is not None:
            self._close_cell(self.cell, covered=tag != "table-cell")
        elif tag == "table-row":
            self.budget.add(self.worksheets[-1], self.number, self.cells, self.repeats)
            self.number += self.repeats
        elif tag == "table":
            self.budget.merge_down(self.worksheets[-1], self.merges)

    def _close_cell(self, attributes: Attributes, covered: bool) -> None:
        text, repeats = "".join(self.pieces).strip(), _count(attributes, "columns-repeated")
        if len(text) > MAX_CELL_CHARACTERS:
            raise long_cell(self.number)
        if not covered and (cell := _cell(attributes, text)):
            # One past the limit is enough for the row to be refused.
            self.cells.update(dict.fromkeys(range(self.place, self.place + min(repeats, MAX_COLUMNS + 1)), cell))
            if len(self.cells) > MAX_COLUMNS:
                self.budget.add(self.worksheets[-1], self.number, self.cells)
            if (span := _count(attributes, "rows-spanned")) > 1:
                self.merges.append((self.number, self.number + span - 1, self.place))
        self.cell, self.place = None, self.place + repeats


def read_ods(package: Package, budget: Budget) -> list[Worksheet]:
    tables = _Tables(budget)
    package.parse(CONTENT_PART, tables.start, tables.end, tables.text)
    return tables.worksheets
