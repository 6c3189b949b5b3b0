"""A small client: it signs on this machine and talks to a ledger over HTTP. See docs/reference/api.md."""

import base64
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote, unquote

import httpx
import msgspec

from cerna.ledger.events.codes import new_code
from cerna.ledger.files import replacing
from cerna.ledger.log.attachment import Attachment, private_details
from cerna.ledger.log.keyfile import load_key, save_key
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.log.request import authorization
from cerna.ledger.log.statement import Signed, sign_statement
from cerna.ledger.problems import Problem, RefusedError, refusal

__all__ = [
    "Attachment",
    "Client",
    "Problem",
    "RefusedError",
    "Signed",
    "SigningKey",
    "load_key",
    "new_code",
    "private_details",
    "save_key",
]

TIMEOUT_S = 120


class _Errors(msgspec.Struct):
    errors: list[Problem]


def _refusal_in(response: httpx.Response) -> RefusedError:
    try:
        return RefusedError(msgspec.json.decode(response.read(), type=_Errors).errors)
    except ValueError:
        message = f"The server answered {response.status_code}, and not as Cerna does."
        return refusal("unreachable", message, "Check its address.", retry=response.is_server_error)


class Client:
    """Every failure is a RefusedError. Without a key it can read what is public and deliver signed statements."""

    def __init__(self, server_url: str, key: SigningKey | None = None) -> None:
        self.server_url, self.key = server_url.rstrip("/"), key
        self._http = httpx.Client(timeout=TIMEOUT_S)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    @contextmanager
    def _call(self, method: str, path: str, query: dict[str, Any], body: object = None) -> Iterator[httpx.Response]:
        try:
            url = httpx.URL(f"{self.server_url}/api/v1{path}")
            request = self._http.build_request(
                method,
                url,
                params=url.params.merge({name: value for name, value in query.items() if value is not None}),
                content=None if body is None else msgspec.json.encode(body),
                headers={"Content-Type": "application/json"},
            )
            if self.key and path.partition("?")[0] != "/ledger":
                target = "/api/v1" + request.url.raw_path.decode().partition("/api/v1")[2]
                request.headers["Authorization"] = authorization(
                    self.key, self.origin, method, target, int(time.time())
                )
            response = self._http.send(request, stream=True)
            try:
                if not response.is_success:
                    raise _refusal_in(response)
                yield response
            finally:
                response.close()
        except (httpx.HTTPError, httpx.InvalidURL, msgspec.DecodeError) as error:
            remedy = "Check the address and try again; sending a statement twice never logs it twice."
            raise refusal(
                "unreachable", f"Cannot reach {self.server_url}: {str(error).rstrip('.')}.", remedy, retry=True
            ) from None

    def get(self, path: str, **query: Any) -> Any:
        """Reads any JSON route, as `get("/batches", limit=10)` or `get("/batches?limit=10")`. A keyword wins."""
        with self._call("GET", path, query) as response:
            return msgspec.json.decode(response.read())

    def post(self, path: str, body: object) -> Any:
        with self._call("POST", path, {}, body) as response:
            return msgspec.json.decode(response.read() or b"null")

    def items(self, path: str, **query: Any) -> Iterator[Any]:
        """Every item of a paged list."""
        page: dict[str, Any] = {"next": None}
        while True:
            page = self.get(path, after=page["next"], **query)
            yield from page["items"]
            if page["next"] is None:
                return

    def content(self, path: str, **query: Any) -> bytes:
        """A small file, in memory."""
        with self._call("GET", path, query) as response:
            return response.read()

    def download(self, path: str, target: Path, **query: Any) -> None:
        with self._call("GET", path, query) as response, replacing(target) as file:
            file.writelines(response.iter_bytes())

    @cached_property
    def origin(self) -> str:
        """Asked of the server once. Set it yourself to sign with no connection."""
        return str(self.get("/ledger")["origin"])

    def checkpoint(self) -> str:
        with self._call("GET", "/checkpoint", {}) as response:
            return response.read().decode()

    def attachment(self, digest: str) -> Attachment:
        """Compare the result's `digest` with the one asked for, unless you trust the server."""
        with self._call("GET", f"/attachments/{quote(digest, safe='')}", {}) as response:
            name = unquote(response.headers.get("Content-Disposition", "").rpartition("''")[2])
            return Attachment(name, response.read(), base64.b64decode(response.headers.get("Cerna-Salt", "")))

    def sign(self, event_type: str, date: str, data: dict[str, Any]) -> Signed:
        """Keep the result until you have its receipt: sending it again is safe, signing again makes a second event."""
        if self.key is None:
            raise refusal("no_key", "This client has no key to sign with.", "Pass `key` when you make it.")
        try:
            return sign_statement(self.key, self.origin, event_type, date, data)
        except ValueError as error:
            raise refusal("bad_value", f"{error}.", 'Give quantities as strings, such as "12.5".', "data") from None

    def submit(self, statements: Sequence[Signed], attachments: Sequence[Attachment] = ()) -> list[dict[str, Any]]:
        """Appends all the statements or none, and returns their receipts."""
        signed = [{"statement": msgspec.Raw(each.statement), "signature": each.signature} for each in statements]
        receipts = self.post("/statements/bulk", {"statements": signed, "attachments": attachments})["receipts"]
        return list(receipts)
