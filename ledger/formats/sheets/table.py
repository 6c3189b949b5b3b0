"""Turns the lines under a header into rows."""

import re
from collections import defaultdict
from decimal import Decimal
from functools import lru_cache

from cerna.ledger.drafting.rows import Row, columns_of
from cerna.ledger.events.catalogue import event_types
from cerna.ledger.events.kinds import BadValueError, Day, Kind, Many, plain
from cerna.ledger.formats.sheets.cells import MAX_COLUMNS, Cell, Number, Special, text_of
from cerna.ledger.formats.sheets.habits import AmbiguousError, Habits
from cerna.ledger.formats.sheets.headers import WEIGHINGS, Column, column_kinds, own_unit, without_unit
from cerna.ledger.formats.sheets.layout import Layout
from cerna.ledger.formats.sheets.mapping import PLACEHOLDER, Mapping
from cerna.ledger.formats.sheets.values import CellReader
from cerna.ledger.formats.sheets.vocabulary import key, tidy, tokens, words
from cerna.ledger.problems import Problem

# Follows an amount or a date that could not be read, so that the planner refuses the row instead of using it.
UNREAD = "?"

_REMEMBERED_CELLS = 16_384  # a column
_Reading = tuple[str, str, BadValueError | None]


class _Readers:
    """A column's cells repeat, so each different one is read once."""

    def __init__(self, reader: CellReader) -> None:
        self._reader = reader
        self.read = lru_cache(_REMEMBERED_CELLS)(self._read)

    def _read(self, cell: Cell) -> _Reading:
        try:
            return (*self._reader.read(cell), None)
        except BadValueError as error:
            spoilt = self._reader.unit or isinstance(self._reader.kind, Day | Many)
            text = tidy(text_of(cell))[:200] + (UNREAD if spoilt else "")
            return self._reader.column.name, text, error.with_traceback(None)


def _in_pattern(cell: Cell) -> str:
    """A workbook's 27.125 must not look like thousands once it is inside a text."""
    text = tidy(text_of(cell))
    return f"{text}0" if isinstance(cell, Number) and re.fullmatch(r"[0-9]+\.[0-9]{3}", text) else text


