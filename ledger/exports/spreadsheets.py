"""Rows as CSV or .xlsx that Excel reads as they were meant. Text stays text, whatever it looks like."""

import csv
import datetime
import io
import re
import tempfile
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import IO, Any

from cerna.ledger.problems import refusal
from cerna.ledger.reports.xlsx_text import write_text

MAX_XLSX_ROWS = 1_048_576  # Excel's own limit, with the header

Cell = str | Decimal | int | datetime.date | None

_MONTH = "(?:jan|ene|xan|feb|mar|apr|abr|ma[yi]|[jx]u[nñl]|aug|ago|se[pt]|o[cu]t|nov|d[ei]c)[a-z]*"
_FIGURES = r"[\d\s.,:/()%€$-]"
_NOT_READ_AS_TEXT = re.compile(
    rf"""\s*[=+\-@'#＝＋－＠]
    | (?=.*\d) {_FIGURES}* (?: (?:{_MONTH}|e\+?|[ap]\.?\s?m\.?) {_FIGURES}* )? $
    | (?:true|false|verdadero|verdadeiro|falso)$""",
    re.IGNORECASE | re.VERBOSE,
)
# An Excel that expects the other separator starts a new cell here, inside the quotes.
_FORMULA_AFTER_SEPARATOR = re.compile(r"""([,;])(?=[\s"]*[=+\-@])""")


def _as_csv(cell: Cell, decimal_mark: str) -> str:
    if isinstance(cell, str):
        guarded = _FORMULA_AFTER_SEPARATOR.sub(r"\1'", cell)
        return f"'{guarded}" if _NOT_READ_AS_TEXT.match(cell) else guarded
    if isinstance(cell, Decimal):
        return f"{cell:f}".replace(".", decimal_mark)
    return "" if cell is None else str(cell)


def write_csv(file: IO[bytes], headers: Sequence[str], rows: Iterable[Sequence[Cell]], language: str) -> None:
    """The byte-order mark tells Excel that it is UTF-8. A `sep=` line would make it ignore the mark."""
    separator, decimal_mark = (",", ".") if language == "en" else (";", ",")
    text = io.TextIOWrapper(file, "utf-8", newline="")
    try:
        text.write("\ufeff")
        writer = csv.writer(text, delimiter=separator)
        writer.writerow(headers)
        writer.writerows([_as_csv(cell, decimal_mark) for cell in row] for row in rows)
    finally:
        text.detach()


def write_xlsx(file: IO[bytes], title: str, headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    write_sheets(file, [(title, headers, rows)])


def write_sheets(file: IO[bytes], sheets: Iterable[tuple[str, Sequence[str], Iterable[Sequence[Cell]]]]) -> None:
    """Writes a workbook with a sheet for each (title, headers, rows)."""
    import xlsxwriter

    with (
        tempfile.TemporaryDirectory() as folder,
        xlsxwriter.Workbook(file, {"constant_memory": True, "tmpdir": folder}) as workbook,
    ):
        for sheet in sheets:
            _add_sheet(workbook, *sheet)


def _add_sheet(workbook: Any, title: str, headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    sheet = workbook.add_worksheet(title)
    text = workbook.add_format({"quote_prefix": True})  # still text after someone edits the cell
    day = workbook.add_format({"num_format": 14})  # the reader's own short date
    sheet.write_row(0, 0, headers, workbook.add_format({"bold": True, "bottom": 1}))
    widths, row = [len(header) for header in headers], 0
    for row, cells in enumerate(rows, 1):
        if row == MAX_XLSX_ROWS:
            message = f"A sheet holds {MAX_XLSX_ROWS - 1:,} rows, and there are more."
            raise refusal("too_many_rows", message, "Ask for CSV, or for one project.")
        for column, cell in enumerate(cells):
            if cell is None:
                continue
            widths[column] = max(widths[column], len(str(cell)))
            if isinstance(cell, str):
                write_text(sheet, row, column, cell, text)
            elif isinstance(cell, datetime.date):
                sheet.write_datetime(row, column, cell, day)
            else:
                sheet.write_number(row, column, cell)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, min(width, 50) + 4)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, row, len(headers) - 1)
