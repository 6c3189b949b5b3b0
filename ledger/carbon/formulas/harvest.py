"""A1 (III.2.1)."""

from cerna.ledger.carbon.annex_iii import a1_harvest, at_12_pct_moisture
from cerna.ledger.carbon.findings import Finding, brief
from cerna.ledger.carbon.methodology import ONE, UNLISTED_SPECIES
from cerna.ledger.carbon.papers import paper_traits
from cerna.ledger.carbon.timber import UNCLAIMED, Timber
from cerna.ledger.carbon.working import Working, formula
from cerna.ledger.events.types.timber import Harvest
from cerna.ledger.problems import refusal


@formula(Harvest)
def harvest(working: Working, event: Harvest) -> Timber:
    if event.residues_burnt:
        message = "The methodology does not allow residues to be burnt on site (III.2.1)."
        raise refusal("residues_burnt", message, "This harvest cannot be recorded.", "residues_burnt")
    name = working.methodology.species_name(event.species)
    species = working.methodology.species.get(name, UNLISTED_SPECIES)
    if species is UNLISTED_SPECIES:
        working.findings.append(Finding("unlisted_species", "species", False, name))
    if species.green_to_dry is None:
        working.note_default("green_to_dry", "1")
    if name == "Pinus nigra":
        working.note_reading("pinus_nigra")
    green_to_dry = species.green_to_dry or ONE

    working.check_range("harvest_fuel", "fuel_l", event.fuel_l / event.volume_m3)
    working.check_range("harvest_lubricant", "lubricant_kg", event.lubricant_kg / event.volume_m3)
    diesel, lubricant = working.factor("diesel"), working.factor("lubricant")
    green = a1_harvest(event.fuel_l, diesel, event.lubricant_kg, lubricant, event.volume_m3)
    a1 = at_12_pct_moisture(green, green_to_dry)
    if working.explain:
        numbers = (event.fuel_l, diesel, event.lubricant_kg, lubricant, event.volume_m3, green_to_dry)
        working.show("A1", a1, "III.2.1", "({} L × {} + {} kg × {}) / {} m³ × {} green-to-dry", *numbers)
    dry_wood = species.dry_wood_kg_m3
    if dry_wood and working.explain:
        known = ", ".join(f"{key} {brief(value)}" for key in ("d0", "d12") if (value := getattr(species, key)))
        working.show("Dry wood", dry_wood, "III.2.2", f"the lower of d0 and d12 / 1.12 ({known})")

    traits = paper_traits(working, event, working.date)
    if not event.other_scheme:
        traits.add(UNCLAIMED)
    density = species.d12 or working.methodology.factors["product_load"].value * 1000
    return Timber(((name, ONE),), frozenset(traits), green_to_dry, density, dry_wood, dry_wood, a1)
