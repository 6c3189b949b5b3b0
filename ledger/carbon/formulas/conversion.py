"""A3 (III.3): processing and drying, with allocation, yield and dry wood."""

from decimal import Decimal

from msgspec.structs import replace

from cerna.ledger.carbon.findings import Finding, brief
from cerna.ledger.carbon.methodology import ONE, ZERO, Methodology
from cerna.ledger.carbon.plausibility import check_dry_density
from cerna.ledger.carbon.timber import AT_LATER_PLANT, DELIVERED, DRIED, MEASURED_DENSITY, MEASURED_DRY_WOOD, Timber
from cerna.ledger.carbon.working import Working, formula
from cerna.ledger.events.kinds import plain
from cerna.ledger.events.model import missing
from cerna.ledger.events.types.timber import BYPRODUCTS, Conversion, Drying, Processing
from cerna.ledger.problems import Problem, RefusedError, refusal
from cerna.ledger.revisions import Rule

MJ_PER_KWH = Decimal("3.6")
# Trees vary around their species' density; beyond this, wood has come from outside the record.
MOST_DRY_WOOD_PER_FELLED = Decimal("1.25")
ALLOCATION_PRECISION = Decimal("0.000001")


@formula(Processing, Drying)
def convert(working: Working, event: Conversion, timber: Timber, input_m3: Decimal) -> Timber:
    _refuse_impossible(working, event, timber, input_m3)
    if not timber.products:
        timber = _allocate(working, event, timber, input_m3)
    output_m3, scale = event.volume_m3, input_m3 / event.volume_m3
    if scale != ONE and working.explain:
        for figure, carried in (
            ("A2 freight", timber.a2_freight),
            ("A3", timber.a3_fossil + timber.a3_biogenic),
            ("A4", timber.a4),
        ):
            if carried:
                numbers = (carried, input_m3, output_m3)
                working.show(
                    f"{figure} carried", carried * scale, "mass balance", "{} × {} m³ in / {} m³ out", *numbers
                )
    fossil, biogenic = _emissions_per_m3(working, event, _own_allocation(working, timber))
    if working.methodology.other_reading == "per_m3_felled":
        timber = replace(timber, a1=timber.a1 * scale, a2_roundwood=timber.a2_roundwood * scale)
    traits = timber.traits | {DRIED} if isinstance(event, Drying) else timber.traits
    if working.follows(Rule.POSSIBLE_FIGURES):
        traits -= {DELIVERED}  # the new product has yet to travel to the site (§3.4.4)
    felled = timber.felled_dry_wood_kg_m3
    timber = replace(
        timber,
        a2_freight=timber.a2_freight * scale,
        a3_fossil=timber.a3_fossil * scale + fossil,
        a3_biogenic=timber.a3_biogenic * scale + biogenic,
        a4=timber.a4 * scale,
        adhesive_kg_m3=timber.adhesive_kg_m3 * scale + (event.adhesive_kg or ZERO) / output_m3,
        electricity_kwh_m3=timber.electricity_kwh_m3 * scale + event.electricity_kwh / output_m3,
        felled_dry_wood_kg_m3=felled and felled * scale,
        products=(event.product,) if event.product else timber.products,
        traits=traits,
        byproduct=event.product in BYPRODUCTS
        or (timber.byproduct and event.product not in working.methodology.board_products),
    )
    # The range is for a mill's whole process, so a total is too low only once the timber is dry.
    so_far = timber.electricity_kwh_m3
    if not (timber.provisional or "electricity_kwh" in event.pending):
        working.check_range("mill_electricity", "electricity_kwh", so_far, above_only=DRIED not in timber.traits)
    return _weigh(working, event, timber)


def _refuse_impossible(working: Working, event: Conversion, timber: Timber, input_m3: Decimal) -> None:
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


def _unstated_allocation(event: Conversion, input_m3: Decimal, methodology: Methodology) -> Decimal:
    """The products' share of all outputs, but no less than III.3.3's range allows."""
    if not event.byproduct_m3:
        return ONE
    share = (event.volume_m3 / event.all_outputs_m3).quantize(ALLOCATION_PRECISION)
    own_yield = event.volume_m3 / input_m3  # which the rounding must not take it under
    return max(share, own_yield, methodology.ranges["allocation"].low)


def _allocate(working: Working, event: Conversion, timber: Timber, input_m3: Decimal) -> Timber:
    own_yield = event.volume_m3 / input_m3
    allocation = event.allocation or _unstated_allocation(event, input_m3, working.methodology)
    working.note_reading("per_m3_felled")
    working.check_range("first_yield", "volume_m3", own_yield * 100)
    if event.allocation is None:
        working.note_default("allocation", plain(allocation.quantize(ALLOCATION_PRECISION)))
        if event.byproduct_m3:
            numbers = (event.volume_m3, event.all_outputs_m3, working.methodology.ranges["allocation"].low)
            working.show("FA", allocation, "III.3.3", "{} m³ of products / {} m³ of all outputs, at least {}", *numbers)
    else:
        working.check_range("allocation", "allocation", allocation)
    if allocation < own_yield:
        working.findings.append(
            Finding("allocation_below_yield", "allocation", True, str(allocation), brief(own_yield))
        )
    a1, a2 = timber.a1, timber.a2_roundwood
    return replace(
        timber,
        allocation=allocation,
        a1=working.show("A1 allocated", a1 * allocation, "III.3.3", "{} × {} FA", a1, allocation),
        a2_roundwood=working.show("A2 allocated", a2 * allocation, "III.3.3", "{} × {} FA", a2, allocation),
    )


