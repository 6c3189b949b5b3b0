"""Turns one cell into its canonical text."""

import re
from decimal import Decimal

from cerna.ledger.drafting.measures import FACTOR_OF, PENDING
from cerna.ledger.drafting.rows import PRIVATE_COLUMNS, all_columns
from cerna.ledger.events.catalogue import holds_files
from cerna.ledger.events.kinds import BadValueError, Choice, Day, Flag, Kind, Many, Quantity, shown
from cerna.ledger.events.model import Nested, fields_of
from cerna.ledger.events.types.timber import MILL_PRODUCTS, RESOURCE_OF
from cerna.ledger.formats.sheets.cells import Cell, Merged, Number, Special, text_of
from cerna.ledger.formats.sheets.dates import date_readings
from cerna.ledger.formats.sheets.habits import AmbiguousError, Habit, Habits
from cerna.ledger.formats.sheets.headers import Column, in_unit, own_unit
from cerna.ledger.formats.sheets.number_formats import serial_date
from cerna.ledger.formats.sheets.numbers import canonical_number, number_readings, split_unit
from cerna.ledger.formats.sheets.units import converted, is_convertible, timber_unit, unit_named
from cerna.ledger.formats.sheets.vocabulary import botanical_name, choice_words, key, tidy, words

_FREE_TEXT = frozenset(("note", "reason", "cause", *PRIVATE_COLUMNS))
_NAMES = ("lot", "lots", "from", "ref")
# Any text in these counts as having the document, so "no" must not.
_DOCUMENTS = ("certificate", "due_diligence", "fuel_certificate", "felling_licence")
_DASHES = frozenset(("-", "--", "---", "–", "—"))
_PLACEHOLDERS = frozenset(("n/a", "n.a.", "na", "n/d", "null", "nan", "none", "\\n"))
_ERROR = re.compile(
    r"#{3,}|#[¡¿]?(N/[AD]|DIV/0|REF|VALUE|VALOR|NAME|NOMBRE|NOME|NUM|NÚM|NULL|NULO|SPILL|CALC|ERROR)[!?]?|Err:[0-9]{3}",
    re.IGNORECASE,
)
_PRODUCT = Choice("An output's product", MILL_PRODUCTS)
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'([0-9=+@-].*)""")
_LOST_DIGITS = re.compile(r"[0-9]([.,][0-9]+)?E\+[0-9]{2}")
_LOST_LETTERS = re.compile("\ufffd|Ã[\x81-\xbf“‘‰š]")
_AS_TEXT = "Format the column as Text, and type it again."


def _amount(text: str, habit: Habit) -> tuple[Decimal, str]:
    digits, unit = split_unit(text)
    readings = number_readings(digits)
    if not readings or (unit and not unit_named(unit)):
        raise BadValueError(
            f"{shown(text)} is not a number.", "Write it like 1234,5 or 1234.5, with or without a unit."
        )
    return habit.choose(digits, readings), unit


def _wrong_unit(unit: str, wanted: str) -> BadValueError:
    return BadValueError(f"An amount in {unit} cannot be turned into {wanted}.", f"Give it in {wanted}.")


def _with_unit(amount: Decimal, unit: str, kept: str) -> str:
    return f"{canonical_number(converted(amount, unit, kept))} {kept}"


def species_named(text: str) -> str:
    if species := words("genera").get(key(text)):
        raise BadValueError(f"{shown(text)} may be {species}.", "Name the species.")
    return botanical_name(text) or text


def short_forms_in_english(cells: dict[str, str]) -> dict[str, str]:
    """For a command's options, whose numbers are already plain: the words inside `outputs`, and `pending`."""
    cells = cells | {name: PENDING for name in RESOURCE_OF if key(cells.get(name, "")) in words("pending")}
    if "outputs" in cells:
        products = choice_words("product", _PRODUCT)
        cells["outputs"] = re.sub(
            "(?<=:)[^:+]+(?=:)", lambda word: products.get(key(word[0]), word[0]), cells["outputs"]
        )
    return cells


