"""Levels B, C and D (§3.5): the figures of a Batch Impact Statement or an EPD, per m³."""

from decimal import Decimal

from msgspec.structs import replace

from cerna.ledger.carbon.annex_iii import MJ_PER_KWH
from cerna.ledger.carbon.findings import Finding, brief
from cerna.ledger.carbon.methodology import ONE, UNLISTED_SPECIES, ZERO
from cerna.ledger.carbon.papers import moved, paper_traits
from cerna.ledger.carbon.plausibility import check_dry_density
from cerna.ledger.carbon.timber import IN_DATE, UNCLAIMED, Declared, Emission, Timber
from cerna.ledger.carbon.working import Working, formula
from cerna.ledger.events.types.declarations import BIS_ACTIVITY, LEVELS, MOST_DENSITY_KG_M3, Declaration
from cerna.ledger.problems import refusal
from cerna.ledger.revisions import Rule

MOST_CARBON_PER_MASS = Decimal("0.55")
# Documents round their figures, so two that should agree may differ by this much.
ROUNDING_TOLERANCE = Decimal("0.02")
# The BIS form does not ask which fuel or adhesive was used, and a floor takes the cleanest.
FLOOR_HEAT_SOURCE, FLOOR_ADHESIVE = "natural_gas", "pvac"


@formula(Declaration)
def declaration(working: Working, event: Declaration) -> Timber:
    if event.felled_by and event.felled_by > working.date:
        raise refusal("date_order", "The wood cannot be felled after it is delivered.", "Check the date.", "felled_by")
    declared, density = _read_bis(working, event) if event.document == "bis" else _read_epd(working, event)
    _check_stored(working, event, declared.stored, density)
    traits = paper_traits(working, event, event.felled_by or working.date)
    traits |= {IN_DATE} if event.other_scheme else {IN_DATE, UNCLAIMED}
    species = ((working.methodology.species_name(event.species), ONE),) if event.species else ()
    timber = Timber(
        species, frozenset(traits), ONE, density, None, None, ZERO, products=(event.product,), declared=declared
    )
    if declared.is_bis and working.follows(Rule.POSSIBLE_FIGURES):
        _check_activity(working, event)
        check_dry_density(working, species, timber.products, _dry_wood_kg_m3(working, event, declared.stored, density))
        timber = replace(timber, covered_km=event.site_km or ZERO, covered_loss=(event.loss_pct or ZERO) / 100)
    return moved(working, timber)


def _dry_wood_kg_m3(working: Working, event: Declaration, stored: Decimal, density: Decimal) -> Decimal:
    """With no moisture stated, it is what the stored carbon implies."""
    if event.moisture_pct is None:
        return stored * 12 / 44 / working.methodology.factors["carbon_fraction"].value
    return density / (ONE + event.moisture_pct / 100) - (event.adhesive_kg_m3 or ZERO)


def _check_activity(working: Working, event: Declaration) -> None:
    """Against the ranges that traced timber meets. A blank has a finding of its own."""
    methodology = working.methodology
    ranges = {
        "fuel_l_m3": "harvest_fuel",
        "forest_km": "transport_distance",
        "electricity_kwh_m3": "mill_electricity",
        "site_km": "delivery_distance",
        "loss_pct": "board_loss" if event.product in methodology.board_products else "solid_loss",
    }
    if event.adhesive_kg_m3 or event.product in methodology.glued_products:
        ranges["adhesive_kg_m3"] = "adhesive"
    for field, name in ranges.items():
        if (value := getattr(event, field)) is not None:
            working.check_range(name, field, value)
    if event.heat_kwh_m3 == 0:
        working.findings.append(Finding("air_drying", "heat_kwh_m3", True))
    elif event.heat_kwh_m3 and event.heat_source == "biomass":
        working.check_range("biomass_heat", "heat_kwh_m3", event.heat_kwh_m3 * MJ_PER_KWH)
    elif event.heat_kwh_m3:
        working.check_range("fossil_heat", "heat_kwh_m3", event.heat_kwh_m3)


