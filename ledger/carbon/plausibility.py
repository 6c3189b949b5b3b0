"""Checks of loads and densities, which traced timber and a BIS share."""

from collections.abc import Sequence
from decimal import Decimal

from cerna.ledger.carbon.findings import Finding, brief
from cerna.ledger.carbon.methodology import UNLISTED_SPECIES, ZERO
from cerna.ledger.carbon.working import Working
from cerna.ledger.events.kinds import plain
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.revisions import Rule

MOST_LOAD_T_M3 = 2
MOST_UNLISTED_DRY_DENSITY_KG_M3 = 650


def impossible_load(mass_t: Decimal | None, volume_m3: Decimal) -> RefusedError | None:
    if mass_t is None or mass_t <= volume_m3 * MOST_LOAD_T_M3:
        return None
    message = (
        f"{plain(mass_t)} t on {plain(volume_m3)} m³ is over {MOST_LOAD_T_M3} t/m³, which no timber weighs. "
        "Were kilograms typed?"
    )
    remedy = f"State tonnes ({plain(mass_t)} kg is {plain(mass_t / 1000)} t), or check the volume."
    values = {"mass_t": plain(mass_t), "volume_m3": plain(volume_m3)}
    return refusal("impossible_load", message, remedy, "mass_t", values=values)


def check_dry_density(
    working: Working, species: Sequence[tuple[str, Decimal]], products: Sequence[str], dry_wood_kg_m3: Decimal
) -> None:
    """Against the boards' range, or the density of the species, given as names with shares of the volume."""
    methodology = working.methodology
    if methodology.board_products.issuperset(products):
        working.check_range("board_density", "density_kg_m3", dry_wood_kg_m3)
        return
    usual = [(methodology.species.get(name, UNLISTED_SPECIES).dry_wood_kg_m3, share) for name, share in species]
    if usual and all(density for density, _ in usual):
        usual_kg_m3 = sum([share * density for density, share in usual if density], ZERO)
        working.check_range("solid_density", "density_kg_m3", dry_wood_kg_m3 / usual_kg_m3 * 100)
    elif working.follows(Rule.POSSIBLE_FIGURES):
        is_unlikely = dry_wood_kg_m3 > MOST_UNLISTED_DRY_DENSITY_KG_M3
        if is_unlikely or species:
            code = "unlikely_density" if is_unlikely else "unchecked_density"
            working.findings.append(Finding(code, "density_kg_m3", True, brief(dry_wood_kg_m3), unit="kg/m³"))
