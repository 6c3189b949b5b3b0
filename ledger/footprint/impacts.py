"""All sixteen categories, from an inventory and the user's own factors. What is not known is never taken as zero."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal, localcontext

from typing_extensions import TypedDict

from cerna.ledger.carbon.methodology import ARITHMETIC, ZERO
from cerna.ledger.footprint.categories import CATEGORIES
from cerna.ledger.footprint.inventory import Inventory, significant
from cerna.ledger.views.figures import rounded

MOST_RELEVANT_SHARE = Decimal("0.8")
LEAST_RELEVANT_CATEGORIES = 3

FactorTable = Mapping[str, Mapping[str, Decimal]]  # flow → category → impact of one unit
EpdImpacts = Mapping[int, Mapping[str, Decimal]]  # a declaration's entry → category → impact of one declared unit


class ProcessImpact(TypedDict):
    process: str
    result: str
    share: str
    most_relevant: bool


class CategoryResult(TypedDict):
    """The figures are null when it is not assessed, and `missing` then says which flows have no factor."""

    category: str
    unit: str
    result: str | None
    normalised: str | None  # person-years
    weighted: str | None  # points
    share: str | None  # of the single score
    most_relevant: bool
    missing: list[str]
    processes: list[ProcessImpact]


class Impacts(TypedDict):
    categories: list[CategoryResult]
    single_score: str | None  # points; null unless every category is assessed


def _shares(values: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """Largest first. A negative result is weighed by its size."""
    total = sum(map(abs, values.values()), ZERO)
    ranked = sorted(values, key=lambda name: -abs(values[name]))
    return {name: abs(values[name]) / total for name in ranked if values[name]}


def _most_relevant(shares: Mapping[str, Decimal], at_least: int = 1) -> list[str]:
    chosen, covered = list[str](), ZERO
    for name, share in shares.items():
        if covered < MOST_RELEVANT_SHARE or len(chosen) < at_least:
            chosen.append(name)
        covered += share
    return chosen


def _by_process(
    category: str, inventory: Inventory, factors: FactorTable, epds: EpdImpacts
) -> tuple[dict[str, Decimal], list[str]]:
    results: dict[str, Decimal] = defaultdict(Decimal)
    missing = []
    for flow in inventory["flows"]:
        factor = factors.get(flow["flow"], {}).get(category)
        if factor is None:
            missing.append(flow["flow"])
        else:
            results[flow["process"]] += Decimal(flow["amount"]) * factor
    for declared in inventory["declared"]:
        stated = epds.get(declared["entry"], {}).get(category)
        if category == "climate_change":  # as signed, and without the uptake that an EPD's own total nets off
            results["declared"] += Decimal(declared["climate_kg"])
        elif stated is None or declared["declared_units"] is None:
            missing.append("declared")
        else:
            results["declared"] += Decimal(declared["declared_units"]) * stated
    return results, list(dict.fromkeys(missing))


def _process_impacts(results: Mapping[str, Decimal]) -> list[ProcessImpact]:
    shares = _shares(results)
    relevant = _most_relevant(shares)
    return [
        {
            "process": name,
            "result": significant(results[name]),
            "share": rounded(share),
            "most_relevant": name in relevant,
        }
        for name, share in shares.items()
    ]


def impacts_of(inventory: Inventory, factors: FactorTable, epds: EpdImpacts) -> Impacts:
    with localcontext(ARITHMETIC):
        found = {name: _by_process(name, inventory, factors, epds) for name in CATEGORIES}
        results = {name: sum(parts.values(), ZERO) for name, (parts, missing) in found.items() if not missing}
        normalised = {name: result / CATEGORIES[name].per_person_year for name, result in results.items()}
        weighted = {name: value * CATEGORIES[name].weight_pct / 100 for name, value in normalised.items()}
        is_whole = len(results) == len(CATEGORIES)
        shares = _shares(weighted) if is_whole else {}
        relevant = _most_relevant(shares, LEAST_RELEVANT_CATEGORIES)
        return {
            "categories": [
                {
                    "category": name,
                    "unit": CATEGORIES[name].unit,
                    "result": None if missing else significant(results[name]),
                    "normalised": None if missing else significant(normalised[name]),
                    "weighted": None if missing else significant(weighted[name]),
                    "share": rounded(shares.get(name, ZERO)) if is_whole else None,
                    "most_relevant": name in relevant,
                    "missing": missing,
                    "processes": [] if missing else _process_impacts(parts),
                }
                for name, (parts, missing) in found.items()
            ],
            "single_score": significant(sum(weighted.values(), ZERO)) if is_whole else None,
        }