def _check_stored(working: Working, event: Declaration, stored: Decimal, density: Decimal) -> None:
    field = "stored_kg_m3" if event.document == "bis" else "carbon_content"
    if stored * 12 > density * MOST_CARBON_PER_MASS * 44 + Decimal("1e-12"):  # past a division's last digit
        message = f"{brief(stored * 12 / 44)} kg of carbon is more than 55 % of the {brief(density)} kg in one m³."
        raise refusal("too_much_carbon", message, "Check the figure, its unit and the density.", field)
    dry_kg_m3 = density / (ONE + (event.moisture_pct or ZERO) / 100)
    most = dry_kg_m3 * working.methodology.factors["carbon_fraction"].value * 44 / 12
    if stored > most * (ONE + ROUNDING_TOLERANCE):
        working.findings.append(Finding("stored_above_density", field, True, brief(stored), brief(most)))


def _read_bis(working: Working, event: Declaration) -> tuple[Declared, Decimal]:
    total, stored, density = event.emissions_kg_m3, event.stored_kg_m3, event.density_kg_m3
    assert total is not None and stored is not None and density is not None
    working.show("A1–A5", total, "Annex II", "as declared")
    working.show("Stored", stored, "Annex II", "as declared")
    working.findings += [Finding("bis_blank", name, True) for name in BIS_ACTIVITY if getattr(event, name) is None]
    if total < (floor := _bis_floor(working, event, density)):
        working.findings.append(Finding("below_floor", "emissions_kg_m3", True, brief(total), brief(floor)))
    return Declared("B", stored, Emission(total)), density


def _bis_floor(working: Working, event: Declaration, density: Decimal) -> Decimal:
    """Annex III on the form's few activity data, with the lowest usual FA and every other input at 0."""
    methodology, factor = working.methodology, working.factor
    fuel, forest_km, electricity, heat, adhesive, site_km, loss_pct = (
        getattr(event, name) or ZERO for name in BIS_ACTIVITY
    )
    species = methodology.species.get(methodology.species_name(event.species or ""), UNLISTED_SPECIES)
    green_to_dry, allocation = species.green_to_dry or ONE, methodology.ranges["allocation"].low
    if event.heat_source == "biomass":
        per_kwh = (factor("heat.biomass_biogenic") + factor("heat.biomass_fossil")) * MJ_PER_KWH
    else:
        per_kwh = factor(f"heat.{event.heat_source or FLOOR_HEAT_SOURCE}")
    diesel, per_km = factor("diesel"), factor("roundwood_load") * factor("lorry_diesel") * factor("diesel_by_mass")
    grid, glue = factor("electricity"), factor(f"adhesive.{event.adhesive or FLOOR_ADHESIVE}")
    per_t_km = factor("mode.road") * factor("loading.low_empty_return")
    at_gate = (
        (fuel * diesel + forest_km * per_km) * green_to_dry + electricity * grid + heat * per_kwh + adhesive * glue
    )
    return working.show(
        "Floor for A1–A5",
        (at_gate * allocation + site_km * density / 1000 * per_t_km) / (ONE - loss_pct / 100),
        "Annex III",
        "((({} L × {} + {} km × {}) × {} green-to-dry + {} kWh × {} + {} kWh × {} + {} kg × {}) × {} FA"
        " + {} km × {} t/m³ × {}) / (1 − {} lost)",
        *(fuel, diesel, forest_km, per_km, green_to_dry, electricity, grid, heat, per_kwh, adhesive, glue, allocation),
        *(site_km, density / 1000, per_t_km, loss_pct / 100),
    )


