"""FEDEMCO's data, and each component's factor worked out from its inventory."""

from decimal import Decimal
from functools import cache
from importlib import resources

import msgspec
from msgspec import Struct

from cerna.ledger.carbon.methodology import ZERO, Factor

_CONVERSIONS = {("t", "kg"): 1_000, ("MWh", "kWh"): 1_000, ("MWh", "MJ"): 3_600}


class Inventory(Struct, frozen=True, forbid_unknown_fields=True):
    lines: list[tuple[str, Decimal, str]]
    left_out: list[str]


class Format(Struct, frozen=True, forbid_unknown_fields=True):
    length_mm: Decimal
    width_mm: Decimal
    per_pallet: Decimal
    per_lorry: int
    level_top: bool | None = None  # whether sides and ends are the same height, where the standard says


class CrateData(Struct, frozen=True, forbid_unknown_fields=True):
    title: str
    carbon_fraction: Decimal
    mdf_density_kg_m3: Decimal
    pallets_per_lorry: int
    usual_crates_per_pallet: Decimal
    dry_matter: dict[str, Decimal]
    factors: dict[str, Factor]
    inventories: dict[str, Inventory]
    formats: dict[str, Format]


@cache
def crate_data() -> CrateData:
    file = resources.files("cerna.ledger.crates") / "fedemco-2015.toml"
    return msgspec.toml.decode(file.read_bytes(), type=CrateData)


def component_factor(name: str) -> Decimal:
    """kg CO₂e per m³ of pine, plywood or MDF, or per slatted bottom, assembly or printing."""
    data, total = crate_data(), ZERO
    for input_name, amount, unit in data.inventories[name].lines:
        factor = data.factors[input_name]
        total += amount * (1 if unit == factor.unit else _CONVERSIONS[unit, factor.unit]) * factor.value
    return total


def stored_kg_m3(material: str) -> Decimal:
    data = crate_data()
    return data.carbon_fraction * data.dry_matter[material] * 44 / 12
