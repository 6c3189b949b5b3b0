"""The calculation, open to checking: a project's workings for those who may read it."""

from typing import Literal

from fastapi import APIRouter, Response

from cerna.api.requests import SignedReader, TheLedger, by_code
from cerna.ledger.replay.records import Project
from cerna.ledger.reports.workbook.project import MEDIA_TYPE, project_workbook
from cerna.ledger.views.sensitivity import Sensitivity, sensitivity_view

router = APIRouter(tags=["calculation"])


@router.get("/projects/{code}/sensitivity")
def read_sensitivity(ledger: TheLedger, reader: SignedReader, code: str) -> Sensitivity:
    """The credits under each other reading of the methodology's contradictions."""
    with ledger.read() as snapshot:
        return sensitivity_view(snapshot.state, reader.project(by_code(snapshot.state, Project, code)))


@router.get("/projects/{code}/workbook", response_class=Response, responses={200: {"content": {MEDIA_TYPE: {}}}})
def read_workbook(
    ledger: TheLedger, reader: SignedReader, code: str, language: Literal["gl", "es", "en"] = "en"
) -> Response:
    """The verifier's workbook, whose formulas work the credits out from the events' inputs."""
    with ledger.read() as snapshot:
        project = reader.project(by_code(snapshot.state, Project, code))
        content = project_workbook(snapshot, project, language)
    headers = {
        "Content-Disposition": f'attachment; filename="{project.key}.xlsx"',
        "Cache-Control": "private, no-cache",
    }
    return Response(content, headers=headers, media_type=MEDIA_TYPE)