def _own_allocation(working: Working, timber: Timber) -> Decimal:
    """The FA of this step's own A3. Converted wood that has travelled is at a later plant."""
    if AT_LATER_PLANT not in timber.traits or timber.allocation == ONE:
        return timber.allocation
    working.note_reading("later_plant")
    return ONE if working.methodology.other_reading == "later_plant" else timber.allocation


def _emissions_per_m3(working: Working, event: Conversion, allocation: Decimal) -> tuple[Decimal, Decimal]:
    """This step's own fossil and biogenic A3."""
    output_m3 = event.volume_m3

    def added(figure: str, amount: Decimal, unit: str, factor: Decimal, section: str = "III.3.1") -> Decimal:
        value = amount * factor / output_m3 * allocation
        if working.explain:
            text = f"{{}} {unit} × {{}} / {{}} m³ × {{}} FA"
            working.show(f"A3 {figure}", value, section, text, amount, factor, output_m3, allocation)
        return value

    fossil, biogenic = added("electricity", event.electricity_kwh, "kWh", working.factor("electricity")), ZERO
    field = "heat_kwh" if event.heat_mj is None else "heat_mj"
    heat_mj = event.heat_mj or (event.heat_kwh or ZERO) * MJ_PER_KWH
    if not heat_mj:
        if isinstance(event, Drying):
            working.findings.append(Finding("air_drying", field, True))
    elif event.heat_source == "biomass":
        if event.heat_kwh:
            working.note_reading("biomass_kwh")
        working.check_range("biomass_heat", field, heat_mj / output_m3)
        heat, unit, suffix = heat_mj, "MJ", ""
        if event.heat_kwh and working.methodology.other_reading == "biomass_kwh":
            heat, unit, suffix = event.heat_kwh, "kWh", "_kwh"
        biogenic = added("biomass, biogenic", heat, unit, working.factor(f"heat.biomass_biogenic{suffix}"), "III.3.2")
        fossil += added("biomass, fossil", heat, unit, working.factor(f"heat.biomass_fossil{suffix}"), "III.3.2")
    else:
        heat_kwh = event.heat_kwh or heat_mj / MJ_PER_KWH
        working.check_range("fossil_heat", field, heat_kwh / output_m3)
        fossil += added("heat", heat_kwh, "kWh", working.factor(f"heat.{event.heat_source}"))

    if event.adhesive_kg:
        factor = working.ranged_factor(f"adhesive.{event.adhesive}", event.adhesive_factor, "adhesive_factor")
        fossil += added("adhesive", event.adhesive_kg, "kg", factor)
    else:
        working.note_unused("adhesive_factor")
    if event.packaging_kg:
        working.check_range("packaging", "packaging_kg", event.packaging_kg / output_m3)
        factor = working.ranged_factor(f"packaging.{event.packaging}", event.packaging_factor, "packaging_factor")
        fossil += added("packaging", event.packaging_kg, "kg", factor)
    else:
        working.note_unused("packaging_factor")
    return fossil, biogenic


def _weigh(working: Working, event: Conversion, timber: Timber) -> Timber:
    """Takes in a measured density, and dry wood from it (EN 16449)."""
    density, moisture_pct = event.density_kg_m3, event.moisture_pct
    if density is None:
        working.note_unused("moisture_pct")
        return timber
    timber = replace(timber, density_kg_m3=density, traits=timber.traits | {MEASURED_DENSITY})
    if moisture_pct is None:
        working.note_default("moisture_pct", "", "earlier_density")
        return timber
    dry_wood = working.show(
        "Dry wood",
        density / (ONE + moisture_pct / 100) - timber.adhesive_kg_m3,
        "§3.3",
        "{} kg/m³ / (1 + {} / 100) − {} kg/m³ adhesive",
        *(density, moisture_pct, timber.adhesive_kg_m3),
    )
    remedy = "Check the density, the moisture and the volumes."
    if dry_wood <= 0:
        raise refusal("bad_value", "The adhesive would weigh more than the product.", remedy, "density_kg_m3")
    felled = timber.felled_dry_wood_kg_m3
    if felled is not None and dry_wood > felled * MOST_DRY_WOOD_PER_FELLED:
        message = (
            f"{dry_wood * event.volume_m3:,.0f} kg of dry wood is more than {MOST_DRY_WOOD_PER_FELLED} times "
            f"the {felled * event.volume_m3:,.0f} kg that was felled for it."
        )
        working.refuse(refusal("dry_wood_gain", message, remedy, "density_kg_m3"))
    check_dry_density(working, timber.species, timber.products, dry_wood)
    return replace(timber, dry_wood_kg_m3=dry_wood, traits=timber.traits | {MEASURED_DRY_WOOD})
