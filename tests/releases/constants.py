"""The schemas, limits and factors of a release.

No small history reaches a limit of 20,000 events, so limits are held by name.
"""

import json
import re
import sys
from decimal import Decimal
from importlib import resources

from cerna.ledger.carbon.methodology import CURRENT_VERSION
from cerna.ledger.events.catalogue import event_types
from cerna.ledger.events.identifiers import GALICIAN_MUNICIPALITIES, LAST_PROVINCE
from cerna.ledger.events.jobs import jobs_of
from cerna.ledger.events.kinds import Many, Quantity
from cerna.ledger.events.model import Nested, fields_of
from cerna.ledger.replay import engine  # noqa: F401  (loads every rule)

_RULE_FOLDERS = tuple(f"cerna.ledger.{name}." for name in ("events", "carbon", "replay"))
_LIMIT_NAME = re.compile(r"(MAX|MOST|LEAST|SAME|REPEAT|EARLIEST)_[A-Z0-9_]+|[A-Z_]+_(TOLERANCE|KEPT)")
# These size caches and messages, and decide nothing.
_NOT_RULES = ("MAX_REMEMBERED_TEXTS", "MAX_AGE", "MAX_NAMES_LISTED", "MAX_SUGGESTIONS", "MAX_NAME_LENGTH")


def accepted_by(kind):
    """All that decides which values a field takes."""
    accepted = {name: value for name, value in kind.schema().items() if name != "x-unit"}
    if isinstance(kind, Quantity):
        accepted |= {"positive": kind.positive, "most": str(kind.most)}
    if isinstance(kind, Many):
        accepted["items"] = accepted_by(kind.item)
    if isinstance(kind, Nested):
        accepted["properties"] = {name: accepted_by(field.kind) for name, field in fields_of(kind.struct).items()}
    return accepted


def schema_of(event):
    fields = fields_of(event).values()
    return {
        "authors": list(event.AUTHORS),
        "jobs": list(jobs_of(event)),
        "later_authors": sorted(event.LATER_AUTHORS),
        "required": sorted(field.name for field in fields if field.required),
        "fields": {field.name: accepted_by(field.kind) for field in fields},
    }


def limits():
    modules = [module for name, module in sys.modules.items() if name.startswith(_RULE_FOLDERS)]
    named = {
        name: str(value) if isinstance(value, Decimal) else value
        for module in modules
        for name, value in vars(module).items()
        if _LIMIT_NAME.fullmatch(name)
    }
    named["GALICIAN_MUNICIPALITIES"] = " ".join(sorted(GALICIAN_MUNICIPALITIES))
    named["LAST_PROVINCE"] = LAST_PROVINCE
    return {name: value for name, value in sorted(named.items()) if name not in _NOT_RULES}


def shipped_factors(version):
    return (resources.files("cerna.ledger.carbon") / f"factors/{version}.toml").read_text("utf-8")


def write_constants(folder):
    frozen = {"limits": limits(), "types": {name: schema_of(event) for name, event in sorted(event_types().items())}}
    (folder / "constants.json").write_text(json.dumps(frozen, separators=(",", ":")) + "\n", "utf-8")
    (folder / "factors.toml").write_text(shipped_factors(CURRENT_VERSION), "utf-8")
