"""What went into one m³ of a lot, in physical units, for whoever has impact factors of their own.

The amounts come from the methodology's own formulas, run with every emission factor set to 1. So they are allocated
exactly as the climate figures are.
"""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal, localcontext

from msgspec.structs import replace
from typing_extensions import TypedDict

from cerna.ledger.carbon.methodology import ARITHMETIC, ONE, ZERO, Methodology
from cerna.ledger.carbon.working import Working
from cerna.ledger.events.types.timber import Conversion, Harvest, Leg
from cerna.ledger.footprint.contributions import Weighted, process_of, standing_a4, weighted_steps
from cerna.ledger.replay.records import Step

FLOW_UNITS = {
    "diesel": "L",
    "lubricant": "kg",
    **{f"transport.road{fuel}": "t·km" for fuel in ("", ".b20", ".fame", ".hvo", ".lbg")},
    **{f"transport.{mode}": "t·km" for mode in ("rail", "sea")},
    "electricity": "kWh",
    **{f"heat.{fuel}": "kWh" for fuel in ("natural_gas", "propane", "diesel")},
    "heat.biomass": "MJ",
    **{f"adhesive.{kind}": "kg" for kind in ("mdi", "muf", "pur", "pvac")},
    **{f"packaging.{kind}": "kg" for kind in ("plastic", "cardboard", "wood")},
}

_NOT_EMISSION_FACTORS = ("roundwood_load", "product_load", "carbon_fraction")


class FlowView(TypedDict):
    flow: str
    process: str
    amount: str
    unit: str


class DeclaredView(TypedDict):
    """Timber that came with a supplier's document, which stands in for its flows."""

    entry: int
    document: str
    evidence: list[str]
    declared_units: str | None  # how many of an EPD's are in one m³ of the lot
    modules: list[str]  # those that the document stands for
    climate_kg: str


class Inventory(TypedDict):
    flows: list[FlowView]
    declared: list[DeclaredView]


def significant(number: Decimal) -> str:
    """Nine digits, and at least three decimals: some impacts are billionths."""
    whole, _, decimals = f"{number:.{min(40, max(3, 8 - number.adjusted()))}f}".partition(".")
    return f"{whole}.{decimals.rstrip('0'):0<3}"


def counting_amounts(methodology: Methodology) -> Methodology:
    """The methodology with factors under which each formula gives an amount instead of its emissions."""
    factors = {
        name: factor
        if name in _NOT_EMISSION_FACTORS
        else replace(factor, value=ZERO if name.startswith("reduction.") else ONE, lowest=None)
        for name, factor in methodology.factors.items()
    }
    return replace(methodology, factors=factors)


def flows_of(working: Working) -> Iterator[tuple[str, str, Decimal]]:
    """(term's figure, flow, amount) for an event that was worked out under `counting_amounts`."""
    event = working.event
    for term in working.terms:
        if isinstance(event, Harvest) and term.figure == "A1" and term.value:
            diesel = term.value * event.fuel_l / (event.fuel_l + event.lubricant_kg)
            yield term.figure, "diesel", diesel
            yield term.figure, "lubricant", term.value - diesel
        elif isinstance(event, Leg) and term.figure in ("A2 added", "A4 added", "Beyond the BIS"):
            mode = event.mode or "road"
            fuel = f".{event.fuel_type}" if mode == "road" and event.fuel_type not in (None, "diesel") else ""
            yield term.figure, f"transport.{mode}{fuel}", term.value
        elif isinstance(event, Conversion):
            flows = {
                "A3 electricity": "electricity",
                "A3 heat": f"heat.{event.heat_source}",
                "A3 biomass, biogenic": "heat.biomass",
                "A3 adhesive": f"adhesive.{event.adhesive}",
                "A3 packaging": f"packaging.{event.packaging}",
            }
            if term.figure in flows:
                yield term.figure, flows[term.figure], term.value


def _declared(origin: Weighted, *, with_a4: bool) -> DeclaredView:
    declared, weight = origin.timber.declared, origin.weight
    assert declared
    units = next((term.value for term in origin.working.terms if term.figure == "Units per m³"), None)
    climate_kg = declared.undivided.total + (declared.a4.total if declared.a4 and with_a4 else ZERO)
    return {
        "entry": origin.step.index,
        "document": origin.step.data["document"],
        "evidence": list(origin.step.evidence),
        "declared_units": None if units is None else significant(units * weight),
        "modules": ["A1-A5"] if declared.is_bis else ["A1-A3", *(["A4"] if with_a4 else [])],
        "climate_kg": significant(climate_kg * weight),
    }


def flow_views(amounts: dict[tuple[str, str], Decimal]) -> list[FlowView]:
    """`amounts` are by flow and process."""
    order = list(FLOW_UNITS)
    return [
        {"flow": flow, "process": process, "amount": significant(amount), "unit": FLOW_UNITS[flow]}
        for (flow, process), amount in sorted(amounts.items(), key=lambda item: (order.index(item[0][0]), item[0]))
        if amount
    ]


def inventory_of(steps: list[Step], methodology: Methodology) -> Inventory:
    """`steps` are a lot's lineage."""
    amounts: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    declared, with_a4 = [], standing_a4(steps[-1], methodology) is not None
    with localcontext(ARITHMETIC):
        for each in weighted_steps(steps, counting_amounts(methodology)):
            if each.timber.declared and not each.step.takes:
                declared.append(_declared(each, with_a4=with_a4))
            for figure, flow, amount in flows_of(each.working):
                process = process_of(figure, each.timber) or ""
                if not (with_a4 and process == "delivery"):
                    amounts[flow, process] += amount * each.weight
    return {"flows": flow_views(amounts), "declared": declared[::-1]}
