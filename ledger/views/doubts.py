"""Doubts with the records behind them side by side, and verifiers' rulings."""

from typing import Any

from typing_extensions import TypedDict

from cerna.ledger.replay.doubts import doubts_of
from cerna.ledger.replay.incidents import Incident
from cerna.ledger.replay.records import Batch, Party, Project, Step, index_key
from cerna.ledger.replay.rulings import DOUBT_MESSAGES, Doubt, Ruled
from cerna.ledger.replay.state import State
from cerna.ledger.views.access import Reader

MAX_OTHER_RECORDS = 10

# What tells one record from its like. The rest of an event is on its lot's page.
_COMPARED = (
    *("supplier", "supplier_tax_id", "supplier_lot", "felling_licence", "due_diligence", "certificate", "species"),
    *("product", "volume_m3", "density_kg_m3", "moisture_pct", "municipality", "place", "ref"),
)


class ComparedRecord(TypedDict):
    """Of another party's record, a promoter gets only the fields that match its own, and neither party nor lot."""

    entry: int
    type: str
    date: str | None
    party: str | None
    lot: str | None
    data: dict[str, Any]
    evidence: list[str]
    corrected: bool  # the doubt may then rest on what it said before


class RulingView(TypedDict):
    entry: int
    doubt: str
    code: str
    doubted_entry: int
    other_entries: list[int]
    date: str
    verifier: str
    decision: str
    reason: str


class DoubtView(TypedDict):
    """A `ruling` event states `name`. The doubt is open while `ruling` is null."""

    name: str
    code: str
    message: str
    fields: list[str]  # those that raised it
    record: ComparedRecord
    others: list[ComparedRecord]
    other_count: int
    ruling: RulingView | None


def ruling_view(ruled: Ruled) -> RulingView:
    return {
        "entry": ruled.entry,
        "doubt": ruled.doubt.name,
        "code": ruled.doubt.code,
        "doubted_entry": ruled.doubt.entry,
        "other_entries": list(ruled.doubt.others),
        "date": ruled.date,
        "verifier": ruled.verifier_name,
        "decision": ruled.decision,
        "reason": ruled.reason,
    }


def _timber_record(state: State, step: Step, reader: Reader) -> ComparedRecord:
    data = reader.data(step.data, step.author, step.holder)
    return {
        "entry": step.index,
        "type": step.type,
        "date": step.date,
        "party": state.need(Party, step.holder).name,
        "lot": state.need(Batch, step.batch).lot,
        "data": {name: data[name] for name in _COMPARED if data.get(name) is not None},
        "evidence": [*step.evidence, *filter(None, map(step.data.get, ("plots", "published_plots")))],
        "corrected": bool(step.corrections),
    }


def _loss_record(state: State, incident: Incident) -> ComparedRecord:
    losses = [{"entry": entry, "volume_m3": volume_m3} for entry, volume_m3 in incident.losses]
    return {
        "entry": incident.entry,
        "type": "reversal",
        "date": incident.date,
        "party": state.need(Party, incident.author).name,
        "lot": None,
        "data": {"losses": losses, "cause": incident.cause, "intentional": incident.intentional},
        "evidence": [],
        "corrected": bool(incident.corrections),
    }


def _record(state: State, entry: int, reader: Reader, only: tuple[str, ...] | None = None) -> ComparedRecord:
    step = state.get(Step, index_key(entry))
    if step is None:
        return _loss_record(state, state.need(Incident, index_key(entry)))
    record = _timber_record(state, step, reader)
    if only is None or reader.is_among(step.author, step.holder):
        return record
    data = {name: value for name, value in record["data"].items() if name in only}
    date = step.date if "date" in only else None
    return {**record, "date": date, "party": None, "lot": None, "data": data, "evidence": []}


def _doubt_view(state: State, doubt: Doubt, ruled: Ruled | None, reader: Reader) -> DoubtView:
    return {
        "name": doubt.name,
        "code": doubt.code,
        "message": DOUBT_MESSAGES[doubt.code],
        "fields": list(doubt.fields),
        "record": _record(state, doubt.entry, reader),
        "others": [_record(state, entry, reader, doubt.fields) for entry in doubt.others[:MAX_OTHER_RECORDS]],
        "other_count": len(doubt.others),
        "ruling": ruling_view(ruled) if ruled else None,
    }


def doubts_view(state: State, project: Project, reader: Reader) -> list[DoubtView]:
    return [_doubt_view(state, doubt, ruled, reader) for doubt, ruled in doubts_of(state, project)]
