"""Indexes that find the same timber under two records without a scan. They are kept under every revision.

Nothing is ever taken out of them: whoever reads a step checks which of its versions have the mark.
"""

import datetime
from collections.abc import Iterable

from cerna.ledger.events.papers import bare_name, bare_number, paper_numbers
from cerna.ledger.events.types.declarations import Declaration, bare_tax_id
from cerna.ledger.events.types.timber import Harvest
from cerna.ledger.replay.lookups import steps_at
from cerna.ledger.replay.records import Name, Party, Step
from cerna.ledger.replay.state import Record, State

SAME_FELLING_DAYS = 30
# Enough that voiding a party's first events does not make it look new to the ledger.
TRACED_STEPS_KEPT = 8


class Marked(Record, frozen=True):
    """By mark: how many steps each party has filed under it."""

    KIND = "marked"

    counts: dict[str, int]


class Filing(Record, frozen=True):
    """By mark, party and number, so that filing costs the same however common a mark is."""

    KIND = "filing"

    step: int


class Tracer(Record, frozen=True):
    """By party code: the first steps in which it held or received traced timber."""

    KIND = "tracer"

    steps: tuple[int, ...]


class Restated(Record, frozen=True):
    """By the key of a harvest or declaration: what it was before each correction."""

    KIND = "restated"

    versions: tuple[Step, ...]


def versions_of(state: State, step: Step) -> list[Step]:
    """The step, and its earlier versions. Those count too, or a party could answer its own doubt by a correction."""
    restated = state.get(Restated, step.key) if step.corrections and not step.voided else None
    return [step, *(restated.versions if restated else ())]


def company_marks(name: str, tax_id: str | None) -> set[str]:
    return {f"name:{bare_name(name)}", *([f"tax:{bare_tax_id(tax_id)}"] if tax_id else [])}


def supplier_marks(declaration: Step) -> set[str]:
    return company_marks(declaration.data["supplier"], declaration.data["supplier_tax_id"])


def lot_marks(companies: Iterable[str], lot: str) -> set[str]:
    return {f"lot:{company}:{bare_number(lot)}" for company in companies}


def licence_marks(harvest: Step) -> set[str]:
    return {f"licence:{number}" for number in paper_numbers(harvest.data.get("felling_licence"))}


def reference_marks(harvest: Step, periods_away: int = 0) -> set[str]:
    """One reference can cover years of felling, so each 30 days have a mark of their own."""
    period = datetime.date.fromisoformat(harvest.date).toordinal() // SAME_FELLING_DAYS + periods_away
    return {f"reference:{number}:{period}" for number in paper_numbers(harvest.data.get("due_diligence"))}


def plot_marks(harvest: Step, years_away: int = 0) -> set[str]:
    """Plots are compared outside the replay, which only says where they are to be found."""
    has_plots = "plots" in harvest.data or "published_plots" in harvest.data
    return {f"plots:{int(harvest.date[:4]) + years_away}"} if has_plots else set()


def marks_of(step: Step) -> set[str]:
    if step.voided:
        return set()
    if step.type == Harvest.TYPE:
        return licence_marks(step) | reference_marks(step) | plot_marks(step)
    if step.type == Declaration.TYPE:
        return lot_marks(supplier_marks(step), step.data["supplier_lot"])
    return set()


def file_marks(state: State, step: Step, before: Step | None = None) -> None:
    """For a new step, or one that a correction has made of `before`."""
    if before and before.type in (Harvest.TYPE, Declaration.TYPE) and not before.voided:
        earlier = restated.versions if (restated := state.get(Restated, step.key)) else ()
        state.put(Restated(step.key, (*earlier, before)))
    if not step.takes:
        for mark in sorted(marks_of(step) - (marks_of(before) if before else set())):
            counts = marked.counts if (marked := state.get(Marked, mark)) else {}
            number = counts.get(step.holder, 0)
            state.put(Filing(f"{mark}|{step.holder}|{number}", step.index))
            state.put(Marked(mark, counts | {step.holder: number + 1}))
    if step.timber.declared is None and not step.voided:
        for party in filter(None, (step.holder, step.data.get("to"))):
            known = tracer.steps if (tracer := state.get(Tracer, party)) else ()
            if len(known) < TRACED_STEPS_KEPT and step.index not in known:
                state.put(Tracer(party, (*known, step.index)))


def steps_marked(state: State, marks: set[str], *, not_of: str | None = None) -> list[Step]:
    """The steps that have any of these marks now, other than those of one party."""
    return [step for step in _steps_filed(state, marks, not_of) if not marks.isdisjoint(marks_of(step))]


def versions_marked(state: State, marks: set[str], *, not_of: str | None = None) -> list[Step]:
    """The same, with the versions that had one before a correction."""
    versions = (version for step in _steps_filed(state, marks, not_of) for version in versions_of(state, step))
    return [version for version in versions if not marks.isdisjoint(marks_of(version))]


def _steps_filed(state: State, marks: set[str], not_of: str | None) -> list[Step]:
    keys = [
        f"{marked.key}|{party}|{number}"
        for marked in state.prefetch(Marked, marks)
        for party, count in marked.counts.items()
        if party != not_of
        for number in range(count)
    ]
    indices = sorted({filing.step for filing in state.need_all(Filing, keys)})
    return steps_at(state, indices)


def file_party(state: State, party: Party) -> None:
    """A company stays findable by the names and tax numbers that it has had."""
    for mark in sorted(company_marks(party.name, party.details.get("tax_id"))):
        codes = known.codes if (known := state.get(Name, f"company:{mark}")) else ()
        if party.key not in codes:
            state.put(Name(f"company:{mark}", (*codes, party.key)))


def parties_marked(state: State, marks: set[str]) -> set[str]:
    return {code for name in state.prefetch(Name, [f"company:{mark}" for mark in marks]) for code in name.codes}


def traced_step_of(state: State, party_code: str) -> Step | None:
    """A step which shows that the party has had traced timber."""
    tracer = state.get(Tracer, party_code)
    steps = steps_at(state, tracer.steps if tracer else ())
    standing = (step for step in steps if not step.voided and step.timber.declared is None)
    shown = next((step for step in standing if party_code in (step.holder, step.data.get("to"))), None)
    return shown or (steps[-1] if len(steps) == TRACED_STEPS_KEPT else None)
