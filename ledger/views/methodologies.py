"""The methodology versions that this release knows, with every factor and its source."""

from decimal import Decimal

from typing_extensions import TypedDict

from cerna.ledger.carbon.findings import READINGS
from cerna.ledger.carbon.methodology import CURRENT_VERSION, load_methodology
from cerna.ledger.carbon.readings import OTHER_READINGS
from cerna.ledger.views.explanation import FactorView, factor_view


class MethodologySummary(TypedDict):
    version: str
    title: str
    current: bool  # whether new ledgers use it


class RangedFactor(FactorView):
    lowest: str | None  # the least that an author may state instead, with evidence


class RangeView(TypedDict):
    name: str
    low: str
    high: str
    unit: str
    serious: str  # the side that errs towards more credits
    section: str


class SpeciesView(TypedDict):
    name: str
    d0_kg_m3: str | None
    d12_kg_m3: str | None
    green_to_dry: str | None
    green_moisture_pct: list[str] | None


class ReadingView(TypedDict):
    reading: str
    section: str
    used: str
    other: str


class MethodologyView(MethodologySummary):
    eudr_applies_from: str
    earliest_works: str
    least_service_life_years: int
    eligible_elements: list[str]
    eligible_products: list[str]
    factors: list[RangedFactor]
    ranges: list[RangeView]
    species: list[SpeciesView]
    readings: list[ReadingView]


def _stated(value: Decimal | None) -> str | None:
    return None if value is None else str(value)


def methodology_summary(version: str) -> MethodologySummary:
    return {"version": version, "title": load_methodology(version).title, "current": version == CURRENT_VERSION}


def methodology_view(version: str) -> MethodologyView:
    methodology = load_methodology(version)
    return {
        **methodology_summary(version),
        "eudr_applies_from": methodology.eudr_applies_from,
        "earliest_works": methodology.earliest_works,
        "least_service_life_years": methodology.least_service_life_years,
        "eligible_elements": sorted(methodology.eligible_elements),
        "eligible_products": sorted(methodology.eligible_products),
        "factors": [
            {**factor_view(methodology, name), "lowest": _stated(factor.lowest)}
            for name, factor in methodology.factors.items()
        ],
        "ranges": [
            {
                "name": name,
                "low": str(limits.low),
                "high": str(limits.high),
                "unit": limits.unit,
                "serious": limits.serious,
                "section": limits.source,
            }
            for name, limits in methodology.ranges.items()
        ],
        "species": [
            {
                "name": name,
                "d0_kg_m3": _stated(species.d0),
                "d12_kg_m3": _stated(species.d12),
                "green_to_dry": _stated(species.green_to_dry),
                "green_moisture_pct": [str(end) for end in species.green_moisture_pct or ()] or None,
            }
            for name, species in methodology.species.items()
        ],
        "readings": [
            {"reading": reading, "section": section, "used": READINGS[reading], "other": other}
            for reading, (section, other) in OTHER_READINGS.items()
        ],
    }
