"""The entries that someone needs, to check some events of a batch for themselves."""

from collections.abc import Collection

from cerna.ledger.log.entry import read_entry
from cerna.ledger.log.statement import read_statement
from cerna.ledger.problems import refusal
from cerna.ledger.replay.handlers.parties import trail_of
from cerna.ledger.replay.mending import Mendable
from cerna.ledger.replay.records import Batch, Key, Project, index_key
from cerna.ledger.replay.state import State
from cerna.ledger.views.batches import LeafReader
from cerna.ledger.views.history import STEPS_ON_A_PAGE, history


def _own_entries(state: State, batch: Batch, most_steps: int | None) -> dict[int, tuple[int, ...]]:
    """Each entry that may be asked for, with the corrections and the receipt that go with it."""
    own: dict[int, tuple[int, ...]] = {}
    for step in history(state, batch, most_steps).steps:
        own[step.index] = (*step.corrections, *([step.arrival.entry] if step.arrival else []))
        if step.installed and (verified_at := state.need(Project, step.installed.project).verified_at) is not None:
            own[verified_at] = ()
    return own


def proof_leaves(state: State, batch: Batch, wanted: Collection[int], read_leaves: LeafReader) -> dict[int, bytes]:
    """The wanted events, their corrections and receipts, and the entries that name their signers and receivers."""
    own = _own_entries(state, batch, STEPS_ON_A_PAGE)
    if not own.keys() >= set(wanted):
        own = _own_entries(state, batch, None)
    if foreign := [index for index in wanted if index not in own]:
        message = f"Entry {foreign[0]} is not in this batch's history."
        raise refusal("not_found", message, "Ask for entries that the batch lists.", "entries")
    entries = {each for index in wanted for each in (index, *own[index])}
    receipts = state.prefetch(Mendable, [index_key(index) for index in entries - set(wanted)])
    leaves = dict(read_leaves(entries.union(*(receipt.corrections for receipt in receipts))))
    naming: set[int] = set()
    for leaf in leaves.values():
        statement = read_statement(read_entry(leaf).signed.statement)
        key, data = state.need(Key, statement.key), statement.data.get("event", {"data": statement.data})["data"]
        naming.add(key.added_at)
        for party in filter(None, (key.party, data.get("to"))):
            naming.update(trail_of(state, party))
    # The opening names the first registry, which has no `party` event.
    return dict(sorted({**leaves, **read_leaves({0, *naming})}.items()))
