"""Worksheets that are filled a row at a time. Each cell written comes back as a reference for formulas."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name

from cerna.ledger.language.words import catalogue
from cerna.ledger.reports.workbook.expressions import Expression
from cerna.ledger.reports.xlsx_text import write_text
from cerna.ledger.views.wording import field_name

_FIRST_ROW = 3  # under the title, its note and the headings
_WIDTHS = {
    "entry": 9,
    "source_entry": 10,
    "lot": 18,
    "species": 23,
    "factor": 30,
    "type": 16,
    "loading": 20,
    "unit": 16,
}
_USUAL_WIDTH, _REASONS_WIDTH = 14, 90
_COLUMNS_A_PAGE = 16
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "note": {"font_color": "#555555"},
    "paragraph": {"text_wrap": True, "valign": "top"},
    "heading": {"bold": True, "text_wrap": True, "valign": "vcenter", "align": "center", "bg_color": "#E3EAE0"},
    "label": {"align": "left", "indent": 1},
    "input": {"font_color": "#0000C0", "bg_color": "#FFF9E5", "align": "right"},
    "figure": {"num_format": "#,##0.000", "align": "right"},
    "mean": {"num_format": "#,##0.000", "align": "right", "bold": True, "bottom": 1},
    "factor": {"num_format": "0.000###", "align": "right"},
    "verdict": {"align": "center"},
    "result": {"num_format": "#,##0", "align": "right", "bold": True},
}


class Book:
    def __init__(self, workbook: Workbook, language: str) -> None:
        self.workbook, self.language = workbook, language
        self.words = catalogue("workbook", language)
        self.styles = {name: workbook.add_format(style) for name, style in _STYLES.items()}


class Sheet:
    def __init__(self, book: Book, name: str) -> None:
        self.book, self.title = book, book.words[f"sheet.{name}"]
        self.worksheet = book.workbook.add_worksheet(self.title)
        self.prefix = f"'{self.title}'!"
        self.worksheet.set_landscape()
        self.worksheet.set_paper(9)  # A4
        self.worksheet.fit_to_pages(1, 0)

    def put(self, row: int, column: int, content: Expression | Decimal | float | str | None, style: str) -> Expression:
        """Only an Expression becomes a formula. A string is text, whatever it begins with."""
        look, value = self.book.styles[style], float(content) if isinstance(content, Decimal) else content
        if isinstance(value, Expression):
            formula, value = value.text.replace(self.prefix, ""), value.value
            self.worksheet.write_formula(row, column, formula, look, value or ("" if value == "" else 0))
        elif value is None:
            self.worksheet.write_blank(row, column, None, look)
        elif isinstance(value, str):
            write_text(self.worksheet, row, column, value, look)
        else:
            self.worksheet.write_number(row, column, value, look)
        return Expression(f"{self.prefix}{xl_col_to_name(column)}{row + 1}", value)


class Table(Sheet):
    """A column is `key` or `key|unit`. Its heading is the catalogue's word for the key, or the field's name."""

    def __init__(self, book: Book, name: str, columns: Sequence[str]) -> None:
        super().__init__(book, name)
        self.row = _FIRST_ROW - 1
        self.columns: dict[str, int] = {}
        self.values: dict[str, list[Any]] = {}
        self.put(0, 0, self.title, "title")
        self.put(1, 0, book.words[f"note.{name}"], "note")
        self.worksheet.set_row(self.row, 62)
        for place, column in enumerate(columns):
            key, _, unit = column.partition("|")
            self.columns[key], self.values[key] = place, []
            heading = book.words.get(f"column.{key}") or field_name(key, book.language)
            self.put(self.row, place, f"{heading}\n{unit}".strip(), "heading")
            width = _REASONS_WIDTH if key == "reasons" else _WIDTHS.get(key, _USUAL_WIDTH)
            self.worksheet.set_column(place, place, width)
        self.worksheet.freeze_panes(_FIRST_ROW, self.columns.get("lot", 0) + 1)
        self.worksheet.repeat_rows(self.row)
        self.worksheet.repeat_columns(0, self.columns.get("lot", 0))
        self.worksheet.fit_to_pages(len(columns) // _COLUMNS_A_PAGE + 1, 0)

    def add_row(self, **labels: str | int | None) -> None:
        self.row += 1
        for values in self.values.values():
            values.append(None)
        for key, label in labels.items():
            self.set(key, label, "label")

    def set(self, key: str, content: Expression | Decimal | float | str | None, style: str = "figure") -> Expression:
        cell = self.put(self.row, self.columns[key], content, style)
        self.values[key][-1] = cell.value
        return cell

    def span(self, key: str, rows: int | None = None, above: int = 0) -> Expression:
        """A whole column or, with `rows`, that many of its cells, ending `above` rows before the current one."""
        values, letter = self.values[key], xl_col_to_name(self.columns[key])
        end = len(values) - above
        start = 0 if rows is None else end - rows
        first, last = _FIRST_ROW + start + 1, _FIRST_ROW + max(end, 1)
        return Expression(f"{self.prefix}{letter}{first}:{letter}{last}", values[start:end])

    def name_rows(self, name: str) -> None:
        last = xl_col_to_name(len(self.columns) - 1)
        self.book.workbook.define_name(name, f"={self.prefix}$A${_FIRST_ROW + 1}:${last}${self.row + 1}")
