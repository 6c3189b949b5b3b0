"""Numbers as people type them."""

import re
from decimal import Context, Decimal

from cerna.ledger.events.kinds import plain

MAX_NUMBER_CHARACTERS = 60


def _style(decimal_marks: str, group_mark: str) -> re.Pattern[str]:
    whole = rf"[1-9][0-9]{{0,2}}(?:{re.escape(group_mark)}[0-9]{{3}})+|[1-9][0-9]{{0,2}}(?: [0-9]{{3}})+|[0-9]*"
    return re.compile(rf"([+-]?)({whole})(?:[{decimal_marks}]([0-9]*))?([eE][+-]?[0-9]{{1,2}})?")


_STYLES = {"point": _style(".", ","), "comma": _style(",'", ".")}  # by hand, Spain also writes 27'4
_SWISS_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(?:'[0-9]{3})+(?:\.[0-9]+)?")
_NUMBER_AND_UNIT = re.compile(r"([+-]?[0-9.,' ]*[0-9][.,]?(?:[eE][+-]?[0-9]+)?) ?(.*)")
_LOOKALIKES = str.maketrans("−’´０１２３４５６７８９", "-''0123456789")
_SPREADSHEET_DIGITS = Context(prec=15)
_WIDE = Context(prec=400)


def split_unit(text: str) -> tuple[str, str]:
    """`24.660 kg` as ("24.660", "kg")."""
    match = _NUMBER_AND_UNIT.fullmatch(text.translate(_LOOKALIKES)) if len(text) <= MAX_NUMBER_CHARACTERS else None
    return (match[1], match[2]) if match else (text, "")


def _without_noise(number: Decimal) -> Decimal:
    """27.400000000000002 is 27.4 that went through a float."""
    rounded = number.normalize(_SPREADSHEET_DIGITS)
    return Decimal(plain(rounded if len(rounded.as_tuple().digits) <= 12 else number))


def number_readings(text: str) -> dict[str, Decimal]:
    """The value under each decimal mark, `point` and `comma`, with which the text is a number."""
    readings: dict[str, Decimal] = {}
    for style, pattern in _STYLES.items() if len(text) <= MAX_NUMBER_CHARACTERS else ():
        match = pattern.fullmatch(
            text.replace("'", ",") if style == "point" and _SWISS_THOUSANDS.fullmatch(text) else text
        )
        if match and (match[2] or match[3]) and not (match[4] and not match[2].isdecimal()):
            whole = re.sub("[^0-9]", "", match[2])
            readings[style] = _without_noise(Decimal(f"{match[1]}0{whole}.{match[3] or 0}{match[4] or ''}"))
    return readings


def canonical_number(number: Decimal) -> str:
    """As statements hold it: to 15 decimals at most."""
    return plain(number.quantize(Decimal("1e-15"), context=_WIDE)) if number else "0"
