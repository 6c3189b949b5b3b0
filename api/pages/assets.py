"""Stylesheets, scripts and icons."""

from pathlib import Path

from fastapi import APIRouter, Request, Response
from starlette.staticfiles import StaticFiles

router = APIRouter()

_files = StaticFiles(directory=Path(__file__).with_name("static"))


@router.get("/static/{path:path}")
async def static_file(request: Request, path: str) -> Response:
    response = await _files.get_response(path, request.scope)
    response.headers["Cache-Control"] = "no-cache"  # revalidated by ETag, so an upgrade never meets a stale script
    return response
