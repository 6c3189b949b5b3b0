"""The data quality rating: the rubric of docs/reference/footprint.md, the bands and the 70 % test."""

from collections.abc import Mapping
from decimal import Decimal

from msgspec import Struct

from cerna.ledger.footprint.contributions import Contribution

GOOD, FAIR = Decimal(3), Decimal(4)
LEAST_GOOD_SHARE, MOST_POOR_SHARE = Decimal("0.7"), Decimal("0.1")

_BANDS = ((Decimal("1.6"), "excellent"), (Decimal(2), "very_good"), (GOOD, "good"), (FAIR, "fair"))
_AGE_LIMITS_YEARS = (3, 6, 10, 15)
_SPAIN, _EUROPE, _WORLD = 2, 3, 4


class _Profile(Struct, frozen=True):
    factor_year: int  # of the source that Annex III cites
    geography: int
    fields: tuple[str, ...]  # the event's fields that this process rests on
    completeness: int = 2
    method: int = 3


_LEG = ("distance_km", "mass_t", "mode", "fuel_type", "fuel_certificate", "loading", "loading_factor")
_HEAT = ("heat_kwh", "heat_mj")
_PROFILES = {
    "harvest": _Profile(2023, _SPAIN, ("fuel_l", "lubricant_kg", "green_to_dry"), completeness=3),
    "roundwood_transport": _Profile(2019, _EUROPE, _LEG, method=4),
    "freight": _Profile(2019, _EUROPE, _LEG),
    "delivery": _Profile(2019, _EUROPE, _LEG),
    "electricity": _Profile(2023, _SPAIN, ("electricity_kwh",)),
    "fossil_heat": _Profile(2023, _EUROPE, _HEAT),
    "biomass_heat": _Profile(2006, _WORLD, _HEAT),
    "adhesive": _Profile(2023, _EUROPE, ("adhesive_kg", "adhesive_factor")),
    "packaging": _Profile(2023, _EUROPE, ("packaging_kg", "packaging_factor")),
}


def rubric_scores(contribution: Contribution) -> dict[str, int]:
    step, profile = contribution.step, _PROFILES.get(contribution.process)
    if profile is None:
        score = 4 if step.data["document"] == "sector_epd" else 3
        return {"technology": score, "geography": 4, "time": 3, "completeness": 3, "precision": score, "method": 3}
    findings = [finding for finding in step.findings if finding.field in profile.fields]
    defaults = {finding.field for finding in findings if finding.code == "default_used"}
    own_factor = any(finding.code == "stated_factor" for finding in findings)
    if defaults & {"mode", "fuel_type", "loading", "green_to_dry"}:
        technology = 4
    else:
        technology = 1 if own_factor else 3 if any(field.endswith("_factor") for field in defaults) else 2
    precision = 4 if "mass_t" in defaults else 1 if step.evidence else 2
    if not step.evidence and any(finding.serious for finding in findings):
        precision = min(5, precision + 2)
    age_years = abs(int(step.date[:4]) - profile.factor_year)
    return {
        "technology": technology,
        "geography": profile.geography,
        "time": 1 + sum(age_years > limit for limit in _AGE_LIMITS_YEARS),
        "completeness": profile.completeness,
        "precision": precision,
        "method": profile.method,
    }


def rating(scores: Mapping[str, Decimal]) -> Decimal:
    """Rounded to what is shown, so that a rating never sits in another band than it reads."""
    return (sum(scores.values(), Decimal(0)) / len(scores)).quantize(Decimal("0.001"))


def band(dqr: Decimal) -> str:
    return next((name for limit, name in _BANDS if dqr <= limit), "poor")
