"""Finds the edges of the rules: pairs of near-identical events that the replay treats differently."""

import datetime
from decimal import Decimal, InvalidOperation
from functools import cache
from itertools import pairwise

from cerna.ledger.events.catalogue import event_type
from cerna.ledger.events.kinds import Choice, plain
from cerna.ledger.events.model import fields_of
from cerna.ledger.replay.records import Key

_MULTIPLES = ("0", "0.02", "0.1", "0.3", "0.6", "0.8", "1", "1.2", "1.6", "3", "10", "50", "1e4", "1e9")
_DAY_OFFSETS = (-15_000, -400, -40, 0, 40, 400, 2_000, 15_000)
_ODD_PAPERS = ("PEFC caducado", "pendiente", "0", "EUTR", "FSC", "26BE7XTVCZAQ2S 12345", "SGS-FM/COC-1", "A" * 14 + "1")
_ODD_PAPERS += ("x9", "A" * 13 + "1", "eutr1")


def shape_of(outcome):
    """What an outcome decides, without the figures that move with every input."""
    decided = {repr(each) for each in (*outcome.get("refused", ()), *outcome.get("findings", ()))}
    decided.update(outcome.get("batch", {}).get("gaps", ()))
    for project in outcome.get("projects", {}).values():
        decided.update(project["blockers"], project["criteria_met"], [project["level"]])
        decided.update(reason for each in project["installations"] for reason in each["reasons"])
        decided.update((each["code"], each["decision"]) for each in project["doubts"])
        decided.update(project["findings"])
        decided.update(cause for each in project["verifications"][-1:] for cause in each["settled_for"])
        decided.update(["released"] if project["released"] else [])
    for _, holding in outcome.get("credits", {}).get("holdings", ()):
        decided.update([holding["frozen_because"]], holding["project_standing"]["warnings"])
    return frozenset(decided)


def _is_day(value):
    return isinstance(value, str) and len(value) == 10 and value[4] == value[7] == "-" and value[:4].isdigit()


def _days_around(day):
    start = datetime.date.fromisoformat(day).toordinal()
    return [min(start + offset, datetime.date(9998, 1, 1).toordinal()) for offset in _DAY_OFFSETS]


def _day(ordinal):
    return datetime.date.fromordinal(ordinal).isoformat()


def _scales(event):
    """For each number or day in the event: whole-number positions around it, and the event at any position."""

    def with_field(name, to_value):
        return lambda position: event | {"data": event["data"] | {name: to_value(position)}}

    yield _days_around(event["date"]), lambda position: event | {"date": _day(position)}
    later = [day for day in _days_around(event["recorded"][:10]) if _day(day) >= event["recorded"][:10]]
    yield later, lambda position: event | {"recorded": f"{_day(position)}T23:59:59Z"}
    for name, value in event["data"].items():
        if _is_day(value):
            yield _days_around(value), with_field(name, _day)
        elif type(value) is int and name != "entry":
            yield sorted({int((value or 1) * Decimal(each)) for each in _MULTIPLES}), with_field(name, int)
        elif "x-unit" in fields_of(event_type(event["type"]))[name].kind.schema():
            try:
                thousandths = sorted({int((abs(Decimal(value)) or 1) * 1000 * Decimal(each)) for each in _MULTIPLES})
            except InvalidOperation:
                continue
            yield thousandths, with_field(name, lambda position: plain(Decimal(position) / 1000))


def _alternatives(replay, event):
    data = event["data"]
    yield from (event | {"key": key.key} for key in replay.state.scan(Key))
    yield from (event | {"data": {name: data[name] for name in data if name != left_out}} for left_out in data)
    for name, field in fields_of(event_type(event["type"])).items():
        values = ()
        if isinstance(field.kind, Choice):
            values = field.kind.choices
        elif field.kind.schema().get("type") == "boolean":
            values = (True, False)
        elif name in ("certificate", "due_diligence"):
            values = _ODD_PAPERS
        elif name == "species":
            values = ("Pinus nigra", "Pinus taeda", "Pinus laricio", "Picea abies", "pinus  RADIATA", "Quercus robur")
        yield from (event | {"data": data | {name: value}} for value in values)


def edges_of(replay, event):
    """Groups of variants of an event that is about to be applied: one alternative, or both sides of a threshold."""

    @cache
    def shape(at, position):
        return shape_of(replay.attempt([at(position)])[0])

    def both_sides(low, high, at):
        if shape(at, low) == shape(at, high):
            return []
        if high - low == 1:
            return [(at(low), at(high))]
        middle = (low + high) // 2
        return both_sides(low, middle, at) + both_sides(middle, high, at)

    yield from ((variant,) for variant in _alternatives(replay, event))
    for positions, at in _scales(event):
        for low, high in pairwise(positions):
            yield from both_sides(low, high, at)
