"""Dates as people type them."""

import datetime
import re

from cerna.ledger.formats.sheets.number_formats import serial_date
from cerna.ledger.formats.sheets.vocabulary import unaccented, words

ORDERS = ("day-first", "month-first")

_SERIALS = range(32_874, 73_051)  # 1990 to 2099, as spreadsheets count days
_TIME = re.compile(
    r"(?:t|,? (?:- |a las |as |at )?)[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)?"
    r" ?(?:[ap]\.? ?m\.?|h)? ?(?:z|utc|[+-][0-9]{2}(?::?[0-9]{2})?)?$"
)
_YEAR_FIRST = re.compile(r"([0-9]{4}) ?[-/. ] ?([0-9]{1,2}) ?[-/. ] ?([0-9]{1,2})|([0-9]{4})([0-9]{2})([0-9]{2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2}) ?[-/. ] ?([0-9]{1,2}) ?[-/. ] ?([0-9]{4}|[0-9]{2})")
_SERIAL = re.compile(r"([0-9]{5})(?:[.,][0-9]+)?")


def _iso(year: str, month: str | int, day: str) -> str | None:
    century = 0 if len(year) == 4 else 1900 if int(year) >= 90 else 2000
    try:
        return datetime.date(century + int(year), int(month), int(day)).isoformat()
    except ValueError:
        return None


def _with_month_name(text: str) -> str | None:
    numbers, names = re.findall("[0-9]+", text), re.findall("[a-z]+", text)
    months, fillers = words("months"), words("date_fillers")
    names = [name for name in names if name not in fillers]
    if len(names) == 2 and names[0] == "mar":  # martes
        del names[0]
    if len(names) != 1 or names[0] not in months or len(numbers) != 2:
        return None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return _iso(year, months[names[0]], day) if len(year) in (2, 4) and len(day) <= 2 else None


def date_readings(text: str) -> dict[str, str]:
    """The ISO date under each of `ORDERS` with which the text is a date."""
    text = _TIME.sub("", unaccented(text)) if len(text) <= 80 else ""
    if match := _YEAR_LAST.fullmatch(text):
        either = (_iso(match[3], match[2], match[1]), _iso(match[3], match[1], match[2]))
        return {order: date for order, date in zip(ORDERS, either, strict=True) if date}
    if match := _YEAR_FIRST.fullmatch(text):
        date = _iso(*filter(None, match.groups()))
    elif match := _SERIAL.fullmatch(text):
        date = serial_date(int(match[1])) if int(match[1]) in _SERIALS else None
    else:
        date = _with_month_name(text)
    return dict.fromkeys(ORDERS, date) if date else {}
