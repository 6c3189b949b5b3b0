"""Every error is an RFC 9457 problem document."""

from http import HTTPStatus
from typing import Any

import msgspec
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from cerna.ledger.problems import Problem, RefusedError

MEDIA_TYPE = "application/problem+json"

_STATUS_BY_CODE = {
    "bad_request": 400,
    "unauthenticated": 401,
    "forbidden": 403,
    "not_found": 404,
    "too_large": 413,
    "database_unavailable": 503,
}


class ProblemDocument(msgspec.Struct):
    type: str
    title: str
    status: int
    detail: str
    retry: bool  # whether sending the same request later can succeed
    errors: list[Problem]


PROBLEM_RESPONSES: dict[int | str, dict[str, Any]] = {
    status: {
        "description": about,
        "content": {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDocument"}}},
    }
    for status, about in (("4XX", "Refused; nothing was written"), ("503", "The database is unavailable; try again"))
}


def problem_response(problems: list[Problem], status: int | None = None) -> Response:
    first = problems[0]
    status = status or _STATUS_BY_CODE.get(first.code, 422)
    detail = str(first) + (f" ({len(problems) - 1} more in `errors`.)" if len(problems) > 1 else "")
    retry = all(problem.retry for problem in problems)
    document = ProblemDocument(
        f"urn:cerna:problem:{first.code}", HTTPStatus(status).phrase, status, detail, retry, problems
    )
    headers = {"WWW-Authenticate": "Cerna"} if status == HTTPStatus.UNAUTHORIZED else None
    return Response(msgspec.json.encode(document), status, headers, MEDIA_TYPE)


def handle_errors(app: FastAPI) -> None:
    see_spec = "See /api/v1/openapi.json."

    @app.exception_handler(RefusedError)
    def refused(_request: Request, error: RefusedError) -> Response:
        return problem_response(error.problems)

    @app.exception_handler(RequestValidationError)
    def invalid(_request: Request, error: RequestValidationError) -> Response:
        return problem_response(
            [Problem("bad_request", f"{each['msg']}.", see_spec, str(each["loc"][-1])) for each in error.errors()]
        )

    @app.exception_handler(HTTPException)
    def unrouted(_request: Request, error: HTTPException) -> Response:
        code = HTTPStatus(error.status_code).name.lower()
        response = problem_response([Problem(code, f"{error.detail}.", see_spec)], error.status_code)
        response.headers.update(error.headers or {})
        return response

    @app.exception_handler(Exception)
    def crashed(_request: Request, _error: Exception) -> Response:
        return problem_response([Problem("internal", "The server failed.", "Tell its operator.", retry=True)], 500)
