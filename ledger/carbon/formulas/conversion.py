"""A3 (III.3): what processing or drying does to a batch's figures.

The formulas are in `annex_iii.py`, the refusals and findings in `conversion_checks.py`, and the lines of an
explanation in `conversion_lines.py`.
"""

from decimal import Decimal

from msgspec.structs import replace

from cerna.ledger.carbon import conversion_checks as checks
from cerna.ledger.carbon import conversion_lines as lines
from cerna.ledger.carbon.annex_iii import MJ_PER_KWH, Use, a3_biogenic, a3_fossil, allocated
from cerna.ledger.carbon.methodology import ONE, ZERO, Methodology
from cerna.ledger.carbon.timber import AT_LATER_PLANT, DELIVERED, DRIED, MEASURED_DENSITY, MEASURED_DRY_WOOD, Timber
from cerna.ledger.carbon.working import Working, formula
from cerna.ledger.events.kinds import plain
from cerna.ledger.events.types.timber import BYPRODUCTS, Conversion, Drying, Processing
from cerna.ledger.revisions import Rule

ALLOCATION_PRECISION = Decimal("0.000001")


@formula(Processing, Drying)
def convert(working: Working, event: Conversion, timber: Timber, input_m3: Decimal) -> Timber:
    checks.check_possible(working, event, timber, input_m3)
    if not timber.products:
        timber = _allocate(working, event, timber, input_m3)
    if working.explain:
        lines.show_carried(working, event, timber, input_m3)
    fossil, biogenic = _own_a3(working, event, _own_allocation(working, timber))

    # Totals stay with what comes out, so each m³ of it carries more. A1 and roundwood A2 stay per m³ felled.
    output_m3 = event.volume_m3
    scale = input_m3 / output_m3
    if working.methodology.other_reading == "per_m3_felled":
        timber = replace(timber, a1=timber.a1 * scale, a2_roundwood=timber.a2_roundwood * scale)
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
        traits=_traits_after(working, event, timber.traits),
        byproduct=event.product in BYPRODUCTS
        or (timber.byproduct and event.product not in working.methodology.board_products),
    )
    checks.check_electricity(working, event, timber)
    return _weigh(working, event, timber)


def _allocate(working: Working, event: Conversion, timber: Timber, input_m3: Decimal) -> Timber:
    """The step that first converts roundwood sets FA, and applies it to A1 and A2."""
    own_yield = event.volume_m3 / input_m3
    fa = event.allocation or _unstated_allocation(event, own_yield, working.methodology)
    working.note_reading("per_m3_felled")
    working.check_range("first_yield", "volume_m3", own_yield * 100)
    if event.allocation is None:
        working.note_default("allocation", plain(fa.quantize(ALLOCATION_PRECISION)))
    checks.check_allocation(working, event, fa, own_yield)
    after = replace(timber, allocation=fa, a1=allocated(timber.a1, fa), a2_roundwood=allocated(timber.a2_roundwood, fa))
    if working.explain:
        lines.show_allocation(working, event, timber, after)
    return after


def _unstated_allocation(event: Conversion, own_yield: Decimal, methodology: Methodology) -> Decimal:
    """The products' share of all outputs, but no less than III.3.3's range allows."""
    if not event.byproduct_m3:
        return ONE
    share = (event.volume_m3 / event.all_outputs_m3).quantize(ALLOCATION_PRECISION)
    return max(share, own_yield, methodology.ranges["allocation"].low)  # rounding must not take it under the yield


def _own_allocation(working: Working, timber: Timber) -> Decimal:
    """The FA of this step's own A3. Converted wood that has travelled is at a later plant."""
    if AT_LATER_PLANT not in timber.traits or timber.allocation == ONE:
        return timber.allocation
    working.note_reading("later_plant")
    return ONE if working.methodology.other_reading == "later_plant" else timber.allocation


