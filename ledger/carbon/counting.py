"""Whether timber has a data level, and whether it counts towards credits."""

from cerna.ledger.carbon.methodology import Methodology
from cerna.ledger.carbon.timber import CERTIFIED, DELIVERED, DRIED, DUE_DILIGENCE, HAULED, IN_DATE, UNCLAIMED, Timber
from cerna.ledger.events.types.timber import Installation

REASONS = {
    "no_transport": "Part of it has no roundwood transport on record.",
    "no_drying": "Part of it has no drying on record.",
    "no_delivery": "Part of it has no delivery on record.",
    "no_dry_density": "It has no measured dry density, and its species has no default.",
    "no_a4": "Its EPD declares no A4, and part of it has no delivery on record.",
    "epd_expired": "Its EPD had expired when it was delivered to the site.",
    "no_certificate": "A harvest or declaration behind it has no FSC or PEFC certificate (§2.5.1).",
    "no_due_diligence": "Wood in it has no due-diligence reference valid for its felling date (§2.7).",
    "other_scheme": "Wood in it is registered in another carbon scheme (§2.7).",
    "ineligible_product": "Its product is not an eligible one (§2.5.1).",
    "ineligible_element": "It is not structure, partition or envelope (§2.5.2).",
    "short_service_life": "Its service life is under the least allowed by its methodology (§2.5.1).",
    "left_out": "A verifier has left out timber in it, in a ruling on a doubt.",
    "certificate_not_valid": "Wood in it was felled or supplied while its certificate was not in force (§2.5.1).",
    "custody_not_valid": "A mill worked it while its chain-of-custody certificate was not in force (§2.5.1).",
}

_FOR_LEVEL_A = ((HAULED, "no_transport"), (DRIED, "no_drying"), (DELIVERED, "no_delivery"))
_PAPERS = ((CERTIFIED, "no_certificate"), (DUE_DILIGENCE, "no_due_diligence"), (UNCLAIMED, "other_scheme"))


def gaps(timber: Timber) -> list[str]:
    """What is missing for a data level."""
    if declared := timber.declared:
        has_a4 = declared.is_bis or declared.a4 or DELIVERED in timber.traits
        return ([] if has_a4 else ["no_a4"]) + ([] if IN_DATE in timber.traits else ["epd_expired"])
    found = [reason for trait, reason in _FOR_LEVEL_A if trait not in timber.traits]
    return found if timber.dry_wood_kg_m3 is not None else [*found, "no_dry_density"]


def level_of(timber: Timber) -> str | None:
    if gaps(timber):
        return None
    return timber.declared.level if timber.declared else "A"


def missing_papers(timber: Timber) -> list[str]:
    return [reason for trait, reason in _PAPERS if trait not in timber.traits]


def reasons_not_to_count(timber: Timber, event: Installation, methodology: Methodology) -> tuple[str, ...]:
    reasons = gaps(timber) + missing_papers(timber)
    if not timber.products or timber.byproduct or not methodology.eligible_products.issuperset(timber.products):
        reasons.append("ineligible_product")
    if event.element not in methodology.eligible_elements:
        reasons.append("ineligible_element")
    if event.service_life_years < methodology.least_service_life_years:
        reasons.append("short_service_life")
    return tuple(reasons)
