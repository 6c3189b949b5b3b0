"""Tries rows against the ledger's state, and returns them as drafts to sign, or every row's problems."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Protocol

from msgspec import Struct

from cerna.ledger.discovery import load_modules
from cerna.ledger.drafting.completers.corrections import restated
from cerna.ledger.drafting.completion import COMPLETERS
from cerna.ledger.drafting.identity import RowIds, differences
from cerna.ledger.drafting.resolver import Resolver, split_sources
from cerna.ledger.drafting.rows import Draft, Options, Plan, Row, all_columns
from cerna.ledger.events.catalogue import event_type, file_fields
from cerna.ledger.events.codes import folded, new_code
from cerna.ledger.events.model import fields_of, missing
from cerna.ledger.log.entry import read_entry
from cerna.ledger.log.statement import new_statement_id, read_statement
from cerna.ledger.problems import Problem, RefusedError, refusal
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.basis import settings_of
from cerna.ledger.replay.engine import apply_event, read_event
from cerna.ledger.replay.lookups import steps_at
from cerna.ledger.replay.names import name_key
from cerna.ledger.replay.records import Batch, Name, Party, Project, Step, index_key
from cerna.ledger.replay.state import State
from cerna.ledger.views.access import takes_part
from cerna.ledger.views.figures import finding_view
from cerna.ledger.views.search import find_party, lots_named, projects_named

load_modules("cerna.ledger.drafting.completers")

# What a row suffers only because an earlier row of its lot was refused.
_KNOCK_ON_CODES = ("unknown_lot", "not_holder", "wrong_stage", "dry_wood_gain")


class Log(Protocol):
    @property
    def state(self) -> State: ...

    @property
    def size(self) -> int: ...

    def find_statements(self, statement_ids: Sequence[str]) -> Mapping[tuple[str, str], int]: ...

    def leaves_at(self, indices: Iterable[int]) -> Mapping[int, bytes]: ...


class _Line(Struct):
    """A row whose type, author and id are settled."""

    row: int | None
    type: str
    date: str
    author: Party
    id: str
    cells: dict[str, str]


class Planner:
    """Changes `log.state` as the rows would, so that state must be thrown away afterwards."""

    def __init__(
        self, log: Log, importer: Party, now: str, options: Options, *, custody: bool = True, others: bool = True
    ) -> None:
        """`others` lets rows name another author, which shows the importer that party's lots."""
        self.others = others
        self.log, self.state, self.importer = log, log.state, importer
        self.now, self.options, self.custody = now, options, custody
        self._plan, self._ids = Plan([], [], []), RowIds()
        self._problems: list[Problem] = []
        self._spoilt_lots: set[str] = set()
        self._opened_projects: set[str] = set()

    def plan(self, rows: Sequence[Row], progress: Callable[[int], None] | None = None) -> Plan:
        lines = []
        for row in rows:
            try:
                lines.append(self._identify(row))
            except RefusedError as error:
                self._refuse(row.number, row.cells, error)
        known = self.log.find_statements([line.id for line in lines])
        self.state.prefetch(Name, [name_key("lot", line.cells["lot"]) for line in lines if "lot" in line.cells])
        for line in lines:
            try:
                index = known.get((line.author.key, line.id))
                self._draft_new(line) if index is None else self._meet_again(line, index)
            except RefusedError as error:
                self._refuse(line.row, line.cells, error)
            if progress:
                progress(1)
        if self._problems:
            raise RefusedError(sorted(self._problems, key=lambda problem: problem.row or 0))
        return self._plan

    def _refuse(self, row: int | None, cells: dict[str, str], error: RefusedError) -> None:
        lots = {folded(cells.get("lot", "")), *(folded(lot) for lot, _ in split_sources(cells.get("from", "")))} - {""}
        lots |= {lot.rsplit("-", 2)[0] for lot in lots}  # a harvest's lot for each species, as L7-Pinus-radiata
        follows = bool(self._problems) and not lots.isdisjoint(self._spoilt_lots)
        self._problems += [
            problem
            for problem in error.at(row=row).problems
            if not (
                follows and (problem.code in _KNOCK_ON_CODES or (problem.code, problem.field) == ("missing", "product"))
            )
        ]
        self._spoilt_lots.add(folded(cells.get("lot", "")))

    def _identify(self, row: Row) -> _Line:
        cells = dict(row.cells)
        if "type" not in cells:
            raise RefusedError([missing("type")])
        event = event_type(all_columns()["type"].from_text(cells.pop("type")))
        author = self.importer
        if "party" in cells and "party" not in fields_of(event):
            author = find_party(self.state, cells.pop("party"))
            if author.key != self.importer.key and not self.others:
                raise refusal("wrong_role", f"The row is {author.name}'s.", "Let each party import its own.", "party")
        date = "" if event.TYPE == "correction" else cells.pop("date", "")
        if "ref" not in cells and not self.options.known_by_content:
            return _Line(row.number, event.TYPE, date, author, new_statement_id(), cells)
        statement_id, earlier = self._ids.id_of(author.key, event.TYPE, date, cells)
        if earlier and "ref" in cells:
            raise refusal("ref_repeated", f"An earlier row has the ref {cells['ref']}.", "Give each its own.", "ref")
        return _Line(row.number, event.TYPE, date, author, statement_id, cells)

    def _resolver(self, author: Party) -> Resolver:
        return Resolver(self.state, author, self.custody, self.log.size + len(self._plan.drafts), self.now[:10], [])

    def _draft_new(self, line: _Line) -> None:
        if self.options.known_by_content and not self.options.confirm_repeats:
            self._refuse_repeat(line)
        if line.type == "installation" and "project" in line.cells:
            self._open_project(line)
        resolver, complete = self._resolver(line.author), COMPLETERS.get(line.type)
        data = complete(resolver, line.cells) if complete else resolver.data(line.type, line.cells)
        date = self.now[:10] if line.type == "correction" else line.date
        self._try(line.row, line.author, line.id, line.type, date, data, resolver.problems)

    def _try(
        self,
        row: int | None,
        author: Party,
        statement_id: str,
        type_name: str,
        date: str,
        data: dict[str, Any],
        unresolved: Sequence[Problem] = (),
    ) -> None:
        problems = [*unresolved, *([] if date else [missing("date")])]
        try:
            event = read_event(type_name, date, data)
        except RefusedError as error:
            blamed = {problem.field for problem in problems}
            blamed |= {"lot", "from", "input_m3"} if blamed & {"lot", "from"} else set()
            problems += [problem for problem in error.problems if problem.field not in blamed]
        if problems:
            raise RefusedError(problems)
        index, author = self.log.size + len(self._plan.drafts), self.state.need(Party, author.key)
        basis = settings_of(self.state).basis
        act = Act(self.state, basis, index, self.now, statement_id, date, data, author, None, self.custody)
        apply_event(act, event)
        lot = self.state.need(Batch, data["batch"]).lot if "batch" in data else None
        findings: list[Any] = [finding_view(finding) for finding in act.findings]
        self._plan.drafts.append(Draft(row, author.key, statement_id, type_name, date, data, lot, findings))
        self._plan.warnings.extend(
            Problem(finding.code, finding.message, "Keep the lots apart if that matters.", "from", row)
            for finding in act.findings
            if finding.code == "merge_loses"
        )

    def _open_project(self, line: _Line) -> None:
        """A project that a sheet is the first to name becomes a draft of the importer, with the sheet's installers."""
        name = line.cells["project"]
        promoter = self.importer if "promoter" in self.importer.roles else line.author
        if "promoter" not in promoter.roles:
            return
        if not projects_named(self.state, name):
            code = new_code()
            try:
                self._try(
                    line.row, promoter, new_statement_id(), "project", self.now[:10], {"project": code, "name": name}
                )
            except RefusedError as error:
                raise error.at(field="project") from None
            self._opened_projects.add(code)
        for project in projects_named(self.state, name):
            if project.key in self._opened_projects and self.custody and not takes_part(line.author, project):
                self._name_installer(line, project)

    def _name_installer(self, line: _Line, project: Project) -> None:
        data = {"project": project.key, "installers": [*project.details.get("installers", ()), line.author.key]}
        self._try(
            line.row, self.state.need(Party, project.promoter), new_statement_id(), "project", self.now[:10], data
        )

    def _refuse_repeat(self, line: _Line) -> None:
        for batch in lots_named(self.state, line.cells["lot"]) if "lot" in line.cells else ():
            for step in steps_at(self.state, [index for index in batch.steps if index < self.log.size]):
                same = (step.type, step.date, step.batch, step.author) == (
                    line.type,
                    line.date,
                    batch.key,
                    line.author.key,
                )
                if same and not step.voided:
                    message = f"Entry {step.index} is already a {step.type} of {batch.lot} on {step.date}."
                    remedy = (
                        f"If the row was edited, use `cerna log correction --entry {step.index}` and take the row out; "
                        "if it is another event, confirm it with --confirm-repeats."
                    )
                    raise refusal("possible_repeat", message, remedy, "date")

    def _meet_again(self, line: _Line, index: int) -> None:
        step = self.state.get(Step, index_key(index))
        if step and not step.corrections:
            versions = [(step.type, step.date, step.data)]
        else:
            first = read_statement(read_entry(self.log.leaves_at([index])[index]).signed.statement)
            versions = [(first.type, first.date, first.data), *([(step.type, step.date, step.data)] if step else [])]
        changed = [self._changes(line, *version) for version in versions] if "ref" in line.cells else [[]]
        if not all(changed):
            self._plan.known_rows.append(line.row)
            # Salted files cannot be compared, and outside timber events they may be all that tells two rows apart.
            for field in sorted(
                file_fields(line.type).intersection(line.cells).difference(versions[-1][2] if step else ())
            ):
                message = f"The row is already entry {index}, so this was not added."
                remedy = "If it is a new file, add it with `cerna log`."
                self._plan.warnings.append(Problem("not_added", message, remedy, field, line.row))
        elif self.options.correct and step:
            resolver = self._resolver(line.author)
            event = restated(resolver, step, line.type, line.date, line.cells)
            reason = f"The row of ref {line.cells['ref']} changed in: {', '.join(changed[-1])}"[:200].strip()
            data = {"entry": index, "statement": line.id, "action": "replace", "reason": reason, "event": event}
            self._try(line.row, line.author, new_statement_id(), "correction", self.now[:10], data, resolver.problems)
        else:
            message = f"Ref {line.cells['ref']} is already entry {index}, with another {', '.join(changed[-1])}."
            remedy = "Import with --correct to sign a correction, or give the row its own ref."
            raise refusal("ref_changed", message, remedy, "ref")

    def _changes(self, line: _Line, type_name: str, date: str, data: dict[str, Any]) -> list[str]:
        if line.type == "correction" == type_name:
            return []
        if line.type != type_name:
            return ["type"]
        return ["date"] * (line.date != date) + differences(self.state, type_name, line.cells, data)