class CellReader:
    """Reads the cells of one column, for the types of event that give it one meaning."""

    def __init__(self, column: Column, kind: Kind, habits: Habits, renamed: dict[str, str]) -> None:
        self.column, self.kind, self.habits = column, kind, habits
        self.renamed = {tidy(theirs).casefold(): ours for theirs, ours in renamed.items()}
        self.unit = own_unit(column.name, kind)
        self._names_files = holds_files(kind) or column.name in ("machine_files", "epd")

    def read(self, cell: Cell) -> tuple[str, str]:
        """The canonical column, which the unit of a heat decides, and its text: empty for a cell that says nothing."""
        name = self.column.name
        if isinstance(cell, Merged):
            if self.unit:
                raise BadValueError("It is merged with the cell above.", "Unmerge them; give each row its own amount.")
            cell = cell.cell
        if isinstance(cell, Special) and cell.kind == "error":
            raise BadValueError(f"{cell.text}.", "Mend it in the spreadsheet, and save again.")
        if self.renamed:
            cell = self.renamed.get(tidy(text_of(cell)).casefold(), cell)
        if isinstance(cell, str) and not (cell := self._cleaned(cell)):
            return name, ""
        if name in RESOURCE_OF and isinstance(cell, str) and key(cell) in words("pending"):
            return name, PENDING
        if self.unit:
            return self._quantity(cell, self.unit)
        if isinstance(self.kind, Day):
            return name, self._date(cell)
        return name, self._word(cell if isinstance(cell, str) else self._as_typed(cell), self.kind)

    def _cleaned(self, cell: str) -> str:
        name, text = self.column.name, cell.strip() if self._names_files else tidy(cell)
        if kept := _KEPT_AS_TEXT.fullmatch(text):
            return (kept[1] or kept[2] or "").strip()
        if _ERROR.fullmatch(text):
            raise BadValueError(f"It shows {text[:20]} instead of a value.", "Mend the formula or widen the column.")
        if _LOST_LETTERS.search(text):
            raise BadValueError(f"{shown(text)} has lost its accents.", "Type it again, and save as 'CSV UTF-8'.")
        if not self.unit and name not in _FREE_TEXT and _LOST_DIGITS.fullmatch(text):
            raise BadValueError(f"The spreadsheet shortened it to {text}.", _AS_TEXT)
        is_choice = isinstance(self.kind, Choice) and text.lower() in self.kind.choices
        says_nothing = text in _DASHES or (text.lower() in _PLACEHOLDERS and name not in _NAMES and not is_choice)
        return "" if says_nothing or (name in _DOCUMENTS and key(text) in words("nothing")) else text

    def _quantity(self, cell: Cell, own: str) -> tuple[str, str]:
        if isinstance(cell, Number):
            amount, written = Decimal(cell.value), cell.unit
        elif isinstance(cell, str):
            amount, written = _amount(cell, self.habits.numbers)
        else:
            raise BadValueError(
                f"The spreadsheet made it a date, {text_of(cell)}.", "Format it as a number; retype it."
            )
        unit = (written and unit_named(written)) or self.column.unit or (None if amount else own)
        if unit is None:
            either = "kg or t" if own in ("kg", "t") else "kWh or MJ"
            raise AmbiguousError(
                "ambiguous_unit", f"It may be in {either}.", "State the unit in the header, the cell or a mapping."
            )
        name = self.column.name
        if name == "volume_m3" and unit in FACTOR_OF:
            return name, _with_unit(amount, unit, unit)
        if not is_convertible(unit, own):
            raise _wrong_unit(unit, own)
        if (column := in_unit(name, unit)) and column.name != name:
            name, own = column.name, own_unit(column.name, all_columns()[column.name]) or own
        if not amount.is_finite() or abs(amount) > 10**18:
            raise BadValueError("It is far too large.", "State the amount as it was measured.")
        return name, canonical_number(converted(amount, unit, own))

    def _date(self, cell: Cell) -> str:
        habits = self.habits
        if isinstance(cell, Special):
            day = int(cell.text[-2:]) if cell.text[-2:].isdecimal() else 0
            habits.workbook_days.add(day)
            if habits.workbook_dates_suspect and cell.text[-5:-3] != cell.text[-2:]:
                message = (
                    f"Other dates stayed as text, so the spreadsheet may have swapped day and month in {cell.text}."
                )
                raise AmbiguousError("ambiguous_date", message, "Retype it or, if it is right, give --dates day-first.")
            return cell.text
        if isinstance(cell, Number) and not cell.value.isdecimal() and 1 < float(cell.value) < 100_000:
            return serial_date(float(cell.value))
        text = cell.value if isinstance(cell, Number) else text_of(cell)
        if not (readings := date_readings(text)):
            raise BadValueError(f"{shown(text)} is not a date.", "Write it like 31/03/2025 or 2025-03-31.")
        return habits.dates.choose(text, readings)

    def _as_typed(self, cell: Cell) -> str:
        """A name that the spreadsheet took for a number or a date."""
        text = text_of(cell)
        is_intact = isinstance(cell, Number) and cell.value.isdecimal() and len(cell.value) <= 15 and cell.unit != "%"
        if not is_intact and self.column.name not in _FREE_TEXT:
            what = "number" if isinstance(cell, Number) else "date"
            raise BadValueError(f"The spreadsheet made it the {what} {text[:30]}, so its spelling is lost.", _AS_TEXT)
        return tidy(text)

    def _word(self, text: str, kind: Kind, field_name: str = "") -> str:
        name = self.column.name
        if holds_files(kind):
            return text
        if isinstance(kind, Choice):
            return choice_words(field_name if name == "outputs" else name, kind).get(key(text), text)
        if isinstance(kind, Flag):
            return words("flags").get(key(text), text)
        if isinstance(kind, Many):
            return " + ".join(self._word(item.strip(), kind.item) for item in text.split("+"))
        if isinstance(kind, Nested):
            fields = list(fields_of(kind.struct).values())
            parts = zip(text.split(":", len(fields) - 1), fields, strict=False)
            return ":".join(self._word(part.strip(), field.kind, field.name) for part, field in parts)
        if isinstance(kind, Quantity) and text:
            amount, written = _amount(text, self.habits.listed_numbers)
            unit = unit_named(written) or kind.unit
            if name == "from" and (kept := timber_unit(unit)):
                return _with_unit(amount, unit, kept)
            if not is_convertible(unit, kind.unit):
                raise _wrong_unit(unit, kind.unit)
            return canonical_number(converted(amount, unit, kind.unit))
        return species_named(text) if name == "species" else text
