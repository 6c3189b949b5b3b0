"""Site loss (III.4.3), A5 (III.4.2), net benefit (§3.6), and whether an installation counts (§2.5)."""

from decimal import Decimal

from msgspec.structs import replace

from cerna.ledger.carbon.annex_iii import a5_site, with_site_loss
from cerna.ledger.carbon.counting import level_of, reasons_not_to_count
from cerna.ledger.carbon.findings import Finding, brief
from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.carbon.timber import MEASURED_DRY_WOOD, Emission, Modules, Timber, modules_of
from cerna.ledger.carbon.working import Installed, Working, formula
from cerna.ledger.events.types.timber import Installation
from cerna.ledger.revisions import Rule


@formula(Installation)
def install(working: Working, event: Installation, timber: Timber, _input_m3: Decimal) -> Timber:
    methodology, taken_m3 = working.methodology, event.consumed_m3()
    loss = event.lost_m3 / taken_m3
    is_board = bool(timber.products) and methodology.board_products.issuperset(timber.products)
    working.check_range("board_loss" if is_board else "solid_loss", "lost_m3", loss * 100)
    per_m3 = (_of_declared if timber.declared else _of_traced)(working, event, timber)
    if per_m3.stored is not None and working.explain:
        numbers = (per_m3.stored, per_m3.emissions)
        working.show("Net", per_m3.stored - per_m3.emissions, "§3.6", "{} − {} (A1–A5)", *numbers)
    reasons = reasons_not_to_count(timber, event, methodology)
    working.installed = Installed(event.project, event.volume_m3, per_m3, level_of(timber), reasons)
    return timber


def _of_declared(working: Working, event: Installation, timber: Timber) -> Modules:
    """For an EPD, A4 and A5 are each the larger of the declared and the logged."""
    batch, declared = modules_of(timber, working.methodology), timber.declared
    assert declared and batch.declared
    if declared.is_bis:
        return _of_bis(working, event, timber, batch)
    larger = "max({} declared, {} logged)"
    if declared.a4:
        working.show("A4", batch.a4, "§3.5.1", larger, declared.a4.total, timber.a4)
    site, site_biogenic = site_emissions(working, event)
    lost_per_m3 = event.lost_m3 / event.volume_m3
    logged = working.show(
        "A5 with site loss",
        site + batch.emissions * lost_per_m3,
        "III.4.3",
        "{} + {} (A1–A4) × {} m³ lost / {} m³",
        *(site, batch.emissions, event.lost_m3, event.volume_m3),
    )
    biogenic, land_use = site_biogenic + batch.biogenic * lost_per_m3, batch.land_use * lost_per_m3
    a5 = Emission(logged - biogenic - land_use, biogenic, land_use)
    if declared.a5:
        a5 = declared.a5 if declared.a5.total >= logged else a5
        working.show("A5", a5.total, "§3.5.1", larger, declared.a5.total, logged)
    return replace(batch, a5=a5.total, a5_biogenic=a5.biogenic, declared=replace(batch.declared, a5=a5))


def _of_bis(working: Working, event: Installation, timber: Timber, batch: Modules) -> Modules:
    """Its total stands as declared. Its A5 is what the site lost beyond the BIS's allowance, and of legs beyond it."""
    assert timber.declared
    loss, covered = event.lost_m3 / event.consumed_m3(), timber.covered_loss
    if loss <= covered or not working.follows(Rule.POSSIBLE_FIGURES):
        working.findings.append(Finding("covered_by_bis", "volume_m3"))
        beyond = ZERO
    else:
        expected = f"{brief(covered * 100)} %"
        working.findings.append(Finding("beyond_bis", "lost_m3", False, brief(loss * 100), expected, "%"))
        beyond = loss - covered
    total, legs = timber.declared.undivided.total, batch.a2 + batch.a4
    if not (beyond or legs):
        return batch
    a5 = (total * beyond + legs * loss) * event.consumed_m3() / event.volume_m3
    text = "({} declared × {} lost beyond the BIS + {} of legs beyond it × {} lost) / (1 − {} lost)"
    return replace(batch, a5=working.show("A5", a5, "III.4.3", text, total, beyond, legs, loss, loss))


def _of_traced(working: Working, event: Installation, timber: Timber) -> Modules:
    methodology, taken_m3 = working.methodology, event.consumed_m3()
    if timber.dry_wood_kg_m3 is not None and MEASURED_DRY_WOOD not in timber.traits:
        working.note_default("density_kg_m3", brief(timber.dry_wood_kg_m3), "species_density", unit="kg/m³")

    batch = modules_of(timber, methodology)
    a1 = with_site_loss(batch.a1, taken_m3, event.volume_m3)
    a2 = with_site_loss(batch.a2, taken_m3, event.volume_m3)
    a3 = with_site_loss(batch.a3, taken_m3, event.volume_m3)
    a4 = with_site_loss(batch.a4, taken_m3, event.volume_m3)
    a3_biogenic = with_site_loss(batch.a3_biogenic, taken_m3, event.volume_m3)
    if working.explain:
        modules = {"A1": (batch.a1, a1), "A2": (batch.a2, a2), "A3": (batch.a3, a3), "A4": (batch.a4, a4)}
        for figure, (before, after) in modules.items():
            working.show(figure, after, "III.4.3", "{} / (1 − {} lost)", before, event.lost_m3 / taken_m3)
    a5, a5_biogenic = site_emissions(working, event)
    per_m3 = Modules(a1, a2, a3, a4, a5, a3_biogenic, a5_biogenic, batch.stored)
    if per_m3.stored is not None and timber.dry_wood_kg_m3 is not None and working.explain:
        carbon = working.factor("carbon_fraction")
        working.show("Stored", per_m3.stored, "§3.3", "44/12 × {} × {} kg/m³ dry wood", carbon, timber.dry_wood_kg_m3)
    return per_m3


def site_emissions(working: Working, event: Installation) -> tuple[Decimal, Decimal]:
    """A5 per m³ installed, and its biogenic part."""
    installed_m3 = event.volume_m3
    working.check_range("site_fuel", "fuel_l", event.fuel_l / installed_m3)
    working.check_range("site_electricity", "electricity_kwh", event.electricity_kwh / installed_m3)
    working.check_range("site_waste", "waste_kg", event.waste_kg / installed_m3)
    route, waste = event.waste_route or "landfill", ZERO
    if event.waste_kg:
        if event.waste_route is None:
            working.note_default("waste_route", route)
        waste = working.ranged_factor(f"waste.{route}", event.waste_factor, "waste_factor")
    diesel, electricity = working.factor("diesel"), working.factor("electricity")
    numbers = (event.fuel_l, diesel, event.electricity_kwh, electricity, event.waste_kg, waste, installed_m3)
    a5 = a5_site(*numbers)
    if working.explain:
        working.show("A5", a5, "III.4.2", "({} L × {} + {} kWh × {} + {} kg × {}) / {} m³", *numbers)
    return a5, event.waste_kg * waste / installed_m3 if route == "energy" else ZERO
