"""Tries rows against the ledger's state, and returns them as drafts to sign, or every row's problems."""

from collections.abc import Callable, Sequence
from typing import Any

from msgspec.structs import replace

from cerna.ledger.discovery import load_modules
from cerna.ledger.drafting import remarks
from cerna.ledger.drafting.arrivals import receipt_rows
from cerna.ledger.drafting.completers.corrections import restated
from cerna.ledger.drafting.completion import COMPLETERS
from cerna.ledger.drafting.holdings import Holdings
from cerna.ledger.drafting.identity import Line, RowIds, lots_in
from cerna.ledger.drafting.ordering import in_order_of_date, runs_newest_first, step_to_precede
from cerna.ledger.drafting.recognition import Match, Recognition
from cerna.ledger.drafting.resolver import Resolver
from cerna.ledger.drafting.rows import Draft, Log, Options, Plan, Row, all_columns
from cerna.ledger.drafting.short_forms import at_own_columns
from cerna.ledger.drafting.writing_out import Writer, paired
from cerna.ledger.events.catalogue import event_type
from cerna.ledger.events.codes import folded, new_code
from cerna.ledger.events.model import fields_of, missing
from cerna.ledger.log.statement import new_statement_id
from cerna.ledger.problems import Problem, RefusedError, refusal
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.basis import settings_of
from cerna.ledger.replay.engine import apply_event, read_event
from cerna.ledger.replay.lookups import has_mandate
from cerna.ledger.replay.names import name_key
from cerna.ledger.replay.records import Batch, Name, Party, Project, Step
from cerna.ledger.replay.rehearsal import Rehearsal
from cerna.ledger.views.access import takes_part
from cerna.ledger.views.figures import finding_view
from cerna.ledger.views.search import find_party, projects_named

load_modules("cerna.ledger.drafting.completers")

MAX_DRAFTS_PER_PLAN = 2_000_000

# What a row suffers only because an earlier row of its lot or yard was refused.
_KNOCK_ON_CODES = ("unknown_lot", "not_holder", "wrong_stage", "dry_wood_gain", "empty_yard", "not_sent")