def _own_a3(working: Working, event: Conversion, fa: Decimal) -> tuple[Decimal, Decimal]:
    """This step's own fossil and biogenic A3."""
    elec = Use(event.electricity_kwh, "kWh", working.factor("electricity"))
    qth, qth_bio = _heat(working, event)
    adh = _adhesive(working, event)
    pack = _packaging(working, event)
    if working.explain:
        lines.show_a3(working, event, fa, elec=elec, qth=qth, qth_bio=qth_bio, adh=adh, pack=pack)
    return a3_fossil(elec, qth, adh, pack, event.volume_m3, fa), a3_biogenic(qth_bio, event.volume_m3, fa)


def _heat(working: Working, event: Conversion) -> tuple[Use | None, Use | None]:
    """The heat with its fossil factor and, for biomass, the same heat with its biogenic factor."""
    if not (event.heat_mj or event.heat_kwh):
        checks.note_air_drying(working, event)
        return None, None
    heat_mj = event.heat_mj or (event.heat_kwh or ZERO) * MJ_PER_KWH
    if event.heat_source != "biomass":
        heat_kwh = event.heat_kwh or heat_mj / MJ_PER_KWH
        checks.check_fossil_heat(working, event, heat_kwh)
        return Use(heat_kwh, "kWh", working.factor(f"heat.{event.heat_source}")), None
    checks.check_biomass_heat(working, event, heat_mj)
    if event.heat_kwh and working.methodology.other_reading == "biomass_kwh":
        biogenic = Use(event.heat_kwh, "kWh", working.factor("heat.biomass_biogenic_kwh"))
        return Use(event.heat_kwh, "kWh", working.factor("heat.biomass_fossil_kwh")), biogenic
    biogenic = Use(heat_mj, "MJ", working.factor("heat.biomass_biogenic"))
    return Use(heat_mj, "MJ", working.factor("heat.biomass_fossil")), biogenic


def _adhesive(working: Working, event: Conversion) -> Use | None:
    if not event.adhesive_kg:
        working.note_unused("adhesive_factor")
        return None
    fe = working.ranged_factor(f"adhesive.{event.adhesive}", event.adhesive_factor, "adhesive_factor")
    return Use(event.adhesive_kg, "kg", fe)


def _packaging(working: Working, event: Conversion) -> Use | None:
    if not event.packaging_kg:
        working.note_unused("packaging_factor")
        return None
    working.check_range("packaging", "packaging_kg", event.packaging_kg / event.volume_m3)
    fe = working.ranged_factor(f"packaging.{event.packaging}", event.packaging_factor, "packaging_factor")
    return Use(event.packaging_kg, "kg", fe)


def _traits_after(working: Working, event: Conversion, traits: frozenset[str]) -> frozenset[str]:
    if DRIED not in traits and isinstance(event, Drying):
        traits |= {DRIED}
    if DELIVERED in traits and working.follows(Rule.POSSIBLE_FIGURES):
        traits -= {DELIVERED}  # the new product has yet to travel to the site (§3.4.4)
    return traits


def _weigh(working: Working, event: Conversion, timber: Timber) -> Timber:
    """Takes in a measured density and, if its moisture is given, the dry wood that follows from it."""
    density = event.density_kg_m3
    if density is None:
        working.note_unused("moisture_pct")
        return timber
    if event.moisture_pct is None:
        working.note_default("moisture_pct", "", "earlier_density")
        return replace(timber, density_kg_m3=density, traits=timber.traits | {MEASURED_DENSITY})
    dry_wood = dry_wood_kg_m3(density, event.moisture_pct, timber.adhesive_kg_m3)
    if working.explain:
        lines.show_dry_wood(working, dry_wood, density, event.moisture_pct, timber.adhesive_kg_m3)
    checks.check_dry_wood(working, event, timber, dry_wood)
    traits = timber.traits | {MEASURED_DENSITY, MEASURED_DRY_WOOD}
    return replace(timber, density_kg_m3=density, dry_wood_kg_m3=dry_wood, traits=traits)


def dry_wood_kg_m3(density_kg_m3: Decimal, moisture_pct: Decimal, adhesive_kg_m3: Decimal) -> Decimal:
    """§3.3 and EN 16449: a product's mass without its water and its adhesive."""
    return density_kg_m3 / (ONE + moisture_pct / 100) - adhesive_kg_m3
