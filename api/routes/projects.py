"""Projects. Their totals are public to whoever has the code; their installations are not."""

from typing import Literal

from fastapi import APIRouter

from cerna.api.requests import (
    After,
    AnyReader,
    Limit,
    Name,
    SignedReader,
    TheLedger,
    by_code,
)
from cerna.ledger.exports.scrutiny import full_checklist
from cerna.ledger.replay.records import Project
from cerna.ledger.views.checklist import ChecklistView
from cerna.ledger.views.paging import DEFAULT_PAGE_ITEMS, Page, page_of
from cerna.ledger.views.projects import ProjectSummary, ProjectView, project_summary, project_view
from cerna.ledger.views.search import find_project

router = APIRouter(tags=["projects"])

Kind = Literal["validation", "initial", "periodic", "extraordinary"]


@router.get("/projects")
def list_projects(
    ledger: TheLedger, reader: SignedReader, after: After = "", limit: Limit = DEFAULT_PAGE_ITEMS
) -> Page[ProjectSummary]:
    """Those that the caller promotes; all of them, for verifiers and the registry."""
    with ledger.read() as snapshot:
        return page_of(snapshot.state, Project, project_summary, reader.only_party, after, limit)


@router.get("/lookup/project")
def look_up_project(ledger: TheLedger, reader: SignedReader, name: Name) -> ProjectSummary:
    with ledger.read() as snapshot:
        return project_summary(snapshot.state, reader.project(find_project(snapshot.state, name, reader.party)))


@router.get("/projects/{code}/summary")
def read_project_summary(ledger: TheLedger, reader: AnyReader, code: str) -> ProjectSummary:
    """A draft's name, promoter and place are empty for a caller who has no part in it."""
    with ledger.read() as snapshot:
        project = by_code(snapshot.state, Project, code)
        summary = project_summary(snapshot.state, project)
        if not reader.knows_of(snapshot.state, project):
            summary.update({"project": "", "promoter": "", "place": None})
        return summary


@router.get("/projects/{code}")
def read_project(ledger: TheLedger, reader: SignedReader, code: str) -> ProjectView:
    """Figures, installations, what is issued and what stands in the way."""
    with ledger.read() as snapshot:
        return project_view(snapshot.state, reader.project(by_code(snapshot.state, Project, code)), reader)


@router.get("/projects/{code}/checklist")
def read_checklist(ledger: TheLedger, reader: SignedReader, code: str, kind: Kind | None = None) -> ChecklistView:
    """§5.3.2's checklist as the ledger fills it in, with doubts and findings. By default, for the kind that is next."""
    with ledger.read() as snapshot:
        project = reader.project(by_code(snapshot.state, Project, code))
        return full_checklist(snapshot, project, kind, reader)
