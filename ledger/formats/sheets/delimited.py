"""Reads CSV and TSV."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from cerna.ledger.formats.sheets.cells import (
    HEADER_SEARCH_LINES,
    MAX_CELL_CHARACTERS,
    MAX_COLUMNS,
    Budget,
    Cell,
    Special,
    Worksheet,
    long_cell,
    too_large,
)
from cerna.ledger.problems import refusal

HeaderScore = Callable[[Iterable[Cell]], int]

MAX_LINE_CHARACTERS = 1024 * 1024
MAX_LINES_PER_ROW = 4  # times the row limit, for empty lines: a stray format makes Excel save a million of them

_SEPARATORS = ",;\t|"
_SAMPLE_CHARACTERS = 100_000
_DECLARED = re.compile(r'"?sep=([^\r\n"])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_SHIFTED = Special("error", "The row has more cells than the header, as if a number's comma had split it")


def _lines(text: str) -> Iterator[str]:
    file = io.StringIO(text, "")
    while line := file.readline(MAX_LINE_CHARACTERS):
        if len(line) == MAX_LINE_CHARACTERS:
            raise too_large(f"A line has over {MAX_LINE_CHARACTERS:,} characters.")
        yield line


def _records(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)


def _likeliest_header(sample: str, separator: str, score: HeaderScore) -> tuple[int, int]:
    """Its score and its width."""
    records = islice(filter(any, _records(sample, separator)), HEADER_SEARCH_LINES)
    return max(((score(record[:MAX_COLUMNS]), len(record)) for record in records), default=(0, 0))


def _refuse_swallowed_rows(record: list[str], number: int, separator: str, width: int) -> None:
    for cell in record:
        if len(cell) > MAX_CELL_CHARACTERS:
            raise long_cell(number)
        if ("\n" in cell or "\r" in cell) and cell.count(separator) >= max(width - 1, 2):
            message = "A quotation mark is left open, so one cell holds the rows below."
            raise refusal("unreadable", message, "Close or remove it.").at(row=number)


def read_delimited(text: str, budget: Budget, score: HeaderScore) -> tuple[Worksheet, str]:
    """The lines, and the separator: the declared one, or else the one that gives the best header."""
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]  # its line stays, empty, so that rows keep their numbers
    sample = text[:_SAMPLE_CHARACTERS]
    headers = {each: _likeliest_header(sample, each, score) for each in (declared[1] if declared else _SEPARATORS)}
    separator = max(headers, key=headers.__getitem__)
    width, worksheet, number = headers[separator][1], Worksheet(None), 0
    wide: list[tuple[dict[int, Cell], int]] = []
    try:
        for number, record in enumerate(_records(text, separator), 1):
            if number > MAX_LINES_PER_ROW * budget.limits.rows:
                raise too_large(f"It has over {number - 1:,} lines.")
            whole = "".join(record)
            if len(whole) > MAX_CELL_CHARACTERS or "\n" in whole or "\r" in whole:
                _refuse_swallowed_rows(record, number, separator, width)
            cells: dict[int, Cell] = {place: cell for place, cell in enumerate(record) if cell and not cell.isspace()}
            budget.add(worksheet, number, cells)
            if cells and separator == "," and len(record) > width:
                wide.append((cells, len(record)))
    except csv.Error:
        raise long_cell(number + 1) from None
    # Some programs end every row with a separator: only a row wider than the rest has slipped.
    usual, count = Counter(length for _, length in wide).most_common(1)[0] if wide else (width, 0)
    for cells, length in wide:
        if length > (usual if count > 1 and 2 * count >= len(worksheet.lines) else width):
            cells[length - 1] = _SHIFTED
    return worksheet, separator
