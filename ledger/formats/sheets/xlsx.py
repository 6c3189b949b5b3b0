"""Reads .xlsx as a stream, keeping what libraries for values alone drop: error cells and number formats."""

import posixpath
import re
from functools import lru_cache

from cerna.ledger.formats.sheets.cells import (
    MAX_CELL_CHARACTERS,
    MAX_WORKSHEETS,
    Budget,
    Cell,
    Special,
    Worksheet,
    damaged,
    long_cell,
    too_large,
)
from cerna.ledger.formats.sheets.number_formats import BUILT_IN, GENERAL, formatted
from cerna.ledger.formats.sheets.xml_parts import Attributes, Package

WORKBOOK_PART = "xl/workbook.xml"

_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_RANGE = re.compile(r"([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})")
_NOT_CALCULATED = Special("error", "Its formula was saved without a result")
_formatted = lru_cache(maxsize=4096)(formatted)


@lru_cache(maxsize=1024)
def _place(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError("a cell has no proper address")
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1


class _Texts:
    """Gathers the text of a string or a value, less the phonetic hints."""

    def __init__(self) -> None:
        self.pieces: list[str] = []
        self.wanted = self.phonetic = False

    def text(self, piece: str) -> None:
        if self.wanted and not self.phonetic:
            self.pieces.append(piece)

    def taken(self, row: int | None) -> str:
        text = "".join(self.pieces)
        self.pieces.clear()
        if len(text) > MAX_CELL_CHARACTERS:
            raise long_cell(row)
        return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


class _SharedStrings(_Texts):
    def __init__(self, most: int) -> None:
        super().__init__()
        self.strings: list[str] = []
        self.most = most

    def start(self, tag: str, _attributes: Attributes) -> None:
        self.wanted = tag == "t"
        self.phonetic |= tag == "rPh"

    def end(self, tag: str) -> None:
        self.wanted = False
        self.phonetic &= tag != "rPh"
        if tag == "si":
            self.strings.append(self.taken(None))
            if len(self.strings) > self.most:
                raise too_large(f"It has over {self.most:,} texts.")


class _Cells(_Texts):
    def __init__(self, book: "_Book", worksheet: Worksheet) -> None:
        super().__init__()
        self.book, self.worksheet = book, worksheet
        self.merges: list[tuple[int, int, int]] = []
        self.number, self.place, self.has_formula = 0, -1, False
        self.cells: dict[int, Cell] = {}
        self.attributes: Attributes = {}

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            self.attributes, self.has_formula = attributes, False
            self.place = _place(attributes["r"].rstrip("0123456789")) if "r" in attributes else self.place + 1
        elif tag in ("v", "t"):
            self.wanted = True
        elif tag == "row":
            self.number, self.place, self.cells = int(attributes.get("r", self.number + 1)), -1, {}
        elif tag == "f":
            self.has_formula = True
        elif tag == "rPh":
            self.phonetic = True
        elif tag == "mergeCell" and (merge := _RANGE.fullmatch(attributes.get("ref", ""))):
            self.merges.append((int(merge[2]), int(merge[3]), _place(merge[1])))

    def end(self, tag: str) -> None:
        self.wanted = False
        if tag == "c":
            if (self.pieces or self.has_formula) and (cell := self._cell()):
                self.cells[self.place] = cell
        elif tag == "row":
            self.book.budget.add(self.worksheet, self.number, self.cells)
        elif tag == "rPh":
            self.phonetic = False

    def _cell(self) -> Cell:
        text, kind, book = self.taken(self.number), self.attributes.get("t", "n"), self.book
        if kind == "n":
            # Programs that cannot calculate leave nothing or 0, and ask for a calculation on opening.
            if self.has_formula and (not text or (text == "0" and book.uncalculated)):
                return _NOT_CALCULATED
            return _formatted(float(text), book.formats.get(self.attributes.get("s", "0"), GENERAL), book.from_1904)
        if kind == "e":
            return Special("error", f"Its formula gives {text[:20]}")
        if kind == "b":
            return "true" if text in ("1", "true") else "false"
        if kind == "d":
            return Special("date", text[:10])
        text = book.strings[int(text)] if kind == "s" else text
        return "" if text.isspace() else text


class _Book:
    def __init__(self, package: Package, budget: Budget) -> None:
        self.package, self.budget = package, budget
        about = package.elements(WORKBOOK_PART, "sheet", "workbookPr", "calcPr")
        self.sheets = [attributes for tag, attributes in about if tag == "sheet"]
        settings = {name for _, attributes in about for name, value in attributes.items() if value in ("1", "true")}
        self.from_1904, self.uncalculated = "date1904" in settings, "fullCalcOnLoad" in settings
        related = [each for _, each in package.elements("xl/_rels/workbook.xml.rels", "Relationship")]
        self.parts = {
            each.get("Id"): (
                each.get("Type", "").rpartition("/")[2],
                posixpath.normpath(posixpath.join("/xl", each.get("Target", ""))).lstrip("/"),
            )
            for each in related
        }
        by_kind, shared = dict(self.parts.values()), _SharedStrings(budget.limits.cells)
        if "sharedStrings" in by_kind:
            package.parse(by_kind["sharedStrings"], shared.start, shared.end, shared.text)
        self.strings = shared.strings
        self.formats = self._formats(by_kind["styles"]) if "styles" in by_kind else {}

    def _formats(self, part: str) -> dict[str, str]:
        """Each cell style's number format."""
        codes, section = {str(number): code for number, code in BUILT_IN.items()}, ""
        used: list[str] = []
        for tag, attributes in self.package.elements(part, "numFmt", "cellXfs", "cellStyleXfs", "dxfs", "xf"):
            if tag == "numFmt" and not section:
                codes[attributes.get("numFmtId", "")] = attributes.get("formatCode", GENERAL)
            elif tag == "xf" and section == "cellXfs":
                used.append(attributes.get("numFmtId", "0"))
            elif tag not in ("xf", "numFmt"):
                section = tag
        return {str(style): codes.get(number, GENERAL) for style, number in enumerate(used)}

    def worksheet(self, sheet: Attributes) -> Worksheet:
        worksheet = Worksheet(sheet.get("name", ""), sheet.get("state", "visible") != "visible")
        part = self.parts.get(next((value for name, value in sheet.items() if name.endswith(":id")), ""))
        if part is None:
            raise damaged(f"the worksheet {worksheet.name} is missing")
        if part[0] == "worksheet":
            cells = _Cells(self, worksheet)
            self.package.parse(part[1], cells.start, cells.end, cells.text)
            self.budget.merge_down(worksheet, cells.merges)
        return worksheet


def read_xlsx(package: Package, budget: Budget) -> list[Worksheet]:
    book = _Book(package, budget)
    if len(book.sheets) > MAX_WORKSHEETS:
        raise too_large(f"It has over {MAX_WORKSHEETS} worksheets.")
    return [book.worksheet(sheet) for sheet in book.sheets]
