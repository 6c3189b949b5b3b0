"""Tells a file's format from its content, whatever its name, and reads its cells."""

from msgspec import Struct

from cerna.ledger.formats.sheets.cells import MAX_SHEET_BYTES, Budget, Limits, Worksheet, too_large
from cerna.ledger.formats.sheets.delimited import HeaderScore, read_delimited
from cerna.ledger.formats.sheets.encoding import decode
from cerna.ledger.formats.sheets.ods import CONTENT_PART, read_ods
from cerna.ledger.formats.sheets.xlsx import WORKBOOK_PART, read_xlsx
from cerna.ledger.formats.sheets.xml_parts import Package
from cerna.ledger.problems import RefusedError, refusal

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1")
_OTHER_FILES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a photo",
    b"\x1f\x8b": "a gzip archive",
}


class Grid(Struct, frozen=True):
    format: str  # csv, tsv, xlsx, xls or ods
    worksheets: list[Worksheet]


def _not_a_sheet(what: str) -> RefusedError:
    return refusal("unreadable", f"It is {what}, not a sheet.", "Save the table as .xlsx, .ods or CSV.")


def is_workbook(data: bytes) -> bool:
    try:
        parts = Package(data, Limits()).parts if data.startswith(_ZIP) else {}
    except RefusedError:
        return False
    return data.startswith(_COMPOUND_FILE) or WORKBOOK_PART in parts or CONTENT_PART in parts


def read_grid(data: bytes, encoding: str | None, limits: Limits, score: HeaderScore) -> Grid:
    if len(data) > MAX_SHEET_BYTES:
        raise too_large(f"The sheet is over {MAX_SHEET_BYTES >> 20} MiB.")
    budget = Budget(limits)
    if data.startswith(_ZIP):
        package = Package(data, limits)
        if WORKBOOK_PART in package.parts:
            return Grid("xlsx", read_xlsx(package, budget))
        if CONTENT_PART in package.parts:
            return Grid("ods", read_ods(package, budget))
        raise _not_a_sheet("a zip archive, or a workbook in another format (.xlsb, .numbers)")
    if data.startswith(_COMPOUND_FILE):
        from cerna.ledger.formats.sheets.xls import read_xls  # few sheets need its library

        return Grid("xls", read_xls(data, budget))
    if what := next((what for magic, what in _OTHER_FILES.items() if data.startswith(magic)), None):
        raise _not_a_sheet(what)
    text = decode(data, encoding)
    if text[:200].lstrip().startswith(("<", "{")):
        raise _not_a_sheet("a web page, XML or JSON")
    if "\x00" in text[:1000].rstrip("\x00"):
        raise _not_a_sheet("a binary file")
    worksheet, separator = read_delimited(text, budget, score)
    return Grid("tsv" if separator == "\t" else "csv", [worksheet])
