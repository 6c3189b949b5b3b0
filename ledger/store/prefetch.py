"""Loads what a group of statements is about to read, in a few queries instead of several each.

It is a guess, from data that nobody has checked yet. Whatever it misses is loaded when a handler asks.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from cerna.ledger.log.statement import Statement
from cerna.ledger.replay.declared_lots import supplier_lot_key
from cerna.ledger.replay.names import name_key
from cerna.ledger.replay.records import Batch, Key, Name, Party, Project, Step, index_key
from cerna.ledger.replay.state import R, State

MAX_NAME_CHARACTERS = 120


def _texts(objects: Iterable[Any], *fields: str) -> set[str]:
    values = (each.get(field) for each in objects if isinstance(each, dict) for field in fields)
    return {value for value in values if isinstance(value, str) and len(value) <= MAX_NAME_CHARACTERS}


def _load(state: State, record_type: type[R], keys: set[str]) -> list[R]:
    state.prefetch(record_type, keys)
    return [record for key in keys if (record := state.get(record_type, key))]


def prefetch(state: State, statements: Sequence[Statement]) -> set[int]:
    """Returns the entries at the heads of the chains that the statements name."""
    data = [statement.data for statement in statements]
    creating = [each for each in data if "lot" in each]
    draws = [draw for each in creating if isinstance(each.get("from"), list) for draw in each["from"]]
    keys = {key.key: key for key in _load(state, Key, {statement.key for statement in statements})}
    state.prefetch(Party, {key.party for key in keys.values()} | _texts(data, "to"))
    batches = _load(state, Batch, _texts(data + draws, "batch"))
    projects = _load(state, Project, _texts(data, "project") | _texts(creating, "batch"))
    names = [name_key("lot", lot) for lot in _texts(creating, "lot")]
    for statement in statements:
        key = keys.get(statement.key) if "lot" in statement.data else None
        if key and (tax_id := state.need(Party, key.party).details.get("tax_id")):
            names += [supplier_lot_key(tax_id, lot) for lot in _texts([statement.data], "lot")]
    state.prefetch(Name, names)
    state.prefetch(Step, [index_key(batch.shaped_by) for batch in batches])
    return {batch.head for batch in batches} | {project.entries[-1] for project in projects if project.entries}
