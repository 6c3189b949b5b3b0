"""Replays a sheet with no ledger, keys or custody."""

from collections.abc import Callable, Iterable, Sequence

from typing_extensions import TypedDict

from cerna.ledger.carbon.methodology import CURRENT_VERSION
from cerna.ledger.drafting.planner import Planner
from cerna.ledger.drafting.rows import Options, Plan, Row
from cerna.ledger.events.catalogue import event_types
from cerna.ledger.events.codes import new_code
from cerna.ledger.events.model import ROLES
from cerna.ledger.events.types.timber import TimberEvent
from cerna.ledger.problems import Problem, RefusedError
from cerna.ledger.replay.names import add_name, codes_named
from cerna.ledger.replay.projects import balance_of
from cerna.ledger.replay.records import SETTINGS_KEY, Party, Project, Settings, Step, index_key
from cerna.ledger.replay.state import State
from cerna.ledger.revisions import NEWEST_REVISION
from cerna.ledger.views.figures import FindingView, Reason, finding_view
from cerna.ledger.views.installations import InstallationFigures, installation_figures, reasons_view
from cerna.ledger.views.projects import ProjectFigures, project_figures

# Nothing is recorded, so a sheet may plan ahead.
_END_OF_TIME = "9998-12-31T00:00:00Z"
_CALCULATED = frozenset({"project", "mandate", "receipt", "energy_bill", "felling_end", "load_factor"})
_PARTY_COLUMNS = ("party", "to", "haulier", "installers")


class Calculation(TypedDict):
    installations: list[InstallationFigures]
    projects: list[ProjectFigures]


class RowNotes(TypedDict):
    row: int | None
    lot: str | None
    type: str
    findings: list[FindingView]
    reasons: list[Reason]  # why an installation does not count


class _EmptyLog:
    size = 0

    def __init__(self) -> None:
        self.state = State()

    def find_statements(self, _statement_ids: Sequence[str]) -> dict[tuple[str, str], int]:
        return {}

    def leaves_at(self, _indices: Iterable[int]) -> dict[int, bytes]:
        return {}


def _plan(planner: Planner, rows: Sequence[Row], progress: Callable[[int], None] | None) -> Plan:
    timber = {name for name, event in event_types().items() if issubclass(event, TimberEvent)}
    of_ledger = event_types().keys() - timber - _CALCULATED

    def needs_ledger(row: Row) -> bool:
        type_name = row.cells.get("type", "").lower()
        return type_name in of_ledger or (type_name == "receipt" and "entry" in row.cells)

    problems = [
        Problem("needs_ledger", f"A {row.cells['type']} needs a ledger.", "Use `cerna import`.", "type", row.number)
        for row in rows
        if needs_ledger(row)
    ]
    try:
        plan = planner.plan([row for row in rows if not needs_ledger(row)], progress)
    except RefusedError as error:
        problems += error.problems
    if problems:
        raise RefusedError(problems)
    return plan


def calculate_rows(
    rows: Sequence[Row], progress: Callable[[int], None] | None = None
) -> tuple[Calculation, list[RowNotes]]:
    log, sheet = _EmptyLog(), Party(new_code(), "The sheet", ROLES, {})
    state = log.state
    state.put(Settings(SETTINGS_KEY, "", "", (CURRENT_VERSION,), NEWEST_REVISION))
    state.put(sheet)
    cells = {row.cells[column] for row in rows for column in _PARTY_COLUMNS if column in row.cells}
    for name in sorted({*cells, *(part.strip() for cell in cells for part in cell.split("+"))}):
        if not codes_named(state, "party", name):
            party = Party(new_code(), name, ROLES, {})
            state.put(party)
            add_name(state, "party", name, party.key)
    state.accept()

    plan = _plan(Planner(log, sheet, _END_OF_TIME, Options(confirm_repeats=True), custody=False), rows, progress)
    steps = [(draft, step) for index, draft in enumerate(plan.drafts) if (step := state.get(Step, index_key(index)))]
    projects = sorted(state.scan(Project), key=lambda project: project.entries[0])
    calculation: Calculation = {
        "installations": [installation_figures(state, step) for _, step in steps if step.installed],
        "projects": [project_figures(project, balance_of(state, project)) for project in projects],
    }
    return calculation, [
        {
            "row": draft.row,
            "lot": draft.lot,
            "type": draft.type,
            "findings": [finding_view(finding) for finding in step.findings],
            "reasons": reasons_view(step.installed.reasons if step.installed else ()),
        }
        for draft, step in steps
    ]
