"""The register of projects and credits, which is public; and accounts and deadlines, which are not."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Path, Response

from cerna.api.requests import (
    After,
    AnyReader,
    Limit,
    SignedReader,
    TheLedger,
    by_code,
)
from cerna.ledger.log.canonical import MAX_INTEGER
from cerna.ledger.problems import refusal
from cerna.ledger.replay.monitoring import Listing
from cerna.ledger.replay.records import Party, Project, index_key
from cerna.ledger.replay.registry import Block, Movement, movement_key
from cerna.ledger.replay.standing import standing_of
from cerna.ledger.replay.state import R, State
from cerna.ledger.replay.verifications import Accredited, Certificate
from cerna.ledger.reports.calendar import calendar_file
from cerna.ledger.views.access import Reader
from cerna.ledger.views.due import Duty, duties
from cerna.ledger.views.lifetime import StandingView, standing_view
from cerna.ledger.views.paging import DEFAULT_PAGE_ITEMS, Page, page_of
from cerna.ledger.views.projects import ProjectRecord, ProjectSummary, project_record, project_summary
from cerna.ledger.views.registry import (
    AccountView,
    BlockView,
    MovementView,
    RegistryView,
    SerialView,
    account_view,
    block_view,
    movement_view,
    registry_view,
    serial_view,
)
from cerna.ledger.views.verifications import VerificationView, VerifierView, verification_view, verifier_view

router = APIRouter(tags=["registry"])

Entry = Annotated[int, Path(ge=0, le=MAX_INTEGER)]


def published(state: State, code: str, reader: Reader) -> Project:
    return reader.listed_project(state, by_code(state, Project, code))


def _at_entry(state: State, record_type: type[R], key: str, what: str) -> R:
    record = state.get(record_type, key)
    if record is None:
        raise refusal("not_found", f"That entry is not a {what}.", "Check its number.", "entry")
    return record


def _listed_summary(state: State, listing: Listing) -> ProjectSummary:
    return project_summary(state, state.need(Project, listing.key))


@router.get("/registry")
def read_registry(ledger: TheLedger) -> RegistryView:
    """Credits issued, held, retired and cancelled, in all and by project, and the guarantee pool."""
    with ledger.read() as snapshot:
        return registry_view(snapshot.state, ledger.now()[:10])


@router.get("/registry/projects")
def list_registered(ledger: TheLedger, after: After = "", limit: Limit = DEFAULT_PAGE_ITEMS) -> Page[ProjectSummary]:
    with ledger.read() as snapshot:
        return page_of(snapshot.state, Listing, _listed_summary, None, after, limit)


@router.get("/registry/projects/{code}")
def read_registered(ledger: TheLedger, reader: AnyReader, code: str) -> ProjectRecord:
    """Details, estimate, co-benefits, verifications, reversals and report versions."""
    with ledger.read() as snapshot:
        return project_record(snapshot.state, published(snapshot.state, code, reader), reader)


@router.get("/registry/projects/{code}/blocks")
def list_blocks(
    ledger: TheLedger, reader: AnyReader, code: str, after: After = "", limit: Limit = DEFAULT_PAGE_ITEMS
) -> Page[BlockView]:
    with ledger.read() as snapshot:
        project, view = published(snapshot.state, code, reader), partial(block_view, audience=reader.audience)
        return page_of(snapshot.state, Block, view, project.key, after, limit)


@router.get("/registry/serials/{serial}")
def read_serial(ledger: TheLedger, reader: AnyReader, serial: str) -> SerialView:
    """One credit's history. Buyers are named only to themselves, their counterparts, verifiers and the registry."""
    with ledger.read() as snapshot:
        return serial_view(snapshot.state, serial, reader.audience)


@router.get("/registry/retirements")
def list_retirements(ledger: TheLedger, after: After = "", limit: Limit = DEFAULT_PAGE_ITEMS) -> Page[MovementView]:
    with ledger.read() as snapshot:
        return page_of(snapshot.state, Movement, movement_view, "retirement", after, limit)


@router.get("/registry/retirements/{entry}")
def read_retirement(ledger: TheLedger, entry: Entry) -> MovementView:
    with ledger.read() as snapshot:
        movement = _at_entry(snapshot.state, Movement, movement_key(entry, "retirement"), "retirement")
        return movement_view(snapshot.state, movement)


@router.get("/registry/verifiers")
def list_verifiers(ledger: TheLedger, after: After = "", limit: Limit = DEFAULT_PAGE_ITEMS) -> Page[VerifierView]:
    """Each verifier's latest accreditation, current or not."""
    with ledger.read() as snapshot:
        return page_of(snapshot.state, Accredited, verifier_view, None, after, limit)


@router.get("/registry/verifications/{entry}")
def read_verification(ledger: TheLedger, reader: AnyReader, entry: Entry) -> VerificationView:
    with ledger.read() as snapshot:
        certificate = _at_entry(snapshot.state, Certificate, index_key(entry), "verification")
        published(snapshot.state, certificate.project, reader)
        return verification_view(snapshot.state, certificate)


@router.get("/accounts/{code}")
def read_account(ledger: TheLedger, reader: SignedReader, code: str) -> AccountView:
    """A party's credits, what is frozen and why, and its debt."""
    with ledger.read() as snapshot:
        party = by_code(snapshot.state, Party, code)
        reader.require_among("its holder", party.key)
        return account_view(snapshot.state, party, ledger.now()[:10])


@router.get("/due")
def list_due(ledger: TheLedger, reader: SignedReader) -> list[Duty]:
    """The caller's deadlines; everyone's, for verifiers and the registry."""
    with ledger.read() as snapshot:
        return duties(snapshot.state, reader, ledger.now()[:10])


@router.get("/due.ics", response_class=Response, responses={200: {"content": {"text/calendar": {}}}})
def read_calendar(ledger: TheLedger, reader: SignedReader) -> Response:
    with ledger.read() as snapshot:
        now = ledger.now()
        content = calendar_file(duties(snapshot.state, reader, now[:10]), snapshot.settings.origin, now)
    return Response(content, media_type="text/calendar")


@router.get("/registry/projects/{code}/standing")
def project_standing(ledger: TheLedger, reader: AnyReader, code: str) -> StandingView:
    """Whatever a buyer should know today before relying on the project's credits."""
    with ledger.read() as snapshot:
        project = published(snapshot.state, code, reader)
        return standing_view(standing_of(snapshot.state, project, ledger.now()[:10]))
