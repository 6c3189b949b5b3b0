"""A sheet's way of writing numbers and dates, learnt from the cells that can be read in only one way."""

from collections import Counter
from collections.abc import Mapping
from typing import TypeVar

from cerna.ledger.events.kinds import BadValueError, shown

V = TypeVar("V")


class AmbiguousError(BadValueError):
    def __init__(self, code: str, message: str, remedy: str) -> None:
        super().__init__(message, remedy)
        self.code = code


class Habit:
    """One choice between two styles. A first reading gathers clues; a second uses them, if a cell needs it."""

    def __init__(self, code: str, remedy: str, style: str | None, *, follows_clues: bool = False) -> None:
        """With `follows_clues` a clue is used as soon as it is met, which spares most sheets the second reading."""
        self.code, self.remedy, self.style = code, remedy, style
        self.follows_clues, self.was_stuck = follows_clues, False
        self.clues: Counter[str] = Counter()
        self.examples: dict[str, str] = {}
        self.odd_style: str | None = None  # in a sheet that has both, the rarer
        self.doubtful: str | None = None  # the first cell that could be read both ways
        self.doubtful_marks: set[str] = set()  # the points and commas in all such cells

    def choose(self, text: str, readings: Mapping[str, V]) -> V:
        if len(readings) == 1:
            ((style, value),) = readings.items()
            self.clues[style] += 1
            self.examples.setdefault(style, text)
            if style == self.odd_style:
                other = next(example for each, example in self.examples.items() if each != style)
                raise AmbiguousError(self.code, f"{shown(text)} and {shown(other)} mix two styles.", self.remedy)
            return value
        first, second = readings.values()
        if first == second:
            return first
        self.doubtful = self.doubtful or text
        self.doubtful_marks.update(mark for mark in ".,'" if mark in text)
        chosen = self.style or (self.only_clue() if self.follows_clues else None)
        if chosen is None:
            self.was_stuck = True
            raise AmbiguousError(self.code, f"{shown(text)} may be {first} or {second}.", self.remedy)
        return readings[chosen]

    def only_clue(self) -> str | None:
        return next(iter(self.clues)) if len(self.clues) == 1 else None

    def refuse_mixture(self) -> None:
        if len(self.clues) > 1:
            self.style, self.odd_style = None, self.clues.most_common()[-1][0]


class Habits:
    def __init__(self, decimal: str | None, dates: str | None) -> None:
        self._stated_decimal, self._stated_dates = decimal, dates
        remedy = "Say which mark the decimals have: --decimal comma or --decimal point."
        self.numbers = Habit("ambiguous_number", remedy, decimal, follows_clues=True)
        # A spreadsheet restyles its numbers as it saves them, but not those inside a text such as A:27.4.
        self.listed_numbers = Habit("ambiguous_number", remedy, decimal)
        remedy = "Say which comes first: --dates day-first or --dates month-first."
        self.dates = Habit("ambiguous_date", remedy, dates or "day-first")
        self.workbook_days: set[int] = set()  # the days of the month in a workbook's own date cells
        self.workbook_dates_suspect = False
        self.notes: list[str] = []

    def settle(self) -> bool:
        """Draws conclusions from the clues, and says whether the sheet must be read again."""
        again = False if self._stated_decimal else self._settle_numbers()
        return (False if self._stated_dates else self._settle_dates()) or again

    def _settle_numbers(self) -> bool:
        numbers, listed = self.numbers, self.listed_numbers
        numbers.style = numbers.only_clue()
        if not numbers.clues and listed.only_clue() == "comma":
            numbers.style = "comma"
        numbers.refuse_mixture()
        listed.style = listed.only_clue()
        if not listed.clues and (numbers.style == "point" or "." not in listed.doubtful_marks):
            listed.style = numbers.style
        return bool(numbers.was_stuck or listed.doubtful or numbers.odd_style)

    def _settle_dates(self) -> bool:
        dates = self.dates
        # A spreadsheet set to the other order turns 03/04 into the wrong date, and leaves 14/04 as text.
        self.workbook_dates_suspect = (
            bool(dates.clues and not dates.doubtful) and 0 < max(self.workbook_days, default=0) <= 12
        )
        if "month-first" in dates.clues:
            dates.style = None
            dates.refuse_mixture()
        elif dates.doubtful and not dates.clues:
            self.notes.append(f"{dates.doubtful} was read day first; --dates month-first reads it the other way.")
        return dates.style is None or self.workbook_dates_suspect
