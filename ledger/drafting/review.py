"""Checks a server's drafts against the rows that it was sent, since a key must not sign whatever it is handed."""

from collections.abc import Sequence
from typing import Any

from cerna.ledger.drafting.resolver import split_sources
from cerna.ledger.drafting.rows import Draft, Options, Plan, Row, all_columns
from cerna.ledger.events.catalogue import event_type, event_types
from cerna.ledger.events.kinds import BatchCode, Many, PartyCode, ProjectCode
from cerna.ledger.events.model import fields_of
from cerna.ledger.problems import refusal

# What only the ledger can know: codes, what is left, and the figures that a verification saw.
_FILLED_IN = {"batch", "input_m3", "statement", "name", "party", "log_size", "net_t", "credits", "kind", "digests"}


def _says_the_same(type_name: str, cells: dict[str, str], data: dict[str, Any]) -> bool:
    fields = fields_of(event_type(type_name))
    for name in fields.keys() & cells.keys():
        kind = fields[name].kind
        if name == "from":
            stated, drawn = [volume for _, volume in split_sources(cells[name])], data.get(name, [])
            same = len(stated) == len(drawn) and all(
                volume in (None, draw.get("volume_m3")) for volume, draw in zip(stated, drawn, strict=True)
            )
        elif name == "lot" and not isinstance(kind, BatchCode):
            same = data.get(name, cells[name]) == cells[name]
        elif isinstance(kind.item if isinstance(kind, Many) else kind, PartyCode | ProjectCode | BatchCode):
            same = name in data
        else:
            same = data.get(name) == kind.from_text(cells[name])
        if not same:
            return False
    return data.keys() <= cells.keys() | _FILLED_IN


def _type_of(row: Row) -> str:
    return str(all_columns()["type"].from_text(row.cells["type"]))


def _is_faithful(draft: Draft, row: Row, options: Options) -> bool:
    cells, data = row.cells, draft.data
    row_type, event = _type_of(row), data.get("event")
    if not event_types().keys() >= {draft.type, event.get("type") if event else draft.type}:
        return False
    if draft.type == "project" and row_type == "installation":
        return data.keys() <= {"project", "name", "installers"}
    if draft.type == "correction" == row_type:
        kept: dict[str, Any] = {"type": "", "data": {}} if event is None else event
        fields = fields_of(event_type(kept["type"])) if event else {}
        changed = {name: text for name, text in cells.items() if name in fields and name != "reason"}
        new_data = {name: value for name, value in kept["data"].items() if name in changed}
        target = {"entry": cells["entry"], "action": cells.get("action", "replace")}
        same_target = _says_the_same("correction", target, {name: data.get(name) for name in target})
        return same_target and (event is None or _says_the_same(event["type"], changed, new_data))
    if draft.type == "correction" and options.correct and event:
        return (event["type"], event["date"]) == (row_type, cells["date"]) and _says_the_same(
            row_type, cells, event["data"]
        )
    return (draft.type, draft.date) == (row_type, cells["date"]) and _says_the_same(row_type, cells, data)


def _take_row(draft: Draft, unanswered: list[Row], options: Options) -> bool:
    """Each row answers for one draft. The project that an installation opens comes before it, and uses no row up."""
    for place, row in enumerate(unanswered):
        if _is_faithful(draft, row, options):
            if draft.type != "project" or _type_of(row) == "project":
                del unanswered[place]
            return True
    return False


def review_plan(plan: Plan, rows: Sequence[Row], options: Options) -> None:
    """`review.js` does the same in the app, and tests/drafting/review_vectors.json holds both to it."""
    by_number: dict[int | None, list[Row]] = {}  # a harvest of several species is several rows with one number
    for row in rows:
        by_number.setdefault(row.number, []).append(row)
    for draft in plan.drafts:
        if not _take_row(draft, by_number.get(draft.row, []), options):
            message = "The server's draft does not say what the row says, so nothing was signed."
            raise refusal("unfaithful_draft", message, "Tell the ledger's registry.").at(row=draft.row)
