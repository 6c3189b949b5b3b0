"""Replays a bundle's entries. Other draws on the same batches are absent, so their books cannot be run whole."""

from dataclasses import dataclass, field
from decimal import Decimal, localcontext
from typing import Any

from msgspec.structs import replace

from cerna.ledger.audit.bundle_files import Figures
from cerna.ledger.carbon.methodology import ARITHMETIC
from cerna.ledger.carbon.timber import modules_of
from cerna.ledger.events.catalogue import parse_event
from cerna.ledger.events.types.corrections import Correction
from cerna.ledger.events.types.parties import KeyGrant, KeyRevocation, MandateGrant, Opening, PartyDetails
from cerna.ledger.events.types.projects import ProjectDetails
from cerna.ledger.events.types.timber import Handling, Installation, Leg, TimberEvent
from cerna.ledger.events.types.verifications import Reversal
from cerna.ledger.log.entry import Entry
from cerna.ledger.log.statement import Statement
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.act import Act, require_role
from cerna.ledger.replay.engine import apply_statement, read_event
from cerna.ledger.replay.lookups import named_batch, step_at
from cerna.ledger.replay.projects import balance_of
from cerna.ledger.replay.records import SETTINGS_KEY, Batch, Key, Mandate, Party, Project, Settings, Take
from cerna.ledger.replay.state import State
from cerna.ledger.replay.steps import new_step
from cerna.ledger.replay.stock import after_take, check_take, draws_of, made
from cerna.ledger.views.batches import methodology_of
from cerna.ledger.views.figures import per_cubic_metre
from cerna.ledger.views.projects import project_figures

_ABOUT_PARTIES = (Opening, PartyDetails, KeyGrant, KeyRevocation, MandateGrant)
_DISTRUST = "Do not rely on this bundle."


def figures_of(state: State, subject: Batch | Project) -> Figures:
    """What a bundle claims, and what its audit works out again."""
    figures: dict[str, Any] = {}
    if isinstance(subject, Project):
        figures.update(project_figures(subject, balance_of(state, subject)))
    elif not subject.voided:
        figures.update(per_cubic_metre(modules_of(step_at(state, subject.shaped_by).timber, methodology_of(state))))
    return figures


@dataclass
class _Pending:
    """A timber event as corrected so far. Whom it was written for shows only once all are in order."""

    act: Act
    event: TimberEvent
    order: tuple[int, ...]
    may_write_for: set[str]
    correctors: list[str] = field(default_factory=list)
    reversed_m3: Decimal = Decimal(0)
    voided: bool = False


