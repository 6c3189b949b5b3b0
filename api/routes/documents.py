"""The official documents as PDF/UA, and the published versions of a project's public report."""

from typing import Annotated, Any, Literal
from urllib.parse import quote

from fastapi import APIRouter, Depends, Path, Query, Request, Response

from cerna.api.requests import (
    AnyReader,
    LabelReader,
    Limit,
    SignedReader,
    TheLedger,
    by_code,
    lot_for,
)
from cerna.api.routes.registry import Entry, published
from cerna.ledger.carbon.forecast import read_expected
from cerna.ledger.replay.monitoring import monitoring_of
from cerna.ledger.replay.records import Project
from cerna.ledger.reports.documents.batch_statement import batch_statement
from cerna.ledger.reports.documents.certificates import (
    retirement_certificate,
    verification_at,
    verification_certificate,
)
from cerna.ledger.reports.documents.document import Document, Edition
from cerna.ledger.reports.documents.dossier import dossier
from cerna.ledger.reports.documents.public_report import public_report
from cerna.ledger.reports.versions import ReportVersion, report_file, report_versions
from cerna.ledger.store.snapshot import Snapshot
from cerna.ledger.views.access import ANYONE, Reader
from cerna.ledger.views.paging import Page

router = APIRouter(tags=["documents"])

MAX_VERSIONS_PER_PAGE = 20  # each one's file is read and hashed

_PDF: dict[str, Any] = {"response_class": Response, "responses": {200: {"content": {"application/pdf": {}}}}}


class _Press:
    """Builds inside the caller's read, and typesets after it, so that no connection waits for Typst."""

    def __init__(self, request: Request, ledger: TheLedger, language: Literal["gl", "es", "en"] = "en") -> None:
        self.base_url, self.language, self.today = request.app.state.base_url, language, ledger.now()[:10]

    def edition(self, snapshot: Snapshot, reader: Reader = ANYONE) -> Edition:
        return Edition(snapshot, self.base_url, self.language, self.today, reader)

    def answer(self, document: Document, name: str) -> Response:
        disposition = f'inline; filename="{name}-{self.language}.pdf"'
        headers = {"Content-Disposition": disposition, "Cache-Control": "private, no-cache"}
        return Response(document.render(), headers=headers, media_type="application/pdf")


Press = Annotated[_Press, Depends()]


@router.get("/projects/{code}/ipp.pdf", **_PDF)
def read_public_report(ledger: TheLedger, reader: AnyReader, press: Press, code: str) -> Response:
    """The public project report (Annex IV) as it would be published now. Public once the project is registered."""
    with ledger.read() as snapshot:
        project = published(snapshot.state, code, reader)
        document = public_report(press.edition(snapshot), project)
    return press.answer(document, f"ipp-{project.key}")


@router.get("/projects/{code}/reports")
def list_report_versions(
    ledger: TheLedger,
    code: str,
    after: Annotated[str, Query(pattern="^[0-9]{0,9}$", description="`next` of the page before")] = "",
    limit: Limit = MAX_VERSIONS_PER_PAGE,
) -> Page[ReportVersion]:
    """Every published version of the public report, oldest first and at most 20 a page."""
    with ledger.read() as snapshot:
        project = by_code(snapshot.state, Project, code)
        items = report_versions(snapshot, project, int(after or 0), min(limit, MAX_VERSIONS_PER_PAGE))
        more = items and items[-1]["version"] < len(monitoring_of(snapshot.state, project).reports)
    return {"items": items, "next": str(items[-1]["version"]) if more else None}


@router.get("/projects/{code}/reports/{version}", **_PDF)
def read_report_version(ledger: TheLedger, code: str, version: Annotated[int, Path(ge=1)]) -> Response:
    """The exact bytes that were published. They are a promoter's, so always a download."""
    with ledger.read() as snapshot:
        file = report_file(snapshot, by_code(snapshot.state, Project, code), version)
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(file.name, safe='')}"}
    media_type = "application/pdf" if file.content.startswith(b"%PDF-") else "application/octet-stream"
    return Response(file.content, headers=headers, media_type=media_type)


@router.get("/projects/{code}/dossier.pdf", **_PDF)
def read_dossier(ledger: TheLedger, reader: SignedReader, press: Press, code: str) -> Response:
    """Annex I, ex ante or ex post as the project stands. It holds costs, so it is not public."""
    with ledger.read() as snapshot:
        project = reader.project(by_code(snapshot.state, Project, code))
        document = dossier(press.edition(snapshot, reader), project)
    return press.answer(document, f"dossier-{project.key}")


@router.get("/batches/{code}/bis.pdf", **_PDF)
def read_batch_statement(
    ledger: TheLedger,
    reader: LabelReader,
    press: Press,
    code: str,
    site_km: Annotated[str | None, Query(description="The distance of a delivery that is not logged yet")] = None,
    loss_pct: Annotated[str | None, Query(description="The site loss expected, until it is installed")] = None,
    whole_load: Annotated[bool, Query(description="For all the lots of its product on its delivery note")] = False,
) -> Response:
    """The Batch Impact Statement (Annex II) of a traced product. Public to whoever has its code."""
    with ledger.read() as snapshot:
        batch = lot_for(reader, snapshot.state, code)
        document = batch_statement(
            press.edition(snapshot, reader), batch, read_expected(site_km, loss_pct), whole_load=whole_load
        )
    return press.answer(document, f"bis-{batch.key}")


@router.get("/registry/verifications/{entry}/certificate.pdf", **_PDF)
def read_verification_certificate(ledger: TheLedger, reader: AnyReader, press: Press, entry: Entry) -> Response:
    """With the checklist and the figures that the verifier saw. Public once the project is registered."""
    with ledger.read() as snapshot:
        certificate = verification_at(snapshot.state, entry)
        published(snapshot.state, certificate.project, reader)
        document = verification_certificate(press.edition(snapshot), certificate)
    return press.answer(document, f"verification-{entry}")


@router.get("/registry/retirements/{entry}/certificate.pdf", **_PDF)
def read_retirement_certificate(ledger: TheLedger, press: Press, entry: Entry) -> Response:
    """The beneficiary and the serial ranges."""
    with ledger.read() as snapshot:
        document = retirement_certificate(press.edition(snapshot), entry)
    return press.answer(document, f"retirement-{entry}")
