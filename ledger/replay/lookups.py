"""Records that an event names, or the refusal for one that is not there."""

from collections.abc import Iterable

from cerna.ledger.events.codes import grouped
from cerna.ledger.problems import refusal
from cerna.ledger.replay.records import Batch, Mandate, Party, Project, Step, index_key
from cerna.ledger.replay.state import State


def named_party(state: State, code: str, field: str) -> Party:
    party = state.get(Party, code)
    if party is None:
        raise refusal("unknown_party", f"No party has the code {code}.", "Have it registered.", field, retry=True)
    return party


def named_batch(state: State, code: str, field: str) -> Batch:
    batch = state.get(Batch, code)
    if batch is None:
        message, remedy = f"No batch has the code {grouped(code)}.", "Check it, or wait for the event that makes it."
        raise refusal("unknown_batch", message, remedy, field, retry=True)
    if batch.voided:
        raise refusal("voided", f"Lot {batch.lot} was voided by a correction.", "Use another lot.", field)
    return batch


def named_project(state: State, code: str) -> Project:
    project = state.get(Project, code)
    if project is None:
        message = f"No project has the code {grouped(code)}."
        raise refusal("unknown_project", message, "Have its promoter open it.", "project", retry=True)
    return project


def named_step(state: State, index: int, field: str) -> Step:
    step = state.get(Step, index_key(index))
    if step is None:
        raise refusal("unknown_entry", f"Entry {index} is not a timber event.", "`cerna show LOT` lists them.", field)
    if step.voided:
        raise refusal("voided", f"Entry {index} was voided.", "Log a new event, or insert one.", field)
    return step


def step_at(state: State, index: int) -> Step:
    return state.need(Step, index_key(index))


def steps_at(state: State, indices: Iterable[int]) -> list[Step]:
    return state.need_all(Step, [index_key(index) for index in indices])


def mandate_key(holder: str, haulier: str) -> str:
    return f"{holder}:{haulier}"


def has_mandate(state: State, holder: str, haulier: str) -> bool:
    mandate = state.get(Mandate, mandate_key(holder, haulier))
    return mandate is not None and mandate.active
