"""Figures as JSON shows them: decimal strings to three places or more."""

from decimal import Decimal
from typing import NotRequired

from typing_extensions import TypedDict

from cerna.ledger.carbon.findings import Finding
from cerna.ledger.carbon.timber import Emission, Modules
from cerna.ledger.problems import Problem


class PerCubicMetre(TypedDict):
    """kg CO₂e per m³. `stored` and `net` are null without a dry density.

    Declared timber has one more key, for the total that its document does not divide: `a1_a5` on a BIS, `a1_a3` on an
    EPD. That total is in `emissions` and in none of `a1` to `a5`.
    """

    a1_a3: NotRequired[str]
    a1_a5: NotRequired[str]
    a1: str
    a2: str
    a3: str
    a4: str
    a5: str
    emissions: str
    stored: str | None
    net: str | None


class Parts(TypedDict):
    fossil: str
    biogenic: str
    land_use: str


class FindingView(TypedDict):
    code: str
    field: str
    serious: bool
    value: str
    expected: str
    message: str


class Reason(TypedDict):
    code: str
    message: str


class ProblemView(Reason):
    remedy: str
    field: str | None
    values: dict[str, str]


def rounded(figure: Decimal) -> str:
    return f"{figure:.3f}"


def exact(quantity: Decimal) -> str:
    """A measured quantity, with every digit that it has."""
    whole, _, decimals = f"{quantity:f}".partition(".")
    return f"{whole}.{decimals.rstrip('0'):0<3}"


def per_cubic_metre(modules: Modules) -> PerCubicMetre:
    stored, net = modules.stored, modules.net
    figures: PerCubicMetre = {
        "a1": rounded(modules.a1),
        "a2": rounded(modules.a2),
        "a3": rounded(modules.a3),
        "a4": rounded(modules.a4),
        "a5": rounded(modules.a5),
        "emissions": rounded(modules.emissions),
        "stored": None if stored is None else rounded(stored),
        "net": None if net is None else rounded(net),
    }
    if declared := modules.declared:
        figures["a1_a5" if declared.is_bis else "a1_a3"] = rounded(declared.undivided.total)
    return figures


def shown_modules(per_m3: PerCubicMetre) -> dict[str, str]:
    """The modules to list for people, in order. They add up to `emissions`, and none is a 0 that means "undivided"."""
    if "a1_a5" in per_m3:
        return {"a1_a5": per_m3["a1_a5"]}
    to_site = {"a4": per_m3["a4"], "a5": per_m3["a5"]}
    if "a1_a3" in per_m3:
        return {"a1_a3": per_m3["a1_a3"]} | ({"a2": per_m3["a2"]} if Decimal(per_m3["a2"]) else {}) | to_site
    return {"a1": per_m3["a1"], "a2": per_m3["a2"], "a3": per_m3["a3"]} | to_site


def parts_by_module(modules: Modules) -> dict[str, Parts]:
    biogenic, land_use = modules.biogenic, modules.land_use
    parts = modules.parts | {"emissions": Emission(modules.emissions - biogenic - land_use, biogenic, land_use)}
    return {
        name: {"fossil": rounded(part.fossil), "biogenic": rounded(part.biogenic), "land_use": rounded(part.land_use)}
        for name, part in parts.items()
    }


def finding_view(finding: Finding) -> FindingView:
    return {
        "code": finding.code,
        "field": finding.field,
        "serious": finding.serious,
        "value": finding.shown_value,
        "expected": finding.expected,
        "message": finding.message,
    }


def problem_view(problem: Problem) -> ProblemView:
    return {
        "code": problem.code,
        "message": problem.message,
        "remedy": problem.remedy,
        "field": problem.field,
        "values": problem.values or {},
    }
