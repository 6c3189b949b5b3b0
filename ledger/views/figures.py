"""Figures as JSON shows them: decimal strings to three places or more."""

from decimal import Decimal

from typing_extensions import TypedDict

from cerna.ledger.carbon.findings import Finding
from cerna.ledger.carbon.timber import Modules
from cerna.ledger.problems import Problem


class PerCubicMetre(TypedDict):
    """kg CO₂e per m³. `stored` and `net` are null without a dry density."""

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


def rounded(figure: Decimal) -> str:
    return f"{figure:.3f}"


def exact(quantity: Decimal) -> str:
    """A measured quantity, with every digit that it has."""
    whole, _, decimals = f"{quantity:f}".partition(".")
    return f"{whole}.{decimals.rstrip('0'):0<3}"


def per_cubic_metre(modules: Modules) -> PerCubicMetre:
    stored, net = modules.stored, modules.net
    return {
        "a1": rounded(modules.a1),
        "a2": rounded(modules.a2),
        "a3": rounded(modules.a3),
        "a4": rounded(modules.a4),
        "a5": rounded(modules.a5),
        "emissions": rounded(modules.emissions),
        "stored": None if stored is None else rounded(stored),
        "net": None if net is None else rounded(net),
    }


def parts_by_module(modules: Modules) -> dict[str, Parts]:
    biogenic = {"a3": modules.a3_biogenic, "a5": modules.a5_biogenic, "emissions": modules.biogenic}
    parts: dict[str, Parts] = {}
    for name in ("a1", "a2", "a3", "a4", "a5", "emissions"):
        own = biogenic.get(name, Decimal(0))
        parts[name] = {"fossil": rounded(getattr(modules, name) - own), "biogenic": rounded(own), "land_use": "0.000"}
    return parts


def finding_view(finding: Finding) -> FindingView:
    return {
        "code": finding.code,
        "field": finding.field,
        "serious": finding.serious,
        "value": finding.value,
        "expected": finding.expected,
        "message": finding.message,
    }


def problem_view(problem: Problem) -> ProblemView:
    return {"code": problem.code, "message": problem.message, "remedy": problem.remedy, "field": problem.field}
