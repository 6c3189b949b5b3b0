"""Exports in other people's formats, and the lists that revoke passports."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Annotated, Any, Literal

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.responses import StreamingResponse

from cerna.api.requests import (
    LabelReader,
    SignedReader,
    by_code,
    ledger_for,
)
from cerna.ledger.exports.credentials import MEDIA_TYPE as CREDENTIAL_TYPE
from cerna.ledger.exports.credentials import status_list
from cerna.ledger.exports.formats import FORMATS, export_to, names_for
from cerna.ledger.exports.scope import Scope
from cerna.ledger.log.canonical import MAX_INTEGER
from cerna.ledger.replay.records import Batch, Project
from cerna.ledger.views.access import ANYONE, Reader

router = APIRouter(tags=["exports"])

CHUNK_BYTES = 256 * 1024

Language = Annotated[Literal["gl", "es", "en"], Query(description="Of a table's headers, separators and numbers")]
Index = Annotated[int, Path(ge=0, le=MAX_INTEGER)]


def _file_name(cover: str) -> Any:
    return Path(description="The format", json_schema_extra={"enum": [*names_for(cover)]})


def _documented(cover: str) -> dict[str, Any]:
    content: dict[str, Any] = {FORMATS[name].media_type: {} for name in names_for(cover)}
    return {"response_class": Response, "responses": {200: {"content": content}}}


@contextmanager
def scope_of(request: Request, reader: Reader = ANYONE, language: str = "es") -> Iterator[Scope]:
    ledger = ledger_for(request)
    with ledger.read() as snapshot:
        yield Scope(ledger, snapshot, request.app.state.base_url, reader, language=language)


def _sent(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        while chunk := file.read(CHUNK_BYTES):
            yield chunk


def _download(scope: Scope, name: str) -> Response:
    """Written to disk first: a refusal can still be sent, and a slow reader holds no database connection."""
    with ExitStack() as until_written:
        file = until_written.enter_context(tempfile.TemporaryFile())
        export_to(file, name, scope)
        until_written.pop_all()
    headers = {
        "Content-Disposition": f'attachment; filename="{scope.subject.key if scope.subject else "cerna"}-{name}"',
        "Content-Length": str(file.seek(0, 2)),
        "Cache-Control": "private, no-cache",
    }
    return StreamingResponse(_sent(file), headers=headers, media_type=FORMATS[name].media_type)


@router.get("/exports/{name}", **_documented("ledger"))
def export_ledger(
    request: Request, reader: SignedReader, name: Annotated[str, _file_name("ledger")], language: Language = "es"
) -> Response:
    """For verifiers and the registry. Any other party may have a table, of its own rows."""
    with scope_of(request, reader, language) as scope:
        return _download(scope, name)


@router.get("/projects/{code}/exports/{name}", **_documented("project"))
def export_project(
    request: Request,
    reader: SignedReader,
    code: str,
    name: Annotated[str, _file_name("project")],
    language: Language = "es",
) -> Response:
    """For its promoter and installers, verifiers and the registry."""
    with scope_of(request, reader, language) as scope:
        scope.project = by_code(scope.state, Project, code)
        return _download(scope, name)


@router.get("/batches/{code}/exports/{name}", **_documented("batch"))
def export_batch(
    request: Request,
    reader: LabelReader,
    code: str,
    name: Annotated[str, _file_name("batch")],
    language: Language = "es",
) -> Response:
    """For whoever has the code. Plots and evidence that are not published need a caller who may read them."""
    with scope_of(request, reader, language) as scope:
        scope.batch = by_code(scope.state, Batch, code)
        return _download(scope, name)


@router.get(
    "/passport-status/{edition}/{block}", response_class=Response, responses={200: {"content": {CREDENTIAL_TYPE: {}}}}
)
def read_passport_status(request: Request, edition: Index, block: Index) -> Response:
    """The Bitstring Status List that a passport names."""
    with scope_of(request) as scope:
        return Response(status_list(scope, edition, block), 200, {"Cache-Control": "no-cache"}, CREDENTIAL_TYPE)
