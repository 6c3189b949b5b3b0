"""A supplier's lot enters once: a buyer declares it once a year at most, and never when it is plainly traced."""

from collections.abc import Iterable

from cerna.ledger.events.codes import CODE_LENGTH, folded, read_code
from cerna.ledger.events.papers import plain_words
from cerna.ledger.events.types.declarations import Declaration, bare_tax_id
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.likeness import parties_marked, supplier_marks
from cerna.ledger.replay.lookups import step_at, steps_at
from cerna.ledger.replay.names import codes_named
from cerna.ledger.replay.records import Batch, Name, Party, Project, Step
from cerna.ledger.replay.state import State
from cerna.ledger.revisions import Rule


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


def _declarations_under(state: State, key: str) -> list[Step]:
    """Claims are never withdrawn: one lapses when a correction voids or changes its declaration."""
    claim = state.get(Name, key)
    return [step for step in state.need_all(Step, claim.codes if claim else ()) if _declared_key(step) == key]


def quoted_codes(state: State, declaration: Step) -> list[Batch | Project | Party]:
    """Whatever in this ledger has a code that the supplier's lot holds, however it is grouped or surrounded."""
    text = "".join(plain_words(declaration.data["supplier_lot"]))
    windows = (read_code(text[start : start + CODE_LENGTH]) for start in range(len(text) - CODE_LENGTH + 1))
    codes = sorted(set(filter(None, windows)) - {declaration.batch})
    batches = [batch for batch in state.prefetch(Batch, codes) if not batch.voided]
    return [*batches, *state.prefetch(Project, codes), *state.prefetch(Party, codes)]


def _traced_by_supplier(state: State, declaration: Step, batches: Iterable[Batch]) -> list[Step]:
    """The first steps of those traced batches that the supplier, by its tax number or its name, has handled."""
    suppliers, found = parties_marked(state, supplier_marks(declaration)), []
    for batch in batches:
        steps = [step for step in steps_at(state, batch.steps) if step.batch == batch.key and not step.voided]
        if any(step.timber.declared is None and not suppliers.isdisjoint((step.author, step.holder)) for step in steps):
            found.append(steps[0])
    return found


def lots_of_supplier(state: State, declaration: Step) -> list[Step]:
    """The supplier's traced lots that have the declared lot's name."""
    namesakes = state.need_all(Batch, codes_named(state, "lot", declaration.data["supplier_lot"]))
    return _traced_by_supplier(state, declaration, namesakes)


def traced_twin(state: State, step: Step) -> Step | None:
    """For a declaration, the step that made the same supplier's lot inside the ledger."""
    if key := _declared_key(step):
        for code in codes_named(state, "lot", step.data["supplier_lot"]):
            batch = state.need(Batch, code)
            first = step_at(state, batch.steps[0])
            if first.index != step.index and key in _traced_keys(state, first, batch.lot):
                return first
    return None


def claim_supplier_lot(act: Act, step: Step, lot: str) -> None:
    """Runs for the step that makes a batch, and again whenever a correction remakes that batch."""
    # What has come to light since a batch was made must not keep its later events from being corrected.
    if act.follows(Rule.DOUBTS) and act.index not in (step.index, *step.corrections):
        return
    state, key = act.state, _declared_key(step)
    if key is None:
        for traced in _traced_keys(state, step, lot):
            for other in _declarations_under(state, traced):
                message = f"Entry {other.index} already declares this supplier's lot {lot} as bought in."
                remedy = "Have that declaration voided or, if this is other timber, give the lot another name."
                raise refusal("lot_declared", message, remedy, "lot")
        return
    whose = f"Lot {step.data['supplier_lot']} of {step.data['supplier_tax_id']}"
    others = [other for other in _declarations_under(state, key) if other.index != step.index]
    for other in others:
        if not act.follows(Rule.DOUBTS) or (other.holder, other.date[:4]) == (step.holder, step.date[:4]):
            remedy = "Draw on that batch, or correct its volume."
            raise refusal("lot_declared", f"{whose} was already declared, on {other.date}.", remedy, "supplier_lot")
    if traced_twin(state, step) or (act.follows(Rule.DOUBTS) and _quotes_own_lot(state, step)):
        remedy = "Ask the supplier to pass that batch `to` you."
        raise refusal("lot_traced", f"{whose} is already traced in this ledger.", remedy, "supplier_lot")
    state.put(Name(key, tuple(each.key for each in (*others, step))))


def _quotes_own_lot(state: State, declaration: Step) -> bool:
    batches = (record for record in quoted_codes(state, declaration) if isinstance(record, Batch))
    return bool(_traced_by_supplier(state, declaration, batches))