class PartialReplay:
    def __init__(self, code: str) -> None:
        self.code, self.state = code, State()
        self._pending: dict[int, _Pending] = {}
        self._installers: tuple[str, ...] = ()

    def add(self, entry: Entry, statement: Statement) -> None:
        """Checks who signed an entry. Entries come in the log's order."""
        event, project = read_event(statement.type, statement.date, statement.data), self.state.get(Project, self.code)
        opens_project = isinstance(event, ProjectDetails) and project is None
        if not entry.index or isinstance(event, _ABOUT_PARTIES) or opens_project:
            act = apply_statement(self.state, statement, entry.index, entry.recorded)
        else:
            act = self._signed_act(entry, statement)
            require_role(act.author, event)
        if isinstance(event, TimberEvent):
            self._begin(act, event, (act.index,))
        elif isinstance(event, Correction):
            self._correct(act, event)
        elif isinstance(event, Reversal):
            for loss in event.losses:
                self._target(loss.entry).reversed_m3 += loss.volume_m3
        elif isinstance(event, ProjectDetails):
            self._installers = self._installers if event.installers is None else event.installers
            if project and act.author.key != project.promoter:
                raise refusal("not_promoter", f"{act.author.name} does not promote {project.name}.", _DISTRUST)
            if project:
                self.state.put(replace(project, name=event.name or project.name))
        self.state.accept()

    def _signed_act(self, entry: Entry, statement: Statement) -> Act:
        key, settings = self.state.get(Key, statement.key), self.state.get(Settings, SETTINGS_KEY)
        if settings is None or statement.origin != settings.origin:
            raise refusal("wrong_ledger", "The bundle does not show that it was signed for this ledger.", _DISTRUST)
        if key is None or key.revoked_at is not None or key.invitation_until:
            raise refusal("unknown_key", "The key that signed it was not then a party's key.", _DISTRUST)
        author, methodology = self.state.need(Party, key.party), methodology_of(self.state)
        return Act(
            self.state, methodology, entry.index, entry.recorded, statement.id, statement.date, statement.data, author
        )

    def _begin(self, act: Act, event: TimberEvent, order: tuple[int, ...]) -> None:
        hauls = isinstance(event, Leg) and "haulier" in act.author.roles
        mandates = self.state.scan(Mandate, act.author.key) if hauls else []
        holders = {act.author.key, *(mandate.holder for mandate in mandates if mandate.active)}
        self._require_installer(act, event)
        self._pending[act.index] = _Pending(act, event, order, holders)

    def _require_installer(self, act: Act, event: TimberEvent) -> None:
        if isinstance(event, Installation) and event.project == self.code:
            project = self.state.get(Project, self.code)
            if project is None or act.author.key not in (project.promoter, *self._installers):
                raise refusal("not_installer", f"{act.author.name} was not an installer of the project.", _DISTRUST)

    def _target(self, index: int) -> _Pending:
        if index not in self._pending or self._pending[index].voided:
            raise refusal("unknown_entry", f"It names entry {index}, which the bundle lacks or voids.", _DISTRUST)
        return self._pending[index]

    def _correct(self, act: Act, correction: Correction) -> None:
        event: TimberEvent | None = None
        if stated := correction.event:
            parsed = parse_event(stated.type, stated.data)
            if not isinstance(parsed, TimberEvent):
                raise refusal("bad_value", "Only timber events can be put in.", _DISTRUST)
            require_role(act.author, parsed)
            event, act.date, act.data = parsed, stated.date, stated.data
        if event and correction.action == "insert":
            # It may stand before another batch's event. That is in the bundle if it was itself inserted.
            later = self._pending.get(correction.entry)
            self._begin(act, event, (*(later.order if later else (correction.entry,)), act.index))
            return
        target = self._target(correction.entry)
        if target.act.statement_id != correction.statement:
            raise refusal("unknown_entry", f"Entry {correction.entry} holds another statement.", _DISTRUST)
        target.correctors.append(act.author.key)
        target.voided = event is None
        if event:
            if act.data.get("project") != target.act.data.get("project"):
                self._require_installer(act, event)
            target.event, target.act.date, target.act.data = event, act.date, act.data

    def _needed(self) -> list[_Pending]:
        """The subject's own events and all that shaped their timber, in replay order."""
        live = [each for each in self._pending.values() if not each.voided]
        needed, sources = [], set[str]()
        for each in sorted(live, key=lambda each: (*each.order, float("inf")), reverse=True):
            event = each.event
            only_takes = isinstance(event, Handling) and not event.sources and event.consumed_m3() is not None
            own = self.code in (event.batch, each.act.data.get("project"))
            if own or (event.batch in sources and not only_takes):
                needed.append(each)
                sources.update(code for code, _ in draws_of(event))
        return needed[::-1]

    def work_out(self) -> None:
        """Calculates every needed event afresh. A refusal's `row` is the entry at fault."""
        needed = self._needed()
        with localcontext(ARITHMETIC):
            for each in needed:
                try:
                    self._work_out(each)
                except RefusedError as error:
                    raise error.at(row=each.act.index) from None
        if project := self.state.get(Project, self.code):
            own = sorted(each.act.index for each in needed if each.act.data.get("project") == self.code)
            self.state.put(replace(project, installations=tuple(own)))
        self.state.accept()

    def _work_out(self, pending: _Pending) -> None:
        act, event, author = pending.act, pending.event, pending.act.author.key
        draws = [(named_batch(self.state, code, "from"), volume_m3) for code, volume_m3 in draws_of(event)]
        holder = draws[0][0].holder if draws else [author, *pending.correctors][-1]
        if holder not in pending.may_write_for or not {author, holder}.issuperset(pending.correctors):
            raise refusal("not_holder", "It was written or corrected for timber that another party held.", _DISTRUST)
        for batch, volume_m3 in draws:
            check_take(act, batch, holder, act.date, volume_m3, "from")
        takes = [Take(batch.key, volume_m3, batch.shaped_by) for batch, volume_m3 in draws]
        step = new_step(act, event, act.date, act.data, holder, takes)
        step = replace(step, order=pending.order, reversed_m3=pending.reversed_m3)
        self.state.put(step)
        for batch, volume_m3 in draws:
            self.state.put(after_take(batch, step, volume_m3))
        if step.creates:
            if self.state.get(Batch, step.batch):
                raise refusal("code_taken", f"The code {step.batch} is already in use.", _DISTRUST)
            self.state.put(made(step, act.index))
