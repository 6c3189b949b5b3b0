"""Loads what a group of statements is about to read, in a few queries instead of several each.

It is a guess, from data that nobody has checked yet. Whatever it misses is loaded when a handler asks.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from cerna.ledger.log.statement import Statement
from cerna.ledger.replay.declared_lots import supplier_lot_key
from cerna.ledger.replay.journal import Journal, journal_key
from cerna.ledger.replay.likeness import Tracer
from cerna.ledger.replay.names import name_key
from cerna.ledger.replay.records import Batch, Key, Name, Party, Project, Step, index_key
from cerna.ledger.replay.state import State

MAX_NAME_CHARACTERS = 120


def _texts(values: Iterable[Any]) -> set[str]:
    return {value for value in values if type(value) is str and len(value) <= MAX_NAME_CHARACTERS}


def _tax_id(state: State, key: Key | None) -> str | None:
    return state.need(Party, key.party).details.get("tax_id") if key else None


def prefetch(state: State, statements: Sequence[Statement]) -> set[int]:
    """Returns the entries at the heads of the chains that the statements name."""
    data, authors = [statement.data for statement in statements], {statement.key for statement in statements}
    keys = state.prefetch(Key, authors)
    state.prefetch(Party, {key.party for key in keys} | _texts([each.get("to") for each in data]))
    tax_ids = {author: _tax_id(state, state.get(Key, author)) for author in authors}
    codes, names, drawn = [], [], []
    for statement in statements:
        lot, sources = statement.data.get("lot"), statement.data.get("from")
        if type(lot) is str and len(lot) <= MAX_NAME_CHARACTERS:
            codes.append(statement.data.get("batch"))
            names.append(name_key("lot", lot))
            if tax_id := tax_ids[statement.key]:
                names.append(supplier_lot_key(tax_id, lot))
            if type(sources) is list:
                drawn += sources
    batches = state.prefetch(Batch, _texts([each.get("batch") for each in data + drawn if type(each) is dict]))
    projects = state.prefetch(Project, _texts([each.get("project") for each in data] + codes))
    state.prefetch(Name, names)
    parties = {key.key: key.party for key in keys}
    state.prefetch(Journal, {journal_key(parties[each.key], each.date) for each in statements if each.key in parties})
    state.prefetch(Tracer, {*parties.values(), *_texts([each.get("to") for each in data])})
    state.prefetch(Step, [index_key(batch.shaped_by) for batch in batches])
    return {batch.head for batch in batches} | {project.entries[-1] for project in projects if project.entries}
