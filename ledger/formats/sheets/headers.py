"""Which column a header means, and in what unit."""

from functools import cache, lru_cache

from msgspec import Struct

from cerna.ledger.drafting.rows import all_columns
from cerna.ledger.events.kinds import Kind, Quantity, Whole
from cerna.ledger.formats.sheets.units import is_convertible, unit_named
from cerna.ledger.formats.sheets.vocabulary import key, tokens, words
from cerna.ledger.language.words import LANGUAGES, catalogue

WEIGHINGS = ("gross", "tare")  # a weighbridge's two readings, whose difference is mass_t
HEAT_COLUMNS = {"kWh": "heat_kwh", "MWh": "heat_kwh", "MJ": "heat_mj", "GJ": "heat_mj"}

_MAX_HEADER_CHARACTERS = 100
_MAX_UNIT_WORDS = 3
_DATE_HINTS = ("ddmmaaaa", "ddmmyyyy", "aaaammdd", "yyyymmdd")


class Column(Struct, frozen=True):
    name: str
    unit: str | None = None  # None where each cell must state its own


@cache
def column_kinds() -> dict[str, Kind]:
    return all_columns() | dict.fromkeys(WEIGHINGS, all_columns()["mass_t"])


def own_unit(name: str, kind: Kind) -> str | None:
    """The unit that the ledger keeps a column in; None unless it holds amounts."""
    if isinstance(kind, Whole):
        return "years" if name.endswith("_years") else "count"
    return kind.unit if isinstance(kind, Quantity) else None


def _unit_of(name: str) -> str | None:
    return own_unit(name, column_kinds()[name])


@cache
def _spellings() -> tuple[dict[str, str], dict[str, str]]:
    """The keys of plain columns, and those of amounts less their unit."""
    plain, amounts = dict(words("columns")), dict(words("amounts"))
    for name in column_kinds():
        for language in LANGUAGES:
            if spelling := catalogue("sheet", language).get(f"column.{name}"):
                (amounts if _unit_of(name) else plain)[key(spelling)] = name
    for name in column_kinds():
        unit, parts = _unit_of(name), tokens(name)
        for count in (1, 2):
            if unit and parts[:-count] and unit_named("".join(parts[-count:])) == unit:
                amounts.setdefault("".join(parts[:-count]), name)
    known = column_kinds()
    return (
        {spelling: name for spelling, name in plain.items() if name in known},
        {spelling: name for spelling, name in amounts.items() if name in known},
    )


@cache
def _own_names() -> dict[str, str]:
    return {key(name): name for name in all_columns()}


def in_unit(name: str, unit: str) -> Column | None:
    """None if the column's amounts cannot be in that unit."""
    name = HEAT_COLUMNS.get(unit, name) if name in HEAT_COLUMNS.values() else name
    return Column(name, unit) if is_convertible(unit, _unit_of(name) or "") else None


def without_unit(name: str) -> Column:
    """Weights come in kg as often as in t, and heat in MJ as often as in kWh: neither is assumed."""
    unit = _unit_of(name)
    return Column(name, None if unit in ("kg", "t") or name in HEAT_COLUMNS.values() else unit)


def _amount_and_unit(parts: list[str]) -> Column | None:
    amounts = _spellings()[1]
    for count in range(1, min(len(parts), _MAX_UNIT_WORDS + 1)):
        for stem_words, unit_words in ((parts[:-count], parts[-count:]), (parts[count:], parts[:count])):
            stem, unit = "".join(stem_words), unit_named("".join(unit_words))
            # A column's own name holds its unit, so `mass_t (kg)` contradicts itself.
            own = name if (name := _own_names().get(stem)) and _unit_of(name) == unit else None
            if unit and (name := amounts.get(stem) or own) and (column := in_unit(name, unit)):
                return column
    return None


@lru_cache(maxsize=4096)
def column_named(header: str) -> Column | None:
    if len(header) > _MAX_HEADER_CHARACTERS:
        return None
    (plain, amounts), whole, measured = _spellings(), key(header), _amount_and_unit(tokens(header))
    if measured and header.endswith((")", "]")):  # `Net (t)` is a weight, though `net_t` is a column
        return measured
    if name := _own_names().get(whole):
        return Column(name, _unit_of(name))
    if name := plain.get(whole):
        return Column(name)
    if name := amounts.get(whole):
        return without_unit(name)
    if any(whole.endswith(hint) and plain.get(whole.removesuffix(hint)) == "date" for hint in _DATE_HINTS):
        return Column("date")
    return measured
