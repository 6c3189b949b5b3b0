"""Findings and reasons as sentences in the reader's language. The result is plain text, and may hold a user's words."""

import re

from cerna.ledger.language.words import catalogue, term
from cerna.ledger.views.figures import FindingView, Reason

_QUOTES_THE_USER = ("unlisted_species", "odd_certificate")
# These findings give a bare number, whose unit ends the field's name.
_STATES_ENERGY = ("pending_energy", "billed_energy")
_ENERGY_UNITS = {"kwh": "kWh", "mj": "MJ", "l": "L"}
_CHOICE_OF = {"fuel_certificate": "fuel_type"}
# Not the dots of a section, such as III.2.1 or §3.3.
_DECIMAL_POINT = re.compile(r"(?<![\w.§])(\d+)\.(\d+)")


def field_name(field: str, language: str) -> str:
    """What people call a field of a timber event."""
    return catalogue("findings", language).get(f"field.{field}", field)


def _localised(value: str, field: str, language: str) -> str:
    words = catalogue("findings", language)
    value = words.get(f"trait.{value}") or term(_CHOICE_OF.get(field, field), value, language)
    value = value.replace("% of the species'", words["percent_of_species"])
    return value if language == "en" else _DECIMAL_POINT.sub(r"\1,\2", value)


def finding_text(finding: FindingView, language: str) -> str:
    code, field, value, expected = finding["code"], finding["field"], finding["value"], finding["expected"]
    key = f"finding.{code}"
    if code == "reading":
        key = f"reading.{field}"
    elif code == "default_used" and expected:
        key = f"basis.{expected}"
    template = catalogue("findings", language).get(key)
    if template is None:  # from a newer server
        return finding["message"]
    if code in _STATES_ENERGY and (unit := _ENERGY_UNITS.get(field.rpartition("_")[2])):
        value = f"{value}\u00a0{unit}"
    return template.format(
        field=field_name(field, language),
        value=value if code in _QUOTES_THE_USER else _localised(value, field, language),
        expected=_localised(expected, field, language),
    )


def reason_text(reason: Reason, language: str) -> str:
    """Why timber has no level, or does not count."""
    return catalogue("findings", language).get(f"reason.{reason['code']}", reason["message"])
