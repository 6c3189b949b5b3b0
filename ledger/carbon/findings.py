"""Findings: every choice, default or odd value that touched a figure. They never block an event."""

import re
from decimal import Decimal

from msgspec import Struct

# How Cerna reads each place where the methodology contradicts itself.
READINGS = {
    "biomass_kwh": "Biomass heat in kWh is multiplied by 3.6; III.3.2's kWh shortcuts are 13 times too low.",
    "lorry_payload": "A2 follows III.2.2 as printed, without dividing the lorry's fuel by its payload.",
    "per_m3_felled": "A1 and roundwood A2 stay per m³ felled; only the green-to-dry factor converts them.",
    "pinus_nigra": "Pinus nigra's green-to-dry factor is 0.55/0.66 = 0.83, although III.2.2 prints 0.80.",
    "biofuel_cap": "The biofuel reduction is capped at 60 % (III.2.2).",
    "later_plant": "FA also multiplies a later plant's adhesive and energy, as III.3.3 prints it.",
}

MESSAGES = {
    "out_of_range": "{field} works out at {value}, outside {expected}.",
    "default_used": "{field} was not given, so {value} was used.",
    "stated_factor": "{field} is the author's own, {value}, instead of {expected}.",
    "unused_value": "{field} was given but does not enter this step's figures.",
    "green_moisture": "The load's weight implies {value} green moisture, outside {expected}.",
    "allocation_below_yield": "The allocation factor {value} is below the step's own yield of {expected}.",
    "air_drying": "No heat was used, so the timber counts as air dried.",
    "uncertified_biofuel": "The {value} reduction was taken without a fuel certificate.",
    "unlisted_species": "{value} is not in the methodology's table, so it has no default density.",
    "odd_certificate": "{value} does not look like an FSC or PEFC code.",
    "weight_differs": "The receiver weighed {value}, and the leg states {expected}.",
    "below_floor": "The declared {value} kg CO₂e/m³ is below the {expected} that the BIS's own activity data give.",
    "bis_blank": "The BIS leaves {field} blank, so the check of its total took 0.",
    "epd_blank": "The EPD leaves {field} blank, so 0 was used.",
    "stored_above_density": "The declared {value} kg CO₂e/m³ stored is above the {expected} that its density gives.",
    "density_differs": "The unit's mass implies {value} kg/m³, and the EPD states {expected}.",
    "covered_by_bis": "The BIS's total covers A1–A5, so this event adds nothing to it.",
    "beyond_bis": "{field} goes beyond the {expected} that the BIS allows for, so the rest adds its emissions.",
    "unchecked_density": "The dry density, {value}, cannot be checked, since its species has no listed density.",
    "unlikely_density": "The dry density, {value}, is above 650 kg/m³ and its species has none listed: a doubt.",
    "no_paper": "{field} says '{value}', which is no paper in force, so the timber does not count.",
    "outside_validity": "The certificate was not valid on {value}, so the timber does not count.",
    "odd_reference": "{value} does not have the shape of an EUDR reference, such as 26BE7XTVCZAQ2S.",
    "eutr_too_late": "{value} is an EUTR paper, and EUDR applied when the wood was felled, so it does not count.",
    "eutr_moved_late": "It has only EUTR papers, and was first moved on {value}, when EUDR already applied.",
    "verification_number_logged": "A verification number was signed with the reference, so it is in the log for good.",
    "merge_loses": "The new batch loses '{value}', which only some of its sources have.",
    "pending_energy": "{field} waits for its bill; {value}, the top of the range, stands in provisionally.",
    "billed_energy": "{field} is {value}, its share of the bill in entry {expected}.",
    "bill_share_kept": "{value} of the {field} billed in entry {expected} was kept for work outside the ledger.",
    "estimated_volume": "The volume is an estimate.",
    "measured_volume": "The receiver measured {value} (entry {expected}), which replaces the estimate.",
    "felling_closed": "The felling was closed at the {value} that its loads took (entry {expected}).",
    "yard_order": "It was drawn from the yard {value}, so its origin is by order of arrival.",
    "stock_gain": "A count found {value} more, over which the lot's totals are spread.",
    "now_refused": "The rules or factors that now apply would refuse {field} as it was logged.",
}

# What a `merge_loses` finding calls each trait.
TRAITS = {
    "hauled": "roundwood transport",
    "dried": "drying",
    "delivered": "delivery",
    "certified": "forest certificate",
    "due_diligence": "due diligence",
    "unclaimed": "in no other scheme",
    "in_date": "valid declaration",
    "dry_density": "dry density",
}

# Where a default came from, which a `default_used` finding names in `expected`.
BASES = {
    "cautious_end": "{field} was not given, so {value}, the cautious end of the range, was used.",
    "measured_density": "{field} was not given, so the measured density, {value}, was used.",
    "declared_density": "{field} was not given, so the declared density, {value}, was used.",
    "default_density": "{field} was not given, so the default density, {value}, was used.",
    "species_density": "{field} was not given, so the species' dry density, {value}, was used.",
    "earlier_density": "{field} was not given, so the earlier dry density was used.",
}

# These dispute what the event came with, so its own files cannot answer them.
AGAINST_OWN_PAPERS = frozenset({"below_floor", "stored_above_density", "density_differs", "weight_differs"})
# A declaration always comes with its document, which cannot answer for its own odd values.
AGAINST_DECLARED_PAPERS = AGAINST_OWN_PAPERS | {"out_of_range", "odd_reference"}
# No file answers these: a verifier rules on each.
DOUBTS = frozenset({"unlikely_density"})

_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?(E-[0-9]{1,2})?")


class Finding(Struct, frozen=True, array_like=True, gc=False):
    """Serious when it errs towards more credits: such a finding needs evidence before credits are issued."""

    code: str
    field: str
    serious: bool = False
    value: str = ""  # a number, a code or the author's own text, never our words: a verifier signs for it
    expected: str = ""
    unit: str = ""  # only for showing
    limit: str = ""  # the name of the range that it is outside

    @property
    def is_number(self) -> bool:
        return bool(_NUMBER.fullmatch(self.value))

    @property
    def shown_value(self) -> str:
        if self.code == "merge_loses":
            return TRAITS[self.value]
        return f"{self.value} {self.unit}" if self.unit else self.value

    @property
    def message(self) -> str:
        if self.code == "reading":
            return READINGS[self.field]
        template = BASES[self.expected] if self.code == "default_used" and self.expected else MESSAGES[self.code]
        return template.format(field=self.field, value=self.shown_value, expected=self.expected)


def brief(number: Decimal) -> str:
    """A number to three decimals at most, for a sentence."""
    return f"{number:.3f}".rstrip("0").rstrip(".")
