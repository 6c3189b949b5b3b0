"""The public portal (§7.8): registered projects, their credits, verifiers and methodologies."""

from fastapi import APIRouter, Request, Response

from cerna.api.pages.rendering import render
from cerna.api.requests import After, TheLedger
from cerna.ledger.events.codes import read_code
from cerna.ledger.problems import RefusedError
from cerna.ledger.replay.monitoring import Listing
from cerna.ledger.replay.records import Project
from cerna.ledger.replay.registry import Block, Movement
from cerna.ledger.replay.standing import standing_of
from cerna.ledger.replay.state import State
from cerna.ledger.replay.verifications import Accredited
from cerna.ledger.views.access import ANYONE
from cerna.ledger.views.lifetime import standing_view
from cerna.ledger.views.methodologies import RangedFactor, methodology_summaries, methodology_view
from cerna.ledger.views.paging import DEFAULT_PAGE_ITEMS, page_of
from cerna.ledger.views.projects import project_record, project_summary
from cerna.ledger.views.registry import book_view, movement_view, registry_view, serial_view
from cerna.ledger.views.verifications import verifier_view

router = APIRouter(prefix="/registry")

MAX_MOVEMENTS_LISTED = 50
MAX_SERIAL_CHARACTERS = 60


def _missing(request: Request) -> Response:
    return render(request, "failure.html", status=404, kind="missing")


def _movements(state: State, project: Project) -> list[Movement]:
    """The latest first. Retirements are not filed by project, but each is its blocks' last movement."""
    retirements = {block.moved_by for block in state.scan(Block, project.key) if block.status == "retired"}
    movements = [*state.scan(Movement, project.key), *state.need_all(Movement, sorted(retirements))]
    return sorted(movements, key=lambda movement: movement.key, reverse=True)


def _listed(state: State, listing: Listing) -> dict[str, object]:
    project = state.need(Project, listing.key)
    return {**project_summary(state, project), "book": book_view(state, project)}


@router.get("")
def projects_page(request: Request, ledger: TheLedger, after: After = "") -> Response:
    with ledger.read() as snapshot:
        state = snapshot.state
        totals = registry_view(state, ledger.now()[:10])
        page = page_of(state, Listing, _listed, None, after, DEFAULT_PAGE_ITEMS)
    return render(request, "registry/projects.html", totals=totals, projects=page["items"], after=page["next"])


@router.get("/projects/{code}")
def project_page(request: Request, ledger: TheLedger, code: str) -> Response:
    with ledger.read() as snapshot:
        state = snapshot.state
        if (listing := state.get(Listing, read_code(code) or "")) is None:
            return _missing(request)
        project = state.need(Project, listing.key)
        record, movements = project_record(state, project), _movements(state, project)
        return render(
            request,
            "registry/project.html",
            project=record,
            standing=standing_view(standing_of(state, project, ledger.now()[:10])),
            book=record["serials"],
            movements=[movement_view(state, each, ANYONE.audience) for each in movements[:MAX_MOVEMENTS_LISTED]],
            earlier=len(movements[MAX_MOVEMENTS_LISTED:]),
        )


@router.get("/serials")
def serial_page(request: Request, ledger: TheLedger, serial: str = "") -> Response:
    typed, credit = serial.strip()[:MAX_SERIAL_CHARACTERS], None
    standing = None
    if typed:
        with ledger.read() as snapshot:
            try:
                credit = serial_view(snapshot.state, typed, ANYONE.audience)
                project = snapshot.state.need(Project, credit["project_code"])
                standing = standing_view(standing_of(snapshot.state, project, ledger.now()[:10]))
            except RefusedError as error:
                if error.problems[0].code != "not_found":
                    raise
    status = 404 if typed and not credit else 200
    return render(request, "registry/serial.html", status=status, typed=typed, credit=credit, standing=standing)


@router.get("/verifiers")
def verifiers_page(request: Request, ledger: TheLedger, after: After = "") -> Response:
    with ledger.read() as snapshot:
        page = page_of(snapshot.state, Accredited, verifier_view, None, after, DEFAULT_PAGE_ITEMS)
    today = ledger.now()[:10]
    return render(request, "registry/verifiers.html", verifiers=page["items"], after=page["next"], today=today)


@router.get("/methodologies")
@router.get("/methodologies/{version}")
def methodology_page(request: Request, ledger: TheLedger, version: str = "") -> Response:
    with ledger.read() as snapshot:
        in_use, versions = snapshot.settings.methodology, methodology_summaries(snapshot.state)
        if version and version not in snapshot.settings.versions:
            return _missing(request)
        shown = methodology_view(snapshot.state, version or in_use)
    groups: dict[str, list[RangedFactor]] = {}
    for factor in shown["factors"]:
        groups.setdefault(factor["name"].rpartition(".")[0] or "general", []).append(factor)
    return render(
        request, "registry/methodology.html", methodology=shown, groups=groups, versions=versions, in_use=in_use
    )
