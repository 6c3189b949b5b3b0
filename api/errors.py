"""Every error is an RFC 9457 problem document."""

from http import HTTPStatus
from typing import Any

import msgspec
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import Scope

from cerna.ledger.problems import Problem, RefusedError

MEDIA_TYPE = "application/problem+json"

_STATUS_BY_CODE = {
    "bad_request": 400,
    "unauthenticated": 401,
    "forbidden": 403,
    "too_much_work": 403,
    "not_found": 404,
    "too_large": 413,
    "too_many_requests": 429,
}
# The operator's to mend. Their details name hosts and paths, so they go to the log and not to the caller.
_OUTAGES = {
    "database_unavailable": "The database is unavailable.",
    "bad_database": "The database is unavailable.",
    "other_release": "The ledger is being upgraded.",
    "rolled_back": "The ledger is being recovered, and takes no new events.",
    "wrong_ledger_key": "This server cannot sign.",
}
RETRY_AFTER_S = 5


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


def refusal_response(scope: Scope, problems: list[Problem]) -> Response:
    """Also notes what the request's line in the log says of it."""
    first = problems[0]
    logged = scope.setdefault("state", {})["logged"] = {"problem": first.code}
    if first.code not in _OUTAGES:
        return problem_response(problems)
    logged["cause"] = first.message
    remedy = "Try again later; a repeat never writes twice."
    response = problem_response([Problem(first.code, _OUTAGES[first.code], remedy, retry=True)], 503)
    response.headers["Retry-After"] = str(RETRY_AFTER_S)
    return response


def handle_errors(app: FastAPI) -> None:
    see_spec = "See /api/v1/openapi.json."

    @app.exception_handler(RefusedError)
    def refused(request: Request, error: RefusedError) -> Response:
        return refusal_response(request.scope, error.problems)

    @app.exception_handler(ClientDisconnect)
    def cut_off(request: Request, _error: ClientDisconnect) -> Response:
        problem = Problem("bad_request", "The body was cut off.", "Send it again.", retry=True)
        return refusal_response(request.scope, [problem])

    @app.exception_handler(RequestValidationError)
    def invalid(_request: Request, error: RequestValidationError) -> Response:
        return problem_response(
            [Problem("bad_request", f"{each['msg']}.", see_spec, str(each["loc"][-1])) for each in error.errors()]
        )

    @app.exception_handler(HTTPException)
    def unrouted(request: Request, error: HTTPException) -> Response:
        code = HTTPStatus(error.status_code).name.lower()
        if isinstance(error.__cause__, RefusedError):  # FastAPI wraps what is raised while it reads a body
            return refusal_response(request.scope, error.__cause__.problems)
        response = problem_response([Problem(code, f"{error.detail}.", see_spec)], error.status_code)
        response.headers.update(error.headers or {})
        return response

    @app.exception_handler(Exception)
    def crashed(_request: Request, _error: Exception) -> Response:
        return problem_response([Problem("internal", "The server failed.", "Tell its operator.", retry=True)], 500)
