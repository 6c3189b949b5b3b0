"""Reads Excel 97–2003 workbooks."""

import io
from typing import Any

import xlrd

from cerna.ledger.formats.sheets.cells import MAX_WORKSHEETS, Budget, Cell, Special, Worksheet, damaged, too_large
from cerna.ledger.formats.sheets.number_formats import BUILT_IN, GENERAL, formatted
from cerna.ledger.problems import RefusedError, refusal

_ENCRYPTED_XLSX = "EncryptedPackage".encode("utf-16-le")


def _locked() -> RefusedError:
    return refusal("unreadable", "The workbook has a password.", "Save a copy without one.")


def _cell(book: Any, cell: Any) -> Cell:
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        key = book.xf_list[cell.xf_index].format_key
        code = BUILT_IN.get(key) or (key in book.format_map and book.format_map[key].format_str) or GENERAL
        return formatted(cell.value, code, bool(book.datemode))
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Special("error", f"Its formula gives {xlrd.error_text_from_code.get(cell.value, 'an error')}")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return "true" if cell.value else "false"
    return str(cell.value).strip()


def _worksheet(book: Any, index: int, budget: Budget) -> Worksheet:
    sheet = book.sheet_by_index(index)
    worksheet = Worksheet(sheet.name, bool(sheet.visibility))
    for row in range(sheet.nrows):
        filled = (place for place, value in enumerate(sheet.row_values(row)) if value != "")
        cells = {place: cell for place in filled if (cell := _cell(book, sheet.cell(row, place)))}
        budget.add(worksheet, row + 1, cells)
    budget.merge_down(worksheet, [(first + 1, end, place) for first, end, place, _ in sheet.merged_cells])
    book.unload_sheet(index)
    return worksheet


def read_xls(data: bytes, budget: Budget) -> list[Worksheet]:
    if _ENCRYPTED_XLSX in data:
        raise _locked()
    try:
        with xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
        ) as book:
            if book.nsheets > MAX_WORKSHEETS:
                raise too_large(f"It has over {MAX_WORKSHEETS} worksheets.")
            return [_worksheet(book, index, budget) for index in range(book.nsheets)]
    except RefusedError:
        raise
    except Exception as error:  # xlrd meets a damaged file with errors of every class
        raise (_locked() if "encrypted" in str(error) else damaged(str(error) or "it ends too soon")) from None
