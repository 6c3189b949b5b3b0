"""A correction's row names an entry and states only what changes."""

from typing import Any

from cerna.ledger.drafting.completion import completes
from cerna.ledger.drafting.measures import FACTOR_OF, PENDING, TONNES, split_sources, weight_t
from cerna.ledger.drafting.resolver import Resolver
from cerna.ledger.events.catalogue import event_type
from cerna.ledger.events.kinds import BadValueError
from cerna.ledger.events.model import fields_of, missing
from cerna.ledger.events.types.corrections import AboutEntry
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.basis import settings_of
from cerna.ledger.replay.lookups import named_step
from cerna.ledger.replay.mending import Mendable
from cerna.ledger.replay.records import Step, index_key
from cerna.ledger.revisions import Rule, needs_upgrade

_ENTRY = fields_of(AboutEntry)["entry"].kind


def _entry(cells: dict[str, str]) -> int:
    if "entry" not in cells:
        raise RefusedError([missing("entry")])
    try:
        return int(_ENTRY.parse(_ENTRY.from_text(cells["entry"])))
    except BadValueError as error:
        raise refusal("bad_value", error.message, error.remedy, "entry") from None


def _target(resolver: Resolver, cells: dict[str, str]) -> Step:
    return named_step(resolver.state, _entry(cells), "entry")


def _correctable(resolver: Resolver, cells: dict[str, str]) -> Step | Mendable:
    mendable = resolver.state.get(Mendable, index_key(_entry(cells)))
    revision = settings_of(resolver.state).revision
    if mendable and not Rule.LIFE_EVENTS.holds_in(revision):
        raise needs_upgrade(Rule.LIFE_EVENTS, revision, "entry")
    return mendable or _target(resolver, cells)


@completes("consent")
def consent(resolver: Resolver, cells: dict[str, str]) -> dict[str, Any]:
    named = {"statement": _correctable(resolver, cells).statement_id} if "entry" in cells else {}
    return resolver.fields("consent", cells) | named


@completes("receipt")
def receipt(resolver: Resolver, cells: dict[str, str]) -> dict[str, Any]:
    return {**resolver.fields("receipt", cells), "statement": _target(resolver, cells).statement_id}


@completes("evidence")
def evidence(resolver: Resolver, cells: dict[str, str]) -> dict[str, Any]:
    return {**resolver.fields("evidence", cells), "statement": _target(resolver, cells).statement_id}


def _cells_of(step: Step) -> dict[str, str]:
    """A step as a row, with codes for names."""
    cells = {"lot": step.batch}
    for name, value in step.data.items():
        if name == "from":
            cells[name] = " + ".join(f"{draw['batch']}:{draw['volume_m3']}" for draw in value)
        elif name == PENDING:
            cells |= dict.fromkeys(value, PENDING)
        elif name != "batch":
            cells[name] = " + ".join(value) if isinstance(value, list) else str(value)
    return cells


def _estimated_again(step: Step, changes: dict[str, str]) -> dict[str, str]:
    """An estimate must follow a corrected weight or factor. Of the amounts behind one, only a weight is kept."""
    amount = "from" if "from" in step.data else "volume_m3"
    for unit, factor in FACTOR_OF.items():
        if factor not in step.data or amount in changes:
            continue
        if unit == TONNES and "mass_t" in step.data and len(step.takes) == 1:
            if factor in changes or "mass_t" in changes:
                return {"from": step.takes[0].batch}
        elif factor in changes or (unit == TONNES and "mass_t" in changes):
            example = f"{'LOT:' if amount == 'from' else ''}30 {unit}"
            raise refusal("missing", "The volume was estimated from it.", f"Give the amount too, as {example}.", amount)
    return {}


def restated(resolver: Resolver, old: Step, type_name: str, date: str, cells: dict[str, str]) -> dict[str, Any]:
    """The event that replaces `old`. It keeps the batch's code, which is on labels, and the volume that was signed."""
    resolver.at = old
    data = resolver.data(type_name, cells)
    if old.creates and "lot" in data:
        data["batch"] = old.batch
    if "input_m3" in data and "input_m3" not in cells and data["batch"] == old.batch:
        data["input_m3"] = old.data.get("input_m3", data["input_m3"])
    return {"type": type_name, "date": date, "data": data}


@completes("correction")
def correction(resolver: Resolver, cells: dict[str, str]) -> dict[str, Any]:
    """Here `date` is the corrected event's: the correction itself is dated today."""
    target, changes = _correctable(resolver, cells), dict(cells)
    own: dict[str, str] = {name: changes.pop(name) for name in ("entry", "action", "reason") if name in changes}
    data = {"action": "replace", **resolver.fields("correction", own), "statement": target.statement_id}
    if "disposal_reason" in changes:
        changes["reason"] = changes.pop("disposal_reason")
    if data["action"] == "void":
        changes.pop("date", None)
        return data | resolver.fields("correction", changes)
    type_name, date = changes.pop("event_type", None), changes.pop("date", None)
    if data["action"] == "insert" and isinstance(target, Step):
        if type_name is None or date is None:
            raise RefusedError(
                [missing("event_type" if date else "date", "An inserted event needs its type and date.")]
            )
        resolver.at = target
        inserted = resolver.data(event_type(type_name).TYPE, {"lot": target.batch, **changes})
        return data | {"event": {"type": type_name, "date": date, "data": inserted}}
    cleared = {name.strip() for name in changes.pop("clear", "").split("+")} - {""}
    if unknown := cleared - {*target.data, *target.data.get(PENDING, ())}:
        raise refusal("bad_value", f"Entry {data['entry']} has no {', '.join(unknown)}.", "Check the name.", "clear")
    if not (changes or cleared or type_name or date):
        raise refusal("missing", "The correction changes nothing.", "State the fields as they should be.", "entry")
    if isinstance(target, Mendable):
        stated = {name: value for name, value in target.data.items() if name not in cleared}
        stated |= resolver.fields(target.type, changes)
        return data | {"event": {"type": type_name or target.type, "date": date or target.date, "data": stated}}
    if "from" in changes and weight_t(split_sources(changes["from"])):
        cleared.add("mass_t")
    kept = {name: text for name, text in _cells_of(target).items() if name not in cleared | {"input_m3"}}
    if cleared.isdisjoint(("mass_t", *FACTOR_OF.values())):
        kept |= _estimated_again(target, changes)
    return data | {"event": restated(resolver, target, type_name or target.type, date or target.date, kept | changes)}
