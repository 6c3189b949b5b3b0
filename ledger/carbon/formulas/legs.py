"""A2 (III.2.2) and A4 (III.4.1): one leg of a journey."""

from decimal import Decimal

from msgspec.structs import replace

from cerna.ledger.carbon.annex_iii import (
    a2_haulage,
    a4_freight,
    allocated,
    at_12_pct_moisture,
    green_moisture_pct,
    lorry_factor,
)
from cerna.ledger.carbon.findings import Finding, brief
from cerna.ledger.carbon.methodology import ONE, UNLISTED_SPECIES, ZERO
from cerna.ledger.carbon.papers import moved
from cerna.ledger.carbon.plausibility import impossible_load
from cerna.ledger.carbon.timber import AT_LATER_PLANT, DELIVERED, HAULED, IN_DATE, MEASURED_DENSITY, Timber
from cerna.ledger.carbon.working import Working, formula
from cerna.ledger.events.types.timber import Delivery, Leg, Transport
from cerna.ledger.problems import refusal
from cerna.ledger.revisions import Rule

_LITRE_M3 = Decimal("0.001")


@formula(Transport)
def transport(working: Working, event: Transport, timber: Timber, volume_m3: Decimal) -> Timber:
    timber = _set_off(working, event, timber, volume_m3)
    if timber.declared and timber.declared.is_bis:
        timber, added = _beyond_bis(working, event, timber, volume_m3)
        return replace(timber, a2_freight=timber.a2_freight + added)
    working.check_range("transport_distance", "distance_km", event.distance_km)
    if not timber.products:
        a2 = timber.a2_roundwood + _haul_roundwood(working, event, timber, volume_m3)
        return replace(timber, a2_roundwood=a2, traits=timber.traits | {HAULED})
    freight = _freight(working, event, timber, volume_m3, "Freight")
    added = allocated(freight, timber.allocation)
    if working.explain:
        working.show("A2 added", added, "III.3.3", "{} × {} FA", freight, timber.allocation)
    return replace(timber, a2_freight=timber.a2_freight + added)


@formula(Delivery)
def delivery(working: Working, event: Delivery, timber: Timber, volume_m3: Decimal) -> Timber:
    if not timber.products:
        message = "The batch is still roundwood, and a delivery carries a product to the site."
        raise refusal("wrong_stage", message, "Log this leg as a transport, or log the processing first.", "type")
    timber = _set_off(working, event, timber, volume_m3)
    if timber.declared and timber.declared.is_bis:
        timber, added = _beyond_bis(working, event, timber, volume_m3)
        return replace(timber, a4=timber.a4 + added, traits=timber.traits | {DELIVERED})
    if timber.declared and working.date > (timber.declared.valid_until or ""):
        timber = replace(timber, traits=timber.traits - {IN_DATE})
    working.check_range("delivery_distance", "distance_km", event.distance_km)
    a4 = timber.a4 + _freight(working, event, timber, volume_m3, "A4 added")
    return replace(timber, a4=a4, traits=timber.traits | {DELIVERED})


def _set_off(working: Working, event: Leg, timber: Timber, volume_m3: Decimal) -> Timber:
    if working.follows(Rule.POSSIBLE_FIGURES) and (refused := impossible_load(event.mass_t, volume_m3)):
        working.refuse(refused)
    tracks_plants = working.follows(Rule.POSSIBLE_FIGURES) or working.methodology.other_reading == "later_plant"
    if timber.products and tracks_plants and AT_LATER_PLANT not in timber.traits:
        timber = replace(timber, traits=timber.traits | {AT_LATER_PLANT})
    return moved(working, timber)


def _beyond_bis(working: Working, event: Leg, timber: Timber, volume_m3: Decimal) -> tuple[Timber, Decimal]:
    """Legs use up the distance that a BIS allows for. Returns the timber, and the freight of what lies beyond."""
    beyond_km = event.distance_km - timber.covered_km if working.follows(Rule.POSSIBLE_FIGURES) else ZERO
    if beyond_km <= 0:
        working.findings.append(Finding("covered_by_bis", "distance_km"))
        return replace(timber, covered_km=-beyond_km), ZERO
    covered = f"{brief(timber.covered_km)} km"
    working.findings.append(Finding("beyond_bis", "distance_km", False, brief(beyond_km), covered, "km"))
    freight = _freight(working, event, timber, volume_m3, "Freight")
    numbers = (freight, beyond_km, event.distance_km)
    added = freight * beyond_km / event.distance_km
    working.show("Beyond the BIS", added, "Annex II", "{} × {} km beyond / {} km", *numbers)
    return replace(timber, covered_km=ZERO), added


