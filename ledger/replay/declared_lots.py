"""A supplier's lot enters once: it is never declared twice, nor both declared and traced."""

from cerna.ledger.events.codes import folded
from cerna.ledger.events.types.declarations import Declaration, bare_tax_id
from cerna.ledger.problems import refusal
from cerna.ledger.replay.lookups import step_at
from cerna.ledger.replay.names import codes_named
from cerna.ledger.replay.records import Batch, Name, Party, Step, index_key
from cerna.ledger.replay.state import State


def supplier_lot_key(tax_id: str, lot: str) -> str:
    return f"declared:{bare_tax_id(tax_id)}:{folded(lot)}"


def _declared_key(step: Step) -> str | None:
    if step.voided or step.type != Declaration.TYPE:
        return None
    return supplier_lot_key(step.data["supplier_tax_id"], step.data["supplier_lot"])


def _traced_keys(state: State, step: Step, lot: str) -> list[str]:
    """A lot that a haulier makes is its holder's too."""
    keys = []
    for code in (step.author,) if step.author == step.holder else (step.author, step.holder):
        if tax_id := state.need(Party, code).details.get("tax_id"):
            keys.append(supplier_lot_key(tax_id, lot))
    return keys


def _declaration_under(state: State, key: str) -> Step | None:
    """Claims are never withdrawn: one lapses when a correction voids or changes its declaration."""
    claim = state.get(Name, key)
    step = state.need(Step, claim.codes[0]) if claim else None
    return step if step and _declared_key(step) == key else None


def traced_twin(state: State, step: Step) -> Step | None:
    """For a declaration, the step that made the same supplier's lot inside the ledger."""
    if key := _declared_key(step):
        for code in codes_named(state, "lot", step.data["supplier_lot"]):
            batch = state.need(Batch, code)
            first = step_at(state, batch.steps[0])
            if first.index != step.index and key in _traced_keys(state, first, batch.lot):
                return first
    return None


def claim_supplier_lot(state: State, step: Step, lot: str) -> None:
    """Runs for the step that makes a batch, and again whenever a correction remakes that batch."""
    key = _declared_key(step)
    if key is None:
        for traced in _traced_keys(state, step, lot):
            if other := _declaration_under(state, traced):
                message = f"Entry {other.index} already declares this supplier's lot {lot} as bought in."
                remedy = "Have that declaration voided or, if this is other timber, give the lot another name."
                raise refusal("lot_declared", message, remedy, "lot")
        return
    whose = f"Lot {step.data['supplier_lot']} of {step.data['supplier_tax_id']}"
    if (other := _declaration_under(state, key)) and other.index != step.index:
        remedy = "Draw on that batch, or correct its volume."
        raise refusal("lot_declared", f"{whose} was already declared, on {other.date}.", remedy, "supplier_lot")
    if traced_twin(state, step):
        remedy = "Ask the supplier to pass that batch `to` you."
        raise refusal("lot_traced", f"{whose} is already traced in this ledger.", remedy, "supplier_lot")
    state.put(Name(key, (index_key(step.index),)))
