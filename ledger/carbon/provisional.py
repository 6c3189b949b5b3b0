"""What an event leaves open: energy that waits for its bill, and volumes that are estimates."""

from decimal import Decimal
from typing import TypeVar

from msgspec.structs import replace

from cerna.ledger.carbon.findings import Finding, brief
from cerna.ledger.carbon.methodology import Methodology
from cerna.ledger.carbon.working import Working
from cerna.ledger.events.types.timber import Conversion, Handling, Harvest, Leg, TimberEvent

E = TypeVar("E", bound=TimberEvent)

# Named once, since `A | B` would build the union again for every event.
_CAN_BE_PENDING = (Harvest, Conversion)
_CAN_BE_ESTIMATED = (Harvest, Leg)

_RANGE_OF = {
    "electricity_kwh": "mill_electricity",
    "heat_kwh": "fossil_heat",
    "heat_mj": "biomass_heat",
    "fuel_l": "harvest_fuel",
    "lubricant_kg": "harvest_lubricant",
}


def provisional_rates(event: Harvest | Conversion, methodology: Methodology) -> dict[str, Decimal]:
    """The top of Annex III's range for each pending amount, per m³. Heat takes the unit of its fuel's range."""
    heat_field = "heat_mj" if isinstance(event, Conversion) and event.heat_source == "biomass" else "heat_kwh"
    fields = [heat_field if field.startswith("heat") else field for field in event.pending]
    return {field: methodology.ranges[_RANGE_OF[field]].high for field in fields}


def _provisional_amounts(event: Harvest | Conversion, methodology: Methodology) -> dict[str, Decimal]:
    return {field: rate * event.volume_m3 for field, rate in provisional_rates(event, methodology).items()}


def with_provisional_energy(event: E, methodology: Methodology) -> E:
    """The event with a number for each pending amount."""
    if not isinstance(event, _CAN_BE_PENDING) or not event.pending:
        return event
    return replace(event, **(dict.fromkeys(event.pending) | _provisional_amounts(event, methodology)))


def take_provisional_energy(working: Working) -> bool:
    """Fills in the pending amounts of the working's event. Returns whether it had any."""
    event = working.event
    if not isinstance(event, _CAN_BE_PENDING) or not event.pending:
        return False
    for field, amount in _provisional_amounts(event, working.methodology).items():
        limits = working.methodology.ranges[_RANGE_OF[field]]
        formula = f"{{}} {limits.unit}, the top of the range, × {{}} m³"
        working.show(f"Provisional {field}", amount, limits.source, formula, limits.high, event.volume_m3)
        working.findings.append(Finding("pending_energy", field, False, brief(amount)))
    working.event = with_provisional_energy(event, working.methodology)
    return True


def note_estimates(working: Working) -> None:
    event = working.event
    if isinstance(event, _CAN_BE_ESTIMATED) and event.is_estimate:
        working.findings.append(Finding("estimated_volume", "volume_m3"))
    if isinstance(event, Handling) and event.from_yard:
        working.findings.append(Finding("yard_order", "from", False, event.from_yard))
