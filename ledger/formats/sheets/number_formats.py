"""What a workbook's number means, given the format that shows it."""

import datetime
import math
import re
from decimal import Decimal
from functools import lru_cache

from cerna.ledger.events.kinds import plain
from cerna.ledger.formats.sheets.cells import Number, Special

GENERAL = "General"
# The formats that Excel numbers instead of spelling out (ECMA-376 part 1, 18.8.30); the rest add nothing here.
BUILT_IN = {9: "0%", 10: "0.00%"} | dict.fromkeys((*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59)), "dmy")
TIME_OF_DAY = Special("error", "It holds a time of day")

_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|(general|.)', re.IGNORECASE | re.DOTALL)
_MAX_FORMAT_CHARACTERS = 255  # as in Excel
_LAST_SERIAL = 2_900_000


def exact(value: float) -> Decimal:
    """Spreadsheets keep 15 digits; what a float has beyond them is noise."""
    return Decimal(f"{value:.15g}")


def serial_date(serial: float, from_1904: bool = False) -> str:
    epoch = datetime.date(1904, 1, 1) if from_1904 else datetime.date(1899, 12, 30)
    return (epoch + datetime.timedelta(math.floor(serial + 1e-7))).isoformat()


@lru_cache(maxsize=1024)
def _tokens(code: str) -> tuple[str, tuple[tuple[str, bool], ...]]:
    """The codes of the format's first section, and all its pieces, each with whether it is a digit's place."""
    codes, pieces = "", []
    for match in _TOKEN.finditer(code[:_MAX_FORMAT_CHARACTERS]):
        if match[3] == ";":
            break
        symbol = (match[3] or "").lower().replace("general", "#").replace("@", "#")
        codes += symbol
        pieces.append((match[1] or match[2] or symbol, symbol in ("0", "#", "?")))
    return codes, tuple(pieces)


def _filled(digits: str, pieces: tuple[tuple[str, bool], ...]) -> str:
    """A whole number in a format such as 0000 or "L-"00-00."""
    first = next(at for at, (_, is_digit) in enumerate(pieces) if is_digit)
    text = ""
    for at, (piece, is_digit) in reversed(list(enumerate(pieces))):
        if is_digit:
            taken, digits = (digits, "") if at == first else (digits[-1:], digits[:-1])
            text = (taken or "0" * (piece == "0")) + text
        else:
            text = piece + text
    return text.strip()


def formatted(value: float, code: str, from_1904: bool) -> Number | Special:
    if not math.isfinite(value):
        return Special("error", "It is not a number")
    if code == GENERAL:
        return Number(plain(exact(value)))
    codes, pieces = _tokens(code)
    if re.search("[dmyhs]", codes) and not re.search("[#?]|^0", codes):
        return Special("date", serial_date(value, from_1904)) if 1 <= value < _LAST_SERIAL else TIME_OF_DAY
    if "%" in codes:
        return Number(plain(exact(value) * 100), unit="%")
    digits, places = plain(exact(value)), [at for at, (_, is_digit) in enumerate(pieces) if is_digit]
    if not places:
        return Number(digits)
    unit = "".join(piece for piece, _ in pieces[places[-1] + 1 :]).strip()
    shown = _filled(digits, pieces) if digits.isdecimal() and not re.search("[.,e]", codes) else ""
    return Number(digits, shown, unit)
