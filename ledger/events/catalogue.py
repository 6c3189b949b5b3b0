"""Every event type, by name."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from cerna.ledger.discovery import load_modules
from cerna.ledger.events.kinds import BadValueError, Digest, Kind, Many, shown
from cerna.ledger.events.model import Event, Nested, fields_of, parse_struct
from cerna.ledger.problems import RefusedError, refusal


@cache
def event_types() -> dict[str, type[Event]]:
    """Timber's first, and each module's in the order declared, which is the order of menus."""
    modules = load_modules("cerna.ledger.events.types")
    modules.sort(key=lambda module: not module.__name__.endswith("timber"))
    return {
        value.TYPE: value
        for module in modules
        for value in vars(module).values()
        if isinstance(value, type) and issubclass(value, Event) and "TYPE" in vars(value)
    }


@cache
def event_type(name: str) -> type[Event]:
    found = event_types().get(name)
    if found is None:
        remedy = f"Use one of: {', '.join(sorted(event_types()))}."
        raise refusal("unknown_type", f"{shown(name)} is not a type of event.", remedy, "type")
    return found


def _with_pending_as_zero(type_name: str, data: dict[str, Any]) -> dict[str, Any]:
    """An amount that `pending` names is left out of a statement. The formulas put a provisional one in its place."""
    field = fields_of(event_type(type_name)).get("pending")
    try:
        pending = field.kind.parse(data["pending"]) if field else ()
    except BadValueError:
        return data
    for name in data.keys() & pending:
        raise refusal("bad_value", "It is both stated and pending.", "Give the amount, or leave it pending.", name)
    return data | dict.fromkeys(pending, "0")


def parse_event(type_name: str, data: dict[str, Any]) -> Event:
    if "pending" in data:
        data = _with_pending_as_zero(type_name, data)
    event = parse_struct(event_type(type_name), data)
    if problems := list(event.problems()):
        raise RefusedError(problems)
    return event


def holds_files(kind: Kind) -> bool:
    if isinstance(kind, Many):
        return holds_files(kind.item)
    if isinstance(kind, Nested):
        return any(holds_files(field.kind) for field in fields_of(kind.struct).values())
    return isinstance(kind, Digest)


@cache
def file_fields(type_name: str) -> frozenset[str]:
    """The fields of a type that name attachments."""
    return frozenset(name for name, field in fields_of(event_type(type_name)).items() if holds_files(field.kind))


def _digests(kind: Kind, value: Any) -> Iterator[str]:
    if isinstance(kind, Digest):
        yield value
    elif isinstance(kind, Many):
        for item in value:
            yield from _digests(kind.item, item)
    elif isinstance(kind, Nested):
        for name, item in value.items():
            yield from _digests(fields_of(kind.struct)[name].kind, item)


def named_attachments(type_name: str, data: dict[str, Any]) -> list[tuple[str, str]]:
    """(field, digest) for each attachment that valid event data names, a correction's new event included."""
    if type_name != "correction" and file_fields(type_name).isdisjoint(data):
        return []
    fields = fields_of(event_type(type_name))
    names = sorted(file_fields(type_name).intersection(data))
    found = [(name, digest) for name in names for digest in _digests(fields[name].kind, data[name])]
    if type_name == "correction" and "event" in data:
        found += named_attachments(data["event"]["type"], data["event"]["data"])
    return found
