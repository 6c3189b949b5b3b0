"""The methodology versions that a ledger has used, with every factor and its source."""

from decimal import Decimal

from msgspec import structs
from typing_extensions import TypedDict

from cerna.ledger.carbon.factor_checks import differences
from cerna.ledger.carbon.findings import READINGS
from cerna.ledger.carbon.methodology import Methodology, load_methodology, methodology_versions
from cerna.ledger.carbon.readings import OTHER_READINGS
from cerna.ledger.problems import refusal
from cerna.ledger.replay.basis import Adopted, methodology_named, settings_of
from cerna.ledger.replay.state import State
from cerna.ledger.views.explanation import FactorView, factor_view


class MethodologySummary(TypedDict):
    version: str
    title: str
    current: bool  # whether new projects take it
    shipped: bool  # whether it is, to the last value, a set that came with Cerna
    entry: int
    adopted_on: str | None  # null, like the next three, for the one that the ledger opened with
    replaces: str | None
    reason: str | None
    approval: str | None


class Difference(TypedDict):
    name: str
    before: str | None
    after: str | None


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
    deadlines: dict[str, int]
    ecosoc: dict[str, dict[str, int]]
    differences: list[Difference]  # from the version that it replaces


def _stated(value: Decimal | None) -> str | None:
    return None if value is None else str(value)


def is_shipped(methodology: Methodology) -> bool:
    return methodology.version in methodology_versions() and methodology == load_methodology(methodology.version)


def known_methodology(state: State, version: str) -> Methodology:
    versions = settings_of(state).versions
    if version not in versions:
        raise refusal("not_found", "This ledger has no such version.", f"Use one of: {', '.join(versions)}.", "version")
    return methodology_named(state, version)


def _summary(state: State, methodology: Methodology) -> MethodologySummary:
    adopted = state.get(Adopted, methodology.version)
    return {
        "version": methodology.version,
        "title": methodology.title,
        "current": methodology.version == settings_of(state).methodology,
        "shipped": is_shipped(methodology),
        "entry": adopted.entry if adopted else 0,
        "adopted_on": adopted.date if adopted else None,
        "replaces": adopted.replaces if adopted else None,
        "reason": adopted.reason if adopted else None,
        "approval": adopted.approval if adopted else None,
    }


def methodology_summaries(state: State) -> list[MethodologySummary]:
    return [_summary(state, methodology_named(state, version)) for version in settings_of(state).versions]


def methodology_view(state: State, version: str) -> MethodologyView:
    methodology = known_methodology(state, version)
    summary = _summary(state, methodology)
    changed = differences(methodology_named(state, summary["replaces"] or version), methodology)
    return {
        **summary,
        "differences": [{"name": name, "before": before, "after": after} for name, before, after in changed],
        "deadlines": structs.asdict(methodology.deadlines),
        "ecosoc": methodology.ecosoc,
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
