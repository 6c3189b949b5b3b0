"""Reads a CSV sheet into rows."""

import codecs
import csv
import io
import re
import unicodedata
from pathlib import Path

from cerna.ledger.drafting.rows import Row, all_columns
from cerna.ledger.events.kinds import Quantity, shown
from cerna.ledger.problems import Problem, RefusedError, refusal

MAX_SHEET_BYTES = 256 * 1024 * 1024

_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")


def _text_of(path: Path) -> str:
    try:
        if path.stat().st_size > MAX_SHEET_BYTES:
            raise refusal("too_large", f"The sheet is over {MAX_SHEET_BYTES >> 20} MiB.", "Split it.")
        data = path.read_bytes()
        return data.decode("utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
    except OSError as error:
        raise refusal("unreadable", f"It cannot be read: {error.strerror}.", "Check its name.") from None
    except UnicodeDecodeError:
        raise refusal("unreadable", "It is not UTF-8 text.", "Save it as 'CSV UTF-8'.") from None


def read_sheet(path: Path) -> list[Row]:
    text = unicodedata.normalize("NFC", _text_of(path))
    delimiter = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    try:
        table = [[cell.strip() for cell in line] for line in csv.reader(io.StringIO(text, ""), delimiter=delimiter)]
    except csv.Error as error:
        raise refusal("unreadable", f"It is not valid CSV: {error}.", "Save it again as CSV.") from None
    lines = [(number, line) for number, line in enumerate(table, 1) if any(line)]
    if not lines:
        raise refusal("empty", "The sheet is empty.", "Give it a header and one event a row.")
    header_row, header = lines[0][0], [name.lower() for name in lines[0][1]]
    problems = [
        Problem("unknown_column", f"{shown(name)} is unknown or repeated.", "Rename or remove it.", name, header_row)
        for name in dict.fromkeys(header)
        if name and (name not in all_columns() or header.count(name) > 1)
    ]
    problems += [
        Problem("unknown_column", "A cell has no header above it.", "Quote cells that hold the separator.", row=number)
        for number, line in lines[1:]
        if any(cell and (place >= len(header) or not header[place]) for place, cell in enumerate(line))
    ]
    if problems:
        raise RefusedError(problems)
    rows = [
        Row(number, {name: cell for name, cell in zip(header, line, strict=False) if cell})
        for number, line in lines[1:]
    ]
    if delimiter != ",":
        _refuse_ambiguous_numbers(rows)
    return rows


def _refuse_ambiguous_numbers(rows: list[Row]) -> None:
    if problems := [
        Problem(
            "ambiguous_number",
            f"{cell} may be thousands or decimals.",
            "Remove the point or add a 0.",
            name,
            row.number,
        )
        for row in rows
        for name, cell in row.cells.items()
        if isinstance(all_columns()[name], Quantity) and _THOUSANDS_OR_DECIMALS.fullmatch(cell)
    ]:
        raise RefusedError(problems)
