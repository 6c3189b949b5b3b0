"""Gives a bundle's entries to the replay. Every rule is the replay's own; only the order of the work differs.

A bundle holds the events behind its subject as they stand after corrections, and not what they first drew on. So the
corrections are folded in first, and the books are then run once, as they are after any correction.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import localcontext
from typing import Any

from msgspec.structs import replace

from cerna.ledger.audit.bundle_files import Figures
from cerna.ledger.carbon.methodology import ARITHMETIC
from cerna.ledger.events.model import ROLES, Event
from cerna.ledger.events.types.corrections import Correction
from cerna.ledger.events.types.receipts import LoadReceipt
from cerna.ledger.events.types.timber import TimberEvent
from cerna.ledger.log.entry import Entry
from cerna.ledger.log.statement import Statement
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.act import FIGURE_EFFECTS, STANDING_ALONE, STEP_EFFECTS, Act, require_allowed
from cerna.ledger.replay.amendments import amended, blank_step, target_of, with_event
from cerna.ledger.replay.bills import Billed, share_bills
from cerna.ledger.replay.consents import on_behalf
from cerna.ledger.replay.engine import apply_event, begin_act
from cerna.ledger.replay.journal import file_step
from cerna.ledger.replay.lookups import named_batch, named_project
from cerna.ledger.replay.mending import MENDERS, Mendable, keep_mendable, mendable_at, mended
from cerna.ledger.replay.projects import balance_of, require_installer
from cerna.ledger.replay.rebalance import recalculate_from, run_books
from cerna.ledger.replay.records import Batch, Project, Step, index_key
from cerna.ledger.replay.state import State
from cerna.ledger.replay.steps import may_write_for, require_unused_code
from cerna.ledger.replay.stock import made
from cerna.ledger.replay.volumes import note_measure
from cerna.ledger.views.batches import batch_modules
from cerna.ledger.views.figures import per_cubic_metre
from cerna.ledger.views.projects import project_figures

Signed = tuple[Entry, Statement]

_DISTRUST = "Do not rely on this bundle."


def figures_of(state: State, subject: Batch | Project) -> Figures:
    """What a bundle claims, and what its audit works out again."""
    figures: dict[str, Any] = {}
    if isinstance(subject, Project):
        figures.update(project_figures(subject, balance_of(state, subject)))
    elif not subject.voided:
        figures.update(per_cubic_metre(batch_modules(state, subject)))
    return figures


@contextmanager
def _blaming(index: int) -> Iterator[None]:
    try:
        with localcontext(ARITHMETIC):
            yield
    except RefusedError as error:
        raise error.at(row=index) from None


def _as_written_for(act: Act, entry: int, *parties: str) -> Act:
    """The registry may have signed for a party that has ceased. That is checked once the holders are known."""
    if act.custody or "registry" not in act.author.roles:
        return on_behalf(act, entry, *parties)
    return replace(act, author=replace(act.author, key=parties[0], roles=ROLES))


class _Folding:
    """One pass over the entries. Custody is checked for the steps whose holders are given."""

    def __init__(self, subject: str, entries: Sequence[Signed], holders: Mapping[int, str]) -> None:
        self.subject, self.holders = subject, holders
        self.state = State()
        self.stated_by: dict[int, Act] = {}  # step → the entry that last said what it is
        self.effects: dict[int, tuple[Act, Event]] = {}  # by entry
        for entry, statement in entries:
            with _blaming(entry.index):
                self._add(*begin_act(self.state, statement, entry.index, entry.recorded))

    def _add(self, act: Act, event: Event) -> None:
        if type(event) in STANDING_ALONE:
            apply_event(act, event)
            return
        require_allowed(act, event, act.date)
        if isinstance(event, TimberEvent):
            self._begin(act, event)
        elif isinstance(event, Correction) and (old := mendable_at(self.state, event.entry, act.basis.revision)):
            self._mend(act, mended(act, event, old))
        elif isinstance(event, Correction):
            self._amend(act, event)
        elif type(event) in FIGURE_EFFECTS:
            self.effects[act.index] = (act, event)
        elif type(event) in STEP_EFFECTS:
            STEP_EFFECTS[type(event)](act, event)
        if event.TYPE in MENDERS:
            keep_mendable(act, event)
        self.state.accept()

    def _mend(self, act: Act, new: Mendable) -> None:
        if isinstance(receipt := new.event, LoadReceipt):
            note_measure(act.state, receipt.entry, new.author, new.entry, None if new.voided else receipt.volume_m3)
        elif new.voided:
            self.effects.pop(new.entry, None)
        elif new.entry in self.effects:
            self.effects[new.entry] = (self.effects[new.entry][0], new.event)

    def _holder_of(self, act: Act, step_index: int) -> str:
        act.custody = step_index in self.holders
        return self.holders.get(step_index, act.author.key)

    def _begin(self, act: Act, event: TimberEvent) -> None:
        holder = self._holder_of(act, act.index)
        step = with_event(blank_step(act, (act.index,), holder, act.basis), event, act.date, act.data)
        if not may_write_for(act, holder, event):
            raise refusal("not_holder", "It was written for timber that another party held.", _DISTRUST)
        self._keep(act, step, None)

    def _amend(self, act: Act, event: Correction) -> None:
        if event.action != "insert":
            old = target_of(act, event)
            self._holder_of(act, old.index)
            act = _as_written_for(act, old.index, self.holders.get(old.index, old.holder), old.author)
            self._keep(act, amended(act, event, old), old)
            return
        # It may stand before another batch's event, which is in the bundle only if it was itself inserted.
        holder = self._holder_of(act, act.index)
        target = self.state.get(Step, index_key(event.entry)) or blank_step(act, (event.entry,), holder, act.basis)
        act = _as_written_for(act, event.entry, holder)
        self._keep(act, amended(act, event, replace(target, holder=holder)), None)

    def _keep(self, act: Act, step: Step, old: Step | None) -> None:
        if step.data.get("project") == self.subject != (old and old.data.get("project")):
            require_installer(act, named_project(self.state, self.subject))
        self.state.put(step)
        file_step(self.state, step)
        self.stated_by[step.index] = act

    def needed_steps(self) -> list[Step]:
        """The subject's own steps and all that shaped their timber, in replay order."""
        needed, sources = [], set[str]()
        for step in sorted(self.state.scan(Step), key=lambda step: step.position, reverse=True):
            is_own = self.subject in (step.batch, step.data.get("project"))
            if not step.voided and (is_own or (step.batch in sources and step.output_m3 is not None)):
                needed.append(step)
                sources.update(take.batch for take in step.takes)
        return needed[::-1]

    def found_holders(self) -> dict[int, str]:
        """A step was written for whoever held what it took, or for its author if it brought timber in."""
        holders: dict[int, str] = {}
        held_by: dict[str, str] = {}
        for step in self.needed_steps():
            author = self.stated_by[step.index].author.key
            holders[step.index] = held_by.get(step.takes[0].batch, author) if step.takes else author
            if step.output_m3 is not None:
                held_by[step.batch] = step.data.get("to", holders[step.index])
        return holders

    def run_the_books(self) -> None:
        for billed in self.state.scan(Billed):
            with _blaming(billed.entry):
                share_bills(self.state, billed.author, billed.bill.period_from, billed.bill.period_to)
        self.state.accept()
        steps, state = self.needed_steps(), self.state
        naming: dict[str, list[int]] = defaultdict(list)
        for step in steps:
            for code in step.batches:
                naming[code].append(step.index)
        for step in steps:
            with _blaming(step.index):
                for take in step.takes:
                    named_batch(state, take.batch, "from")
                if step.creates:
                    act = self.stated_by[step.index]
                    require_unused_code(act, step.batch, "batch")
                    new = replace(made(step, step.index), steps=tuple(naming[step.batch]))
                    state.put(run_books(act, new, step.index)[0] or new)
        if steps:
            with _blaming(steps[-1].index):
                recalculate_from(self.stated_by[steps[-1].index], [step.index for step in steps], steps[-1].index)
        if project := state.get(Project, self.subject):
            own = sorted(step.index for step in steps if step.data.get("project") == self.subject)
            state.put(replace(project, installations=tuple(own)))
        for act, event in self.effects.values():
            with _blaming(act.index):
                FIGURE_EFFECTS[type(event)](act, event)
        state.accept()


def replay_bundle(subject: str, entries: Sequence[Signed]) -> State:
    """The state behind one batch or project. A refusal's `row` is the entry at fault."""
    # Who held the timber at each step shows only once every correction is in, so rights are checked on a second pass.
    folding = _Folding(subject, entries, _Folding(subject, entries, {}).found_holders())
    folding.run_the_books()
    return folding.state
