"""The refusals and findings of processing and drying. None of them changes a figure."""

from decimal import Decimal

from cerna.ledger.carbon.findings import Finding, brief
from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.carbon.plausibility import check_dry_density
from cerna.ledger.carbon.timber import DRIED, Timber
from cerna.ledger.carbon.working import Working
from cerna.ledger.events.model import missing
from cerna.ledger.events.types.timber import Conversion, Drying
from cerna.ledger.problems import Problem, RefusedError, refusal

# Trees vary around their species' density; beyond this, wood has come from outside the record.
MOST_DRY_WOOD_PER_FELLED = Decimal("1.25")


def check_possible(working: Working, event: Conversion, timber: Timber, input_m3: Decimal) -> None:
    if timber.declared:
        message = "A BIS or an EPD describes the product as it was supplied, so declared timber cannot be reworked."
        remedy = "Log a disposal of what went in, and declare what came out with its own BIS or EPD."
        raise refusal("declared_rework", message, remedy, "type")
    problems = []
    if event.all_outputs_m3 > input_m3:
        message = f"{event.all_outputs_m3} m³ cannot come out of {input_m3} m³."
        problems.append(Problem("overdraw", message, "State the volume that came out.", "volume_m3"))
    if not timber.products and event.product is None:
        problems.append(Problem("missing", "This step converts roundwood.", "Say what it makes.", "product"))
    if timber.products and event.allocation is not None:
        message = "The allocation factor is stated once, and this batch has already been converted."
        problems.append(Problem("late_allocation", message, "State it on the first conversion.", "allocation"))
    makes_glued = event.product in working.methodology.glued_products and timber.products != (event.product,)
    if makes_glued and event.adhesive_kg is None:
        problems.append(missing("adhesive_kg", f"The step that makes {event.product} must state its adhesive."))
    if problems:
        working.refuse(RefusedError(problems))
    if event.adhesive_kg or makes_glued:
        working.check_range("adhesive", "adhesive_kg", (event.adhesive_kg or ZERO) / event.volume_m3)


def check_allocation(working: Working, event: Conversion, fa: Decimal, own_yield: Decimal) -> None:
    if event.allocation is not None:
        working.check_range("allocation", "allocation", fa)
    if fa < own_yield:
        working.findings.append(Finding("allocation_below_yield", "allocation", True, str(fa), brief(own_yield)))


def note_air_drying(working: Working, event: Conversion) -> None:
    if isinstance(event, Drying):
        working.findings.append(Finding("air_drying", _heat_field(event), True))


def check_fossil_heat(working: Working, event: Conversion, heat_kwh: Decimal) -> None:
    working.check_range("fossil_heat", _heat_field(event), heat_kwh / event.volume_m3)


def check_biomass_heat(working: Working, event: Conversion, heat_mj: Decimal) -> None:
    if event.heat_kwh:
        working.note_reading("biomass_kwh")
    working.check_range("biomass_heat", _heat_field(event), heat_mj / event.volume_m3)


def _heat_field(event: Conversion) -> str:
    return "heat_kwh" if event.heat_mj is None else "heat_mj"


def check_electricity(working: Working, event: Conversion, converted: Timber) -> None:
    """The range is for a mill's whole process, so a total is too low only once the timber is dry."""
    if not (converted.provisional or "electricity_kwh" in event.pending):
        so_far = converted.electricity_kwh_m3
        working.check_range("mill_electricity", "electricity_kwh", so_far, above_only=DRIED not in converted.traits)


def check_dry_wood(working: Working, event: Conversion, converted: Timber, dry_wood_kg_m3: Decimal) -> None:
    remedy = "Check the density, the moisture and the volumes."
    if dry_wood_kg_m3 <= 0:
        raise refusal("bad_value", "The adhesive would weigh more than the product.", remedy, "density_kg_m3")
    felled = converted.felled_dry_wood_kg_m3
    if felled is not None and dry_wood_kg_m3 > felled * MOST_DRY_WOOD_PER_FELLED:
        message = (
            f"{dry_wood_kg_m3 * event.volume_m3:,.0f} kg of dry wood is more than {MOST_DRY_WOOD_PER_FELLED} times "
            f"the {felled * event.volume_m3:,.0f} kg that was felled for it."
        )
        working.refuse(refusal("dry_wood_gain", message, remedy, "density_kg_m3"))
    check_dry_density(working, converted.species, converted.products, dry_wood_kg_m3)