def _read_epd(working: Working, event: Declaration) -> tuple[Declared, Decimal]:
    if not (event.valid_from or "") <= working.date <= (event.valid_until or ""):
        late = working.date > (event.valid_until or "")
        when = f"expired on {event.valid_until}" if late else f"is valid only from {event.valid_from}"
        message, remedy = f"The EPD {when}, and the delivery was on {working.date}.", "Use one that was valid that day."
        raise refusal("epd_not_valid", message, remedy, "valid_until" if late else "valid_from")
    per_m3, density = _declared_units_per_m3(working, event)

    def as_co2(carbon: Decimal | None) -> Decimal:
        return (carbon or ZERO) * 44 / 12 if event.carbon_unit == "kg_c" else carbon or ZERO

    in_product, uptake = as_co2(event.carbon_content), as_co2(event.carbon_content) + as_co2(event.packaging_carbon)
    text = "{} kg C × 44/12 × {} units/m³" if event.carbon_unit == "kg_c" else "{} kg CO₂e × {} units/m³"
    stored = working.show("Stored", in_product * per_m3, "§3.5.1", text, event.carbon_content or ZERO, per_m3)
    cradle_to_gate = _module(working, event, "a1_a3", per_m3, uptake)
    assert cradle_to_gate
    a4, a5 = _module(working, event, "a4", per_m3), _module(working, event, "a5", per_m3)
    return Declared(LEVELS[event.document], stored, cradle_to_gate, a4, a5, event.valid_until), density


def _declared_units_per_m3(working: Working, event: Declaration) -> tuple[Decimal, Decimal]:
    """How many times the EPD's figures go into one m³, and the density."""
    unit, amount, density = event.declared_unit or "", event.declared_amount or ONE, event.density_kg_m3
    mass_kg = {"kg": ONE, "t": Decimal(1000)}.get(unit, event.unit_mass_kg)
    if unit == "m3":
        units, text, numbers = ONE, "1 m³", []
    elif event.thickness_mm:
        units, text, numbers = 1000 / event.thickness_mm, "1000 / {} mm", [event.thickness_mm]
    else:
        assert density and mass_kg
        units, text, numbers = density / mass_kg, "{} kg/m³ / {} kg", [density, mass_kg]
    if mass_kg:
        implied = mass_kg * units
        if density and abs(implied - density) > density * ROUNDING_TOLERANCE:
            # The thickness was used, which errs towards more credits if it gives more units than the mass does.
            working.findings.append(
                Finding("density_differs", "unit_mass_kg", implied > density, brief(implied), brief(density))
            )
        if density is None and implied > MOST_DENSITY_KG_M3:
            message = f"The unit's mass implies {brief(implied)} kg/m³, above the limit of {MOST_DENSITY_KG_M3:,}."
            raise refusal("bad_value", message, "Check the mass, its unit and the thickness.", "unit_mass_kg")
        density = density or implied
    assert density
    return working.show("Units per m³", units / amount, "§3.5.1", text + " / {} declared", *numbers, amount), density


def _module(
    working: Working, event: Declaration, name: str, per_m3: Decimal, uptake: Decimal = ZERO
) -> Emission | None:
    """Uptake is credited as stored carbon, so it is taken out of the biogenic figure (§3.2.1)."""
    fossil, biogenic, luluc = (getattr(event, f"{name}_{part}") for part in ("fossil", "biogenic", "luluc"))
    if fossil is None:
        return None
    for part, value in (("biogenic", biogenic), ("luluc", luluc)):
        if value is None:
            working.findings.append(Finding("epd_blank", f"{name}_{part}", True))
    biogenic, luluc = biogenic or ZERO, luluc or ZERO
    emission = Emission(fossil * per_m3, max(ZERO, biogenic + uptake) * per_m3, max(ZERO, luluc) * per_m3)
    working.show(
        "A1–A3" if name == "a1_a3" else f"{name.upper()} declared",
        emission.total,
        "§3.2.1",
        "({} fossil + max(0, {} luluc) + max(0, {} biogenic + {} uptake)) × {} units/m³",
        *(fossil, luluc, biogenic, uptake, per_m3),
    )
    return emission
