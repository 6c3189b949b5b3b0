"""The fingerprint of a set of findings, which lets one signature acknowledge each of them and no other."""

from decimal import Decimal
from hashlib import sha256

from cerna.ledger.carbon.findings import Finding
from cerna.ledger.events.kinds import plain
from cerna.ledger.log.canonical import encode
from cerna.ledger.replay.records import Step
from cerna.ledger.revisions import Rule

FINGERPRINT_DIGITS = 32

# Revision 1 hashed each value as it was then shown. Stored logs depend on these texts: they must never change.
_REVISION_1_RANGE_UNITS = {
    **dict.fromkeys(("harvest_fuel", "site_fuel"), "L/m³"),
    **dict.fromkeys(("harvest_lubricant", "adhesive", "packaging", "site_waste", "board_density"), "kg/m³"),
    **dict.fromkeys(("transport_distance", "delivery_distance"), "km"),
    **dict.fromkeys(("roundwood_load", "product_load"), "t/m³"),
    **dict.fromkeys(("fossil_heat", "mill_electricity", "site_electricity"), "kWh/m³"),
    **dict.fromkeys(("solid_loss", "board_loss", "first_yield"), "%"),
    "biomass_heat": "MJ/m³",
    "solid_density": "% of the species'",
}
_REVISION_1_UNITS = {
    ("default_used", "mass_t"): "t/m³",
    ("default_used", "density_kg_m3"): "kg/m³",
    ("green_moisture", "mass_t"): "%",
    ("weight_differs", "mass_t"): "t",
}
_REVISION_1_TRAITS = {
    "hauled": "roundwood transport",
    "dried": "drying",
    "delivered": "delivery",
    "certified": "forest certificate",
    "due_diligence": "due diligence",
    "unclaimed": "in no other scheme",
    "in_date": "valid declaration",
    "dry_density": "dry density",
}


def _as_revision_1_showed(finding: Finding) -> str:
    if finding.code == "merge_loses":
        return _REVISION_1_TRAITS.get(finding.value, finding.value)
    unit = _REVISION_1_RANGE_UNITS.get(finding.limit) or _REVISION_1_UNITS.get((finding.code, finding.field))
    return f"{finding.value} {unit}" if unit else finding.value


def _canonical(finding: Finding) -> str:
    """A number has one spelling: 5.0 is 5."""
    return plain(Decimal(finding.value)) if finding.is_number else finding.value


def fingerprint(findings: list[tuple[Step, Finding]], revision: int | None = None) -> str | None:
    """By default, in the form of the revision that the findings were worked out under."""
    if not findings:
        return None
    coded = Rule.CODED_FINGERPRINTS.holds_in(revision or findings[0][0].basis.revision)
    value_of = _canonical if coded else _as_revision_1_showed
    listed = sorted([step.index, each.code, each.field, each.serious, value_of(each)] for step, each in findings)
    return sha256(encode(listed)).hexdigest()[:FINGERPRINT_DIGITS]
