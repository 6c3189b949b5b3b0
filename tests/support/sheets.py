"""Saves a table in each of the formats that clerks use. Cells are texts, numbers, dates or (number, format)."""

import csv
import datetime
import io
from functools import cache

import xlsxwriter
import xlwt

from cerna.ledger.formats.sheets.mapping import Mapping
from cerna.ledger.formats.sheets.reader import parse_sheet
from cerna.ledger.problems import RefusedError
from tests.support.paths import EXAMPLES


def example(name="glulam"):
    return list(csv.reader(io.StringIO((EXAMPLES / f"{name}.csv").read_text("utf-8"))))


def typed(table):
    """As a spreadsheet holds what is typed into it."""

    def cell(text):
        for convert in (float, datetime.date.fromisoformat):
            try:
                return convert(text)
            except ValueError:
                continue
        return text

    return [[cell(text) for text in line] for line in table]


def as_csv(table, separator=",", encoding="utf-8", **dialect):
    file = io.StringIO()
    csv.writer(file, delimiter=separator, **dialect).writerows(table)
    return file.getvalue().encode(encoding)


def _cells(table):
    for row, line in enumerate(table):
        for place, cell in enumerate(line):
            if cell != "":
                usual = "dd/mm/yyyy" if isinstance(cell, datetime.date) else "General"
                yield (row, place, *(cell if isinstance(cell, tuple) else (cell, usual)))


def as_xlsx(table, others=None, then=None, **options):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, options) as book:
        styles = {}
        for name, lines in {**(others or {}), "Hoja1": table}.items():
            sheet = book.add_worksheet(name)
            for row, place, value, code in _cells(lines):
                if code not in styles:
                    styles[code] = book.add_format({"num_format": code})
                sheet.write(row, place, value, styles[code])
        if then:
            then(sheet)
    return file.getvalue()


def as_xls(table):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet, style = book.add_sheet("Hoja1"), cache(lambda code: xlwt.easyxf(num_format_str=code))
    for row, place, value, code in _cells(table):
        sheet.write(row, place, value, style(code))
    book.save(file)
    return file.getvalue()


def read(data, **options):
    sheet = parse_sheet(data.encode() if isinstance(data, str) else data, Mapping(**options))
    return [row.cells for row in sheet.checked_rows()]


def problems(data, **options):
    try:
        read(data, **options)
    except RefusedError as error:
        return error.problems
    raise AssertionError("it was read")


def places(data, **options):
    return [(problem.code, problem.row, problem.field) for problem in problems(data, **options)]