class Table:
    """One reading of the lines, under the habits known so far."""

    def __init__(self, layout: Layout, mapping: Mapping, habits: Habits) -> None:
        self.layout, self.mapping, self.habits = layout, mapping, habits
        self.rows: list[Row] = []
        self.problems: list[Problem] = []
        self.left_out: dict[str, list[int]] = defaultdict(list)  # rows' numbers, by what they are
        kinds = column_kinds()
        self._fills = dict(enumerate(mapping.fill, MAX_COLUMNS))
        self._columns = layout.columns | {
            place: without_unit(name) if "{" in str(mapping.fill[name]) else Column(name, own_unit(name, kinds[name]))
            for place, name in self._fills.items()
        }
        self._places = {key(header): place for place, header in layout.written.items()}
        patterns = [value for value in mapping.fill.values() if isinstance(value, str)]
        self._quoted_places = {self._places[key(header)] for each in patterns for header in PLACEHOLDER.findall(each)}
        self._amounts = {name for name, kind in kinds.items() if own_unit(name, kind)}
        self._type_places = [place for place, column in self._columns.items() if column.name == "type"]
        self._by_kind: dict[tuple[int, Kind], _Readers] = {}
        self._by_type: dict[str, dict[int, _Readers]] = {}
        self._sums: dict[str, Decimal] = defaultdict(Decimal)
        self._summed_rows = 0
        skipped = {
            self._places[key(header)]: {tidy(mark).casefold() for mark in marks}
            for header, marks in mapping.skip.items()
        }
        for number, cells in layout.body:
            if skipped and any(tidy(text_of(cells.get(at, ""))).casefold() in marks for at, marks in skipped.items()):
                self.left_out["the mapping asks"].append(number)
            else:
                self._add(number, cells)

    def _readers(self, type_name: str) -> dict[int, _Readers]:
        type_name = type_name if type_name in event_types() else ""
        if type_name not in self._by_type:
            kinds = column_kinds() | (columns_of(type_name) if type_name else {})
            for place, column in self._columns.items():
                if (place, kind := kinds[column.name]) not in self._by_kind:
                    renamed = self.mapping.values.get(column.name, {})
                    self._by_kind[place, kind] = _Readers(CellReader(column, kind, self.habits, renamed))
            self._by_type[type_name] = {
                place: self._by_kind[place, kinds[column.name]] for place, column in self._columns.items()
            }
        return self._by_type[type_name]

    def _filled(self, name: str, cells: dict[int, Cell]) -> Cell:
        value = self.mapping.fill[name]
        if not isinstance(value, str):
            return str(value) if type(value) not in (int, Decimal) else Number(plain(Decimal(value)))
        pieces = PLACEHOLDER.split(value)
        quoted = [cells.get(self._places[key(header)], "") for header in pieces[1::2]]
        if len(quoted) == 1 and not pieces[0] + pieces[2]:
            return quoted[0]
        if error := next((cell for cell in quoted if isinstance(cell, Special) and cell.kind == "error"), None):
            return error
        pieces[1::2] = map(_in_pattern, quoted)
        return "".join(pieces) if all(pieces[1::2]) else Special("error", f"A cell for {value} is empty")

    def _add(self, number: int, cells: dict[int, Cell]) -> None:
        fills = {place: self._filled(name, cells) for place, name in self._fills.items()}
        untyped, type_name = self._readers(""), ""
        for place in self._type_places:
            type_name = type_name or untyped[place].read(cells.get(place) or fills.get(place, ""))[1]
        readers = self._readers(type_name)
        row: dict[str, str] = {}
        errors: dict[str, BadValueError] = {}
        for place, cell in cells.items():
            if place in readers:
                name, text, error = readers[place].read(cell)
                if text and row.setdefault(name, text) is not text:
                    error = BadValueError("Another column gives it too.", "Give it once.")
                if error:
                    errors[name] = error
        if (row.get("type", type_name) not in event_types() or "date" not in row or "date" in errors) and (
            what := self._not_an_event(number, cells, row)
        ):
            self.left_out[what].append(number)
            return
        for place, cell in fills.items():
            if self._fills[place] not in row:
                name, text, error = readers[place].read(cell)
                row |= {name: text} if text else {}
                errors |= {name: error} if error else {}
        if "gross" in row or "tare" in row:
            _weigh(row, errors)
        self.rows.append(Row(number, row))
        self.problems += [
            Problem(
                each.code if isinstance(each, AmbiguousError) else "bad_value", each.message, each.remedy, name, number
            )
            for name, each in errors.items()
        ]

    def _not_an_event(self, number: int, cells: dict[int, Cell], row: dict[str, str]) -> str | None:
        """What a line without a proper type or date is, if it is plainly something else."""
        texts = {place: text for place, cell in cells.items() if (text := tidy(text_of(cell)))}
        if not any(map(tokens, texts.values())):
            return "empty"  # a ruled line
        if not row and self._quoted_places.isdisjoint(texts):
            return "rows with only ignored cells" if not self.layout.ignored.isdisjoint(texts) else "empty"
        if all(key(text) == key(self.layout.written.get(place, "")) for place, text in texts.items()):
            return "repeated headers"
        labels = [text for name, text in row.items() if name not in self._amounts]
        if row.get("type") in event_types():
            return None
        # A customer called Total, in a column that is not read, does not make its row one.
        telling = [text for place, text in texts.items() if place in self._columns or place == min(texts)]
        first_words = [tokens(text)[:1] for text in telling]
        says_total = any(word in words("totals") for first in first_words for word in first)
        if (says_total and len(labels) <= 2 and not re.fullmatch(r"[0-9-]{10}", row.get("date", ""))) or (
            not labels and "date" not in self.mapping.fill and self._adds_up(row)
        ):
            return "totals"
        only = next(iter(texts.values()))
        is_last = number >= self.layout.body[-min(3, len(self.layout.body))][0]
        if len(texts) == 1 and labels and (only.startswith("#") or (is_last and len(only.split()) >= 3)):
            return "remarks"
        return None

    def _adds_up(self, totals: dict[str, str]) -> bool:
        for row in self.rows[self._summed_rows :]:
            for name in self._amounts.intersection(row.cells):
                if row.cells[name][-1].isdecimal():
                    self._sums[name] += Decimal(row.cells[name])
        self._summed_rows = len(self.rows)
        amounts = {name: text for name, text in totals.items() if name not in WEIGHINGS}
        return all(plain(self._sums[name]) == text for name, text in amounts.items()) and bool(amounts)


def _weigh(row: dict[str, str], errors: dict[str, BadValueError]) -> None:
    """Gross less tare is the load."""
    gross, tare = row.pop("gross", None), row.pop("tare", None)
    if errors.keys() & {"gross", "tare", "mass_t"}:
        row["mass_t"] = UNREAD
    elif gross is None or tare is None:
        if "mass_t" not in row:
            errors["tare" if gross else "gross"] = BadValueError("Only one weighing is given.", "Give gross and tare.")
    elif Decimal(gross) <= Decimal(tare) or Decimal(tare) <= 0:
        errors["tare"] = BadValueError(f"The tare is {tare} t and the gross weight {gross} t.", "Check the ticket.")
    elif row.setdefault("mass_t", net := plain(Decimal(gross) - Decimal(tare))) != net:
        errors["mass_t"] = BadValueError(
            f"It is {row['mass_t']} t, but gross less tare is {net} t.", "Check the ticket."
        )