def _mode(working: Working, event: Leg) -> str:
    if event.mode is None:
        working.note_default("mode", "road")
    return event.mode or "road"


def _reduction(working: Working, event: Leg) -> Decimal:
    fuel = event.fuel_type or "diesel"
    if event.fuel_type is None:
        working.note_default("fuel_type", fuel)
    if fuel != "diesel" and event.fuel_certificate is None:
        working.findings.append(Finding("uncertified_biofuel", "fuel_certificate", True, fuel))
    if fuel == "lbg":
        working.note_reading("biofuel_cap")
    return working.factor(f"reduction.{fuel}")


def _haul_roundwood(working: Working, event: Leg, timber: Timber, volume_m3: Decimal) -> Decimal:
    working.note_unused("loading", "loading_factor")
    if event.mass_t is None:
        load = working.factor("roundwood_load")
        working.note_default("mass_t", str(load), unit="t/m³")
    else:
        load = event.mass_t / volume_m3
        # Rounding the volume down to the litre must not take a load past the factor that gave it.
        is_rounding = event.t_per_m3 is not None and 0 <= event.mass_t / event.t_per_m3 - volume_m3 < _LITRE_M3
        working.check_range("roundwood_load", "mass_t", event.t_per_m3 if event.t_per_m3 and is_rounding else load)
        _check_green_moisture(working, timber, load, only_if_low=is_rounding)
    mode = _mode(working, event)
    if mode == "road":
        working.note_reading("lorry_payload")
        per_t_km = lorry_factor(working.factor("lorry_diesel"), working.factor("diesel_by_mass"))
    else:
        per_t_km = working.factor(f"mode.{mode}")
    reduction = _reduction(working, event)
    a2 = at_12_pct_moisture(a2_haulage(event.distance_km, load, per_t_km, reduction), timber.green_to_dry)
    if working.explain:
        numbers = (event.distance_km, load, per_t_km, reduction, timber.green_to_dry)
        working.show("A2 added", a2, "III.2.2", "{} km × {} t/m³ × {} × (1 − {}) × {} green-to-dry", *numbers)
    return a2


def _check_green_moisture(working: Working, timber: Timber, load_t_m3: Decimal, *, only_if_low: bool) -> None:
    """A volume that came from the weight says nothing of moisture, but too low a factor still adds timber."""
    basic_kg_m3 = low = high = ZERO
    for name, share in timber.species:
        species = working.methodology.species.get(name, UNLISTED_SPECIES)
        if species.d0 is None or species.green_moisture_pct is None:
            return
        basic_kg_m3 += share * species.d0
        low += share * species.green_moisture_pct[0]
        high += share * species.green_moisture_pct[1]
    moisture_pct = green_moisture_pct(load_t_m3, basic_kg_m3)
    if moisture_pct < low or (moisture_pct > high and not only_if_low):
        value, expected = f"{moisture_pct:.1f}", f"{brief(low)}–{brief(high)} % (III.2.2)"
        working.findings.append(Finding("green_moisture", "mass_t", moisture_pct < low, value, expected, "%"))


def _freight(working: Working, event: Leg, timber: Timber, volume_m3: Decimal, figure: str) -> Decimal:
    if event.mass_t is None:
        load = timber.density_kg_m3 / 1000
        basis = "measured_density" if MEASURED_DENSITY in timber.traits else "default_density"
        working.note_default("mass_t", brief(load), "declared_density" if timber.declared else basis, unit="t/m³")
    else:
        load = event.mass_t / volume_m3
        working.check_range("product_load", "mass_t", load)
    mode, loading = _mode(working, event), ONE
    if mode == "road":
        name = event.loading or "low_empty_return"
        if event.loading is None:
            working.note_default("loading", name)
        loading = working.ranged_factor(f"loading.{name}", event.loading_factor, "loading_factor")
    else:
        working.note_unused("loading", "loading_factor")
    per_t_km, reduction = working.factor(f"mode.{mode}"), _reduction(working, event)
    freight = a4_freight(event.distance_km, load, per_t_km, loading, reduction)
    if working.explain:
        numbers = (event.distance_km, load, per_t_km, loading, reduction)
        working.show(figure, freight, "III.4.1", "{} km × {} t/m³ × {} × {} loading × (1 − {})", *numbers)
    return freight
