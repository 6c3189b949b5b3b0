"""Units in headers and cells, and exact conversions between them."""

from decimal import Decimal

from cerna.ledger.drafting.measures import FACTOR_OF
from cerna.ledger.formats.sheets.vocabulary import key, words

# What each unit measures, and its size in that measure's smallest unit here.
_UNITS = {
    "kg": ("mass", "1000"),
    "g": ("mass", "1"),
    "t": ("mass", "1000000"),
    "MJ": ("energy", "1"),
    "GJ": ("energy", "1000"),
    "kWh": ("energy", "3.6"),
    "MWh": ("energy", "3600"),
    "L": ("volume", "1"),
    "m³": ("volume", "1000"),
    "mm": ("length", "1"),
    "cm": ("length", "10"),
    "m": ("length", "1000"),
    "km": ("length", "1000000"),
    "kg/m³": ("density", "1"),
    "t/m³": ("density", "1000"),
    "%": ("share", "1"),
    "0 to 1": ("share", "100"),
    "years": ("time", "1"),
}
_INEXACT_PLACES = Decimal("1e-9")  # only MJ to kWh does not end


def unit_named(text: str) -> str | None:
    return words("units").get(key(text))


def is_convertible(unit: str, to: str) -> bool:
    return unit == to or (unit in _UNITS and to in _UNITS and _UNITS[unit][0] == _UNITS[to][0])


def timber_unit(unit: str) -> str | None:
    """The unit that a row keeps for timber that is not in solid m³ under bark. The ledger converts it."""
    return "t" if is_convertible(unit, "t") else unit if unit in FACTOR_OF else None


def converted(amount: Decimal, unit: str, to: str) -> Decimal:
    if unit == to:
        return amount
    result = amount * Decimal(_UNITS[unit][1]) / Decimal(_UNITS[to][1])
    return result.quantize(_INEXACT_PLACES) if unit in ("MJ", "GJ") and to == "kWh" and abs(result) < 10**15 else result
