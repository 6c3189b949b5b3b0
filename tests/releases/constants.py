"""The schemas and limits of a release: python -m tests.releases.constants OUT.json freezes them.

No small history reaches a limit of 20,000 events, so limits are held by name.
"""

import json
import sys
from pathlib import Path

from cerna.ledger.events.catalogue import event_types
from cerna.ledger.events.identifiers import GALICIAN_MUNICIPALITIES, LAST_PROVINCE
from cerna.ledger.events.kinds import Many, Quantity
from cerna.ledger.events.model import Nested, fields_of
from cerna.ledger.replay import engine  # noqa: F401  (loads every rule)

_RULE_FOLDERS = tuple(f"cerna.ledger.{name}." for name in ("events", "carbon", "replay"))
_CACHE_SIZES = ("MAX_REMEMBERED_TEXTS",)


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
        "required": sorted(field.name for field in fields if field.required),
        "fields": {field.name: accepted_by(field.kind) for field in fields},
    }


def limits():
    modules = [module for name, module in sys.modules.items() if name.startswith(_RULE_FOLDERS)]
    named = {name: value for module in modules for name, value in vars(module).items() if name.startswith("MAX_")}
    named["GALICIAN_MUNICIPALITIES"] = " ".join(sorted(GALICIAN_MUNICIPALITIES))
    named["LAST_PROVINCE"] = LAST_PROVINCE
    return {name: value for name, value in sorted(named.items()) if name not in _CACHE_SIZES}


if __name__ == "__main__":
    frozen = {"limits": limits(), "types": {name: schema_of(event) for name, event in sorted(event_types().items())}}
    Path(sys.argv[1]).write_text(json.dumps(frozen, separators=(",", ":")) + "\n", "utf-8")
