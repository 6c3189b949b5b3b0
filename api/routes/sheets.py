"""Sheets: reading an uploaded one, and the template."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from typing_extensions import TypedDict

from cerna.api.requests import Body, Caller
from cerna.api.wire import MAX_STATEMENTS_PER_REQUEST
from cerna.ledger.formats.sheets.cells import MAX_COLUMNS, Limits
from cerna.ledger.formats.sheets.mapping import DateOrder, DecimalMark, Mapping, SavedMappings
from cerna.ledger.formats.sheets.reader import parse_sheet
from cerna.ledger.formats.sheets.template import MEDIA_TYPE, template_workbook
from cerna.ledger.home import Home

router = APIRouter(tags=["sheets"])

# As many rows as POST /drafts takes.
UPLOAD_LIMITS = Limits(rows=MAX_STATEMENTS_PER_REQUEST, cells=1_000_000, unpacked_bytes=128 * 1024 * 1024)

_FILE = {"schema": {"type": "string", "format": "binary"}}
_Word = Annotated[str | None, Query(max_length=100)]


class SheetRow(TypedDict):
    number: int | None
    cells: dict[str, str]


class SheetRows(TypedDict):
    rows: list[SheetRow]
    columns: dict[str, str]  # each column's header, as it was written
    notes: list[str]  # what was left out or assumed


class MappingNames(TypedDict):
    mappings: list[str]


@router.post(
    "/sheets", openapi_extra={"requestBody": {"required": True, "content": {"application/octet-stream": _FILE}}}
)
def read_uploaded_sheet(
    _caller: Caller,
    body: Body,
    decimal: DecimalMark | None = None,
    dates: DateOrder | None = None,
    encoding: _Word = None,
    worksheet: _Word = None,
    ignore: Annotated[list[str] | None, Query(max_length=MAX_COLUMNS)] = None,
    mapping: _Word = None,
    column: Annotated[list[str] | None, Query(max_length=MAX_COLUMNS, description="HEADER=COLUMN")] = None,
    fill: Annotated[list[str] | None, Query(max_length=MAX_COLUMNS, description="COLUMN=VALUE, for every row")] = None,
) -> SheetRows:
    """Reads a CSV, TSV, .xlsx, .xls or .ods file into rows for POST /drafts. It writes nothing."""
    saved = SavedMappings(Home().path).load(mapping) if mapping else Mapping()
    how = saved.overridden(ignore, decimal=decimal, dates=dates, encoding=encoding, worksheet=worksheet)
    columns = {header: name for header, _, name in (pair.rpartition("=") for pair in column or ())}
    how = how.extended(columns, {name: value for name, _, value in (pair.partition("=") for pair in fill or ())})
    sheet = parse_sheet(body, how, UPLOAD_LIMITS)
    sheet.refuse_example()
    rows: list[SheetRow] = [{"number": row.number, "cells": row.cells} for row in sheet.checked_rows()]
    return {"rows": rows, "columns": sheet.columns, "notes": sheet.notes}


@router.get("/sheets/mappings")
def list_mappings(_caller: Caller) -> MappingNames:
    """The mappings saved in the server's home."""
    return {"mappings": SavedMappings(Home().path).names()}


@router.get("/sheets/template", response_class=Response, responses={200: {"content": {MEDIA_TYPE: _FILE}}})
def read_template(language: Literal["gl", "es", "en"] = "gl") -> Response:
    """A workbook with drop-downs and an example."""
    headers = {"Content-Disposition": f'attachment; filename="cerna-{language}.xlsx"'}
    return Response(template_workbook(language), headers=headers, media_type=MEDIA_TYPE)