class Planner:
    """Changes `log.state` as the rows would, so that state must be thrown away afterwards."""

    def __init__(
        self,
        log: Log,
        importer: Party,
        now: str,
        options: Options,
        *,
        custody: bool = True,
        others: bool = True,
        most_drafts: int = MAX_DRAFTS_PER_PLAN,
        rehearsal: Rehearsal | None = None,
    ) -> None:
        """`others` lets rows name another author, which shows the importer that party's lots."""
        self.others = others
        self.rehearsal = rehearsal
        self.most_drafts = most_drafts
        self.log, self.state, self.importer = log, log.state, importer
        self.now, self.options, self.custody = now, options, custody
        self._plan, self._ids = Plan([], [], []), RowIds()
        self._holdings = Holdings(self.state, custody=custody)
        self._tax_ids = remarks.TaxNumbers(self.state)
        self._known: list[tuple[Line, Match]] = []
        self._problems: list[Problem] = []
        self._spoilt_lots: set[str] = set()
        self._opened_projects: set[str] = set()

    def plan(self, rows: Sequence[Row], progress: Callable[[int], None] | None = None) -> Plan:
        if runs_newest_first(rows):
            rows = in_order_of_date(rows)
            self._plan.warnings.append(remarks.NEWEST_FIRST)
        lines = []
        for row in rows:
            try:
                lines.append(self._identify(row))
            except RefusedError as error:
                self._refuse(row.number, row.cells, error)
        self.state.prefetch(Name, [name_key("lot", line.cells["lot"]) for line in lines if "lot" in line.cells])
        matches = Recognition(self.log).matches(lines, guessing=self.options.known_by_content)
        for place, line in enumerate(lines):
            try:
                self._answer(line, matches.get(place))
            except RefusedError as error:
                self._refuse(line.row, line.cells, error)
            if len(self._plan.drafts) > self.most_drafts:
                message = f"The rows make over {self.most_drafts:,} statements."
                raise refusal("too_large", message, "Import the sheet in parts.").at(row=line.row)
            if progress:
                progress(1)
        if self._problems:
            raise RefusedError(sorted(self._problems, key=lambda problem: problem.row or 0))
        self._plan.warnings.extend(remarks.about_rows_without_ref(self._known))
        return self._plan

    def _refuse(self, row: int | None, cells: dict[str, str], error: RefusedError) -> None:
        lots = {*lots_in(cells), folded(cells.get("from_yard", ""))} - {""}
        # A harvest's lot for each species, as L7-Pinus-radiata, and a stem's packs.
        lots |= {lot.rsplit("-", parts)[0] for lot in lots for parts in (1, 2)}
        follows = bool(self._problems) and not lots.isdisjoint(self._spoilt_lots)
        for problem in error.at(row=row).problems:
            knock_on = problem.code in _KNOCK_ON_CODES or (problem.code, problem.field) == ("missing", "product")
            if not (follows and knock_on) and not (problem.code == "nothing_pending" and self._problems):
                self._problems.append(problem)
        made = {column: text for column, text in cells.items() if column != "from"}
        self._spoilt_lots.update(lots_in(made), [folded(cells.get("yard", ""))])

    def _identify(self, row: Row) -> Line:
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
            return Line(row.number, event.TYPE, date, author, new_statement_id(), cells)
        statement_id, earlier = self._ids.id_of(author.key, event.TYPE, date, cells)
        if earlier and "ref" in cells:
            message = f"An earlier row has the ref {cells['ref']}, with the same type, year and lot."
            raise refusal("ref_repeated", message, "Give each its own.", "ref")
        return Line(row.number, event.TYPE, date, author, statement_id, cells)

    def _resolver(self, line: Line) -> Resolver:
        log_size = self.log.size + len(self._plan.drafts)
        return Resolver(self.state, line.author, self.custody, log_size, self.now[:10], [], on=line.date)

    def _answer(self, line: Line, match: Match | None) -> None:
        if match is None:
            self._draft_new(line)
        elif match.kind == "known":
            self._plan.known_rows.append(line.row)
            self._known.append((line, match))
            self._plan.warnings.extend(remarks.about_known_row(line, match))
        elif match.kind == "changed" and self.options.correct and any(not step.voided for step in match.steps):
            self._correct(line, match)
        elif self.options.confirm_repeats and not match.by_ticket:
            self._draft_new(line)
        elif match.kind == "changed":
            raise remarks.changed_ticket(self.state, line, match)
        else:
            raise remarks.probable_edit(self.state, match)

    def _draft_new(self, line: Line) -> None:
        if line.type == "installation" and "project" in line.cells:
            self._open_project(line)
        if line.type == "party":
            self._plan.warnings.extend(self._tax_ids.remarks_on(line))
        try:
            for place, part in enumerate(self._written_out(line)):
                self._draft_one(replace(part, id=new_statement_id()) if place else part)
        except RefusedError as error:
            raise at_own_columns(error, line.cells) from None

    def _written_out(self, line: Line) -> list[Line]:
        """A line for each statement that the row makes."""
        resolver = self._resolver(line)
        if line.type != "receipt":
            parts = Writer(resolver, self._holdings, line.date).parts(line.type, line.cells)
            return [replace(line, type=part.type, cells=part.cells) for part in parts]
        return [
            replace(line, cells=cells, author=self._receiver(line, leg))
            for leg, cells in receipt_rows(resolver, self._holdings, line.cells)
        ]

    def _receiver(self, line: Line, leg: Step) -> Party:
        """Without custody, as in `calc`, a receipt need not name the party that signs it."""
        return line.author if self.custody else self.state.need(Party, leg.data.get("to", line.author.key))

    def _draft_one(self, line: Line) -> None:
        resolver, complete = self._resolver(line), COMPLETERS.get(line.type)
        if complete:
            data = complete(resolver, line.cells)
        else:
            data = resolver.data(line.type, line.cells)
            later = step_to_precede(self.state, line, data)
            if later and self._may_insert(line, later):
                self._insert(line, later)
                return
        date = self.now[:10] if line.type == "correction" else line.date
        self._try(line.row, line.author, line.id, line.type, date, data, resolver.problems)

    def _may_insert(self, line: Line, later: Step) -> bool:
        author = line.author.key
        return not self.custody or later.holder == author or has_mandate(self.state, later.holder, author)

    def _insert(self, line: Line, later: Step) -> None:
        if not self.options.insert_late:
            row = self._plan.drafts[later.index - self.log.size].row if later.index >= self.log.size else None
            raise remarks.late_event(self.state, line, later, row)
        resolver = self._resolver(line)
        resolver.at = later
        event = {"type": line.type, "date": line.date, "data": resolver.data(line.type, line.cells)}
        reason = f"The {line.type} of {line.date} was logged late"
        self._try_correction(line, later, "insert", reason, event, resolver.problems)

    def _correct(self, line: Line, match: Match) -> None:
        earlier = [step for step in match.steps if not step.voided]
        parts = Writer(self._resolver(line), self._holdings, line.date, earlier).parts(line.type, line.cells)
        reason = f"The row of ref {line.cells['ref']} changed in: {', '.join(match.changes)}"[:200].strip()
        self._plan.warnings.append(remarks.replacement(self.state, line, match))
        for part, step in paired(parts, earlier):
            resolver = self._resolver(line)
            event = restated(resolver, step, part.type, line.date, part.cells)
            if resolver.problems or event != {"type": step.type, "date": step.date, "data": step.data}:
                correcting = replace(line, id=new_statement_id())
                self._try_correction(correcting, step, "replace", reason, event, resolver.problems)

    def _try_correction(
        self, line: Line, target: Step, action: str, reason: str, event: dict[str, Any], unresolved: Sequence[Problem]
    ) -> None:
        data = {"entry": target.index, "statement": target.statement_id, "action": action, "reason": reason}
        self._try(line.row, line.author, line.id, "correction", self.now[:10], data | {"event": event}, unresolved)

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
        rehearsal = self.rehearsal if date and not unresolved else None
        act = rehearsal.apply(author.key, statement_id, type_name, date, data) if rehearsal else None
        act = act or self._apply_unsigned(author, statement_id, type_name, date, data, unresolved)
        self._holdings.note(act.chains)
        lot = self.state.need(Batch, data["batch"]).lot if "batch" in data else None
        findings: list[Any] = [finding_view(finding) for finding in act.findings]
        self._plan.drafts.append(Draft(row, author.key, statement_id, type_name, date, data, lot, findings))
        self._plan.warnings.extend(
            Problem(finding.code, finding.message, "Keep the lots apart if that matters.", "from", row)
            for finding in act.findings
            if finding.code == "merge_loses"
        )

    def _apply_unsigned(
        self,
        author: Party,
        statement_id: str,
        type_name: str,
        date: str,
        data: dict[str, Any],
        unresolved: Sequence[Problem],
    ) -> Act:
        """Needs no key, and refuses with all of the row's problems at once."""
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
        return act

    def _open_project(self, line: Line) -> None:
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

    def _name_installer(self, line: Line, project: Project) -> None:
        data = {"project": project.key, "installers": [*project.details.get("installers", ()), line.author.key]}
        self._try(
            line.row, self.state.need(Party, project.promoter), new_statement_id(), "project", self.now[:10], data
        )
