"""A versioned factor set: one that Cerna ships in `factors/`, or one that a log holds."""

import decimal
from decimal import Decimal
from functools import cache, cached_property
from importlib import resources
from typing import Any, Literal

import msgspec
from msgspec import Struct

from cerna.ledger.problems import refusal

FIRST_VERSION = "galicia-1.0"
CURRENT_VERSION = FIRST_VERSION  # the one that a new ledger opens with

# Fixed here so that a host program's decimal settings cannot change a figure.
ARITHMETIC = decimal.Context(prec=28, rounding=decimal.ROUND_HALF_EVEN)

ZERO, ONE = Decimal(0), Decimal(1)
MASS_AT_12_PCT_MOISTURE = Decimal("1.12")


class Factor(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    value: Decimal
    unit: str
    source: str
    lowest: Decimal | None = None


class Range(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    low: Decimal
    high: Decimal
    unit: str
    source: str
    serious: Literal["low", "high"] = "low"


class Species(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    d0: Decimal | None = None
    d12: Decimal | None = None
    green_to_dry: Decimal | None = None
    green_moisture_pct: tuple[Decimal, Decimal] | None = None

    @property
    def dry_wood_kg_m3(self) -> Decimal | None:
        """The lower of the two dry densities that the table implies."""
        known = [density for density in (self.d0, self.d12 and self.d12 / MASS_AT_12_PCT_MOISTURE) if density]
        return min(known, default=None)


UNLISTED_SPECIES = Species()


class Deadlines(Struct, frozen=True, forbid_unknown_fields=True):
    public_report_days: int
    corrective_plan_months: int
    verification_years: int
    monitoring_years: int


class Methodology(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True, dict=True):
    title: str
    eudr_applies_from: str
    earliest_works: str
    least_service_life_years: int
    eligible_elements: frozenset[str]
    eligible_products: frozenset[str]
    board_products: frozenset[str]
    glued_products: frozenset[str]
    provinces: frozenset[str]
    deadlines: Deadlines
    ecosoc: dict[str, dict[str, int]]
    factors: dict[str, Factor]
    ranges: dict[str, Range]
    species: dict[str, Species]
    other_factors: dict[str, Factor]
    version: str = ""
    other_reading: str | None = None  # set only by `under_other_reading`, never for credits

    @cached_property
    def _species_names(self) -> dict[str, str]:
        return {name.lower(): name for name in self.species}

    def species_name(self, stated: str) -> str:
        """The table's spelling of a species, or the stated one if it is not listed."""
        return self._species_names.get(" ".join(stated.lower().split()), stated)


def _as_signed(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _as_signed(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_signed(item) for item in value]
    return f"{value:f}" if isinstance(value, Decimal) else value


def factor_tables(methodology: Methodology) -> dict[str, Any]:
    """A set as its file and its entry hold it, with decimals as text."""
    tables = _as_signed(msgspec.to_builtins(methodology, builtin_types=[Decimal]))
    tables.pop("version", None)
    return {name: sorted(value) if isinstance(value, list) else value for name, value in tables.items()}


def methodology_versions() -> list[str]:
    """Those that this release ships."""
    files = (resources.files("cerna.ledger.carbon") / "factors").iterdir()
    return sorted(file.name.removesuffix(".toml") for file in files if file.name.endswith(".toml"))


@cache
def load_methodology(version: str = CURRENT_VERSION) -> Methodology:
    if version not in methodology_versions():
        message = f"This release has no methodology {version!r}."
        raise refusal("unknown_version", message, "Use a newer release of Cerna.", "methodology")
    text = (resources.files("cerna.ledger.carbon") / "factors" / f"{version}.toml").read_bytes()
    return msgspec.structs.replace(msgspec.toml.decode(text, type=Methodology), version=version)
