"""What every file format is read into: worksheets of sparse lines, within limits."""

from bisect import bisect_right
from collections.abc import Iterable
from typing import Literal

from msgspec import Struct, field

from cerna.ledger.problems import RefusedError, refusal

MAX_SHEET_BYTES = 256 * 1024 * 1024
MAX_COLUMNS = 256
MAX_CELL_CHARACTERS = 32_767  # as in Excel
MAX_WORKSHEETS = 100
HEADER_SEARCH_LINES = 50


class Limits(Struct, frozen=True):
    """For a whole file, all its worksheets together. Empty rows and cells do not count."""

    rows: int = 1_000_000
    cells: int = 20_000_000
    unpacked_bytes: int = 1024 * 1024 * 1024


class Number(Struct, frozen=True, gc=False):
    """A workbook's number, which needs no guess about its marks."""

    value: str  # with a decimal point; 12 for a cell that shows 12 %
    shown: str = ""  # where its format adds zeros or letters
    unit: str = ""  # what its format writes after it


class Special(Struct, frozen=True, gc=False):
    kind: Literal["date", "error"]
    text: str  # an ISO date, or what is wrong


class Merged(Struct, frozen=True, gc=False):
    """Lies under a cell that was merged downwards."""

    cell: "Cell"


Cell = str | Number | Special | Merged
Line = tuple[int, dict[int, Cell]]  # a row's number from 1, and its filled cells by column from 0


class Worksheet(Struct):
    name: str | None
    hidden: bool = False
    lines: list[Line] = field(default_factory=list)


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Merged):
        return text_of(cell.cell)
    return cell.text if isinstance(cell, Special) else cell.shown or cell.value


def column_letters(place: int) -> str:
    return (column_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def too_large(message: str) -> RefusedError:
    return refusal("too_large", message, "Split the file, or remove what is not an event.")


def damaged(why: object) -> RefusedError:
    return refusal("unreadable", f"The workbook is damaged: {str(why)[:200]}.", "Open it and save it again.")


class Budget:
    """Counts what a file holds as it is read, so that one past a limit is refused there and then."""

    def __init__(self, limits: Limits) -> None:
        self.limits, self._rows, self._cells = limits, 0, 0

    def spend(self, rows: int, cells: int) -> None:
        self._rows += rows
        self._cells += cells
        if self._rows > self.limits.rows + HEADER_SEARCH_LINES:
            raise too_large(f"It has over {self.limits.rows:,} rows.")
        if self._cells > self.limits.cells:
            raise too_large(f"It has over {self.limits.cells:,} filled cells.")

    def add(self, worksheet: Worksheet, number: int, cells: dict[int, Cell], repeats: int = 1) -> None:
        if not cells:
            return
        if max(cells) >= MAX_COLUMNS:
            raise too_large(f"It has a cell beyond column {MAX_COLUMNS}.").at(row=number)
        self.spend(repeats, repeats * len(cells))
        worksheet.lines.append((number, cells))
        if repeats > 1:
            worksheet.lines += [(number + more, dict(cells)) for more in range(1, repeats)]

    def merge_down(self, worksheet: Worksheet, merges: Iterable[tuple[int, int, int]]) -> None:
        """Gives each (first row, last row, column) its top cell in the rows below, as the clerk sees it."""
        lines = worksheet.lines
        numbers = [number for number, _ in lines]
        for first, last, place in merges:
            start, end = bisect_right(numbers, first), bisect_right(numbers, last)
            top = lines[start - 1][1].get(place) if start and numbers[start - 1] == first else None
            if top is not None and end > start:
                self.spend(0, end - start)
                under = top if isinstance(top, Merged) else Merged(top)
                for _, cells in lines[start:end]:
                    cells[place] = under


def long_cell(row: int | None) -> RefusedError:
    remedy = "Shorten it, or close the quotation mark that is open."
    return refusal("too_large", f"A cell has over {MAX_CELL_CHARACTERS:,} characters.", remedy).at(row=row)
