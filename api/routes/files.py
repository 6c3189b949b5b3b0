"""Reads an uploaded machine file, plot, EPD or sheet. Nothing is kept."""

import tempfile
from pathlib import Path
from typing import Annotated, Any

import msgspec
from fastapi import APIRouter, Query, Request
from starlette.concurrency import run_in_threadpool
from typing_extensions import TypedDict

from cerna.api.requests import Caller
from cerna.ledger.log.canonical import to_base64

router = APIRouter(tags=["files"])

Setting = Annotated[str, Query(pattern=r"^[^\x00-\x1f]{0,2000}$")]
_RAW_BODY = {
    "required": True,
    "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
}


class MadeAttachment(TypedDict):
    field: str
    name: str
    content: str


class FileReading(TypedDict):
    summary: dict[str, Any]
    type: str | None
    rows: list[dict[str, str]]
    attachments: list[MadeAttachment]
    questions: list[dict[str, Any]]


def _read(path: Path, name: str, cells: dict[str, str]) -> FileReading:
    from cerna.ledger.formats.inspection import inspect_file

    reading = inspect_file(path, cells, name)
    return {
        "summary": reading.summary,
        "type": reading.type,
        "rows": [{column: text for column, text in row.items() if column not in cells} for row in reading.rows],
        "attachments": [
            {"field": field, "name": file.name, "content": to_base64(file.content)}
            for field, file in reading.attachments
        ],
        "questions": msgspec.to_builtins(reading.questions),
    }


@router.post("/files", openapi_extra={"requestBody": _RAW_BODY})
async def read_file(
    request: Request,
    _caller: Caller,
    name: Annotated[str, Query(pattern=r"^[^\x00-\x1f]{1,255}$")] = "upload",
    species_map: Setting = "",
    site: Setting = "",
    crs: Setting = "",
    cadastral_reference: Setting = "",
    producer_name: Setting = "",
    producer_country: Setting = "",
) -> FileReading:
    """Takes a file as the body, and returns what is read from it: a summary, rows' cells and attachments in base64.

    Send several machine files, or an EPD's XML files, as one zip. `questions` are what the user must still settle.
    """
    cells = {"species_map": species_map, "site": site, "crs": crs, "cadastral_reference": cadastral_reference}
    cells |= {"producer_name": producer_name, "producer_country": producer_country}
    with tempfile.TemporaryDirectory(prefix="cerna-upload-") as folder:
        path = Path(folder) / "upload"
        with path.open("wb") as file:
            async for chunk in request.stream():
                await run_in_threadpool(file.write, chunk)
        return await run_in_threadpool(_read, path, name, {column: text for column, text in cells.items() if text})
