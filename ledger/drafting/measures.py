"""Amounts that a row gives otherwise than a statement holds them: in tonnes, in steres, over bark, or as pending."""

import re
from collections.abc import Mapping
from decimal import ROUND_DOWN, Decimal, localcontext

from cerna.ledger.events.kinds import BadValueError, Kind, Quantity, plain
from cerna.ledger.events.types.timber import BARK_FACTOR, SOLID_PER_STERE, TONNES_PER_M3
from cerna.ledger.problems import refusal

PENDING = "pending"
TONNES = "t"
# Each unit that a volume may be given in, and the column with its factor. `ob` is m³ over bark.
FACTOR_OF = {TONNES: "t_per_m3", "st": "m3_per_st", "ob": "bark_factor"}

_FACTOR_KINDS = {"t_per_m3": TONNES_PER_M3, "m3_per_st": SOLID_PER_STERE, "bark_factor": BARK_FACTOR}
_AMOUNT = Quantity("An amount of timber", "m³, t or st", positive=True)
_WITH_UNIT = re.compile(r"([^a-z]*[0-9.]) ?(t|st|ob)", re.IGNORECASE)
_LITRE = Decimal("0.001")


def number_in(kind: Kind, text: str, column: str) -> Decimal:
    try:
        return Decimal(kind.parse(kind.from_text(text)))
    except BadValueError as error:
        raise refusal("bad_value", error.message, error.remedy, column) from None


def split_sources(text: str) -> list[tuple[str, str | None]]:
    """`A:20 + B` as [("A", "20"), ("B", None)]."""
    parts = [part.partition(":") for part in text.split("+")]
    return [(name.strip(), _AMOUNT.from_text(volume.strip()) if colon else None) for name, colon, volume in parts]


def unit_of(text: str | None) -> str | None:
    """None for plain m³."""
    match = _WITH_UNIT.fullmatch(text) if text and text[-1].isalpha() else None
    return match[2].lower() if match else None


def amount_of(text: str, column: str) -> Decimal:
    """The number in `24.6 t`."""
    match = _WITH_UNIT.fullmatch(text)
    return number_in(_AMOUNT, match[1] if match else text, column)


def solid_m3(text: str, factors: Mapping[str, str], column: str) -> str:
    """An amount in any unit as m³ under bark, rounded down to the litre."""
    unit = unit_of(text)
    if unit is None:
        return _AMOUNT.from_text(text)
    name = FACTOR_OF[unit]
    if name not in factors:
        message = f"{text} needs its factor to become solid m³ under bark."
        raise refusal("missing", message, "State it in this column, or in a mapping.", name)
    amount = amount_of(text, column)
    factor = number_in(_FACTOR_KINDS[name], factors[name], name)
    with localcontext(prec=80):
        return plain((amount / factor if unit == TONNES else amount * factor).quantize(_LITRE, ROUND_DOWN))


def weighed_sources(cells: Mapping[str, str]) -> list[tuple[str, str | None]]:
    """A row's sources. One lot with no amount, beside a weight and its factor, is a load of that weight."""
    sources = split_sources(cells["from"])
    if len(sources) == 1 and sources[0][1] is None and "mass_t" in cells and "t_per_m3" in cells:
        return [(sources[0][0], f"{cells['mass_t']} {TONNES}")]
    return sources


def weight_t(sources: list[tuple[str, str | None]]) -> str | None:
    """The weight of a load, if every source is given in tonnes."""
    weights = [amount_of(amount, "from") for _, amount in sources if amount and unit_of(amount) == TONNES]
    return plain(sum(weights, Decimal(0))) if len(weights) == len(sources) else None
