"""A statement is what a party signs. It does not name its place in the log, so it can be signed offline."""

import re
import secrets
from functools import lru_cache
from typing import Any

import msgspec
from msgspec import Struct

from cerna.ledger.log import canonical
from cerna.ledger.log.keys import KEY_BYTES, SigningKey, verify
from cerna.ledger.problems import RefusedError, refusal

FORMAT_VERSION = 1
SIGNING_CONTEXT = b"cerna-statement-v1\n"
MAX_STATEMENT_BYTES = 262_144

_ID = re.compile(r"[0-9a-f]{32}")


class Statement(Struct, frozen=True, forbid_unknown_fields=True, gc=False):
    v: int
    id: str
    origin: str
    type: str
    key: str
    date: str
    data: dict[str, Any]


class Signed(Struct, frozen=True, gc=False):
    """A statement's canonical bytes, and the base64 signature over them."""

    statement: bytes
    signature: str


class _Versioned(Struct):
    v: int


_decode = msgspec.json.Decoder(Statement).decode


def new_statement_id() -> str:
    return secrets.token_hex(16)


def encode_statement(
    public_key: str, origin: str, event_type: str, date: str, data: dict[str, Any], statement_id: str
) -> bytes:
    canonical.check(data, canonical.MAX_DEPTH - 1)
    return canonical.encode_trusted(Statement(FORMAT_VERSION, statement_id, origin, event_type, public_key, date, data))


def sign_encoded(key: SigningKey, encoded: bytes) -> Signed:
    return Signed(encoded, canonical.to_base64(key.sign(SIGNING_CONTEXT + encoded)))


def sign_statement(
    key: SigningKey, origin: str, event_type: str, date: str, data: dict[str, Any], statement_id: str | None = None
) -> Signed:
    statement_id = statement_id or new_statement_id()
    return sign_encoded(key, encode_statement(key.public, origin, event_type, date, data, statement_id))


def check_version(encoded: bytes) -> None:
    """Refuses JSON that declares a format version that this release does not know."""
    try:
        version = msgspec.json.decode(encoded, type=_Versioned).v
    except (ValueError, RecursionError):
        return
    if version != FORMAT_VERSION:
        message = f"It has format version {version}, which this release does not know."
        raise refusal("unknown_version", message, "Use a newer release of Cerna.", "v")


def _malformed(reason: str) -> RefusedError:
    return refusal("malformed", f"The statement {reason}.", "Build it as the log format describes.", "statement")


def read_statement(encoded: bytes) -> Statement:
    """Parses a statement. Only canonical bytes pass, so that no two parsers can read it differently."""
    if len(encoded) > MAX_STATEMENT_BYTES:
        raise _malformed(f"is larger than {MAX_STATEMENT_BYTES:,} bytes")
    try:
        statement = _decode(encoded)
        is_canonical = canonical.encode_trusted(statement) == encoded
    except (ValueError, RecursionError) as error:
        check_version(encoded)
        raise _malformed(f"cannot be read ({error})") from None
    if statement.v != FORMAT_VERSION:
        check_version(encoded)
    if not is_canonical:
        raise _malformed("is not canonical JSON (RFC 8785)")
    if not _ID.fullmatch(statement.id):
        raise _malformed("needs an id of 32 lower-case hex digits")
    return statement


@lru_cache(maxsize=4_096)
def _key_bytes(key: str) -> bytes:
    return canonical.from_base64(key, KEY_BYTES)


def has_valid_signature(signed: Signed, key: str) -> bool:
    try:
        public_key, signature = _key_bytes(key), canonical.from_base64(signed.signature)
    except ValueError:
        return False
    return verify(public_key, SIGNING_CONTEXT + signed.statement, signature)


def require_signature(signed: Signed, key: str) -> None:
    if not has_valid_signature(signed, key):
        message = "The signature does not match the statement and its key."
        raise refusal("bad_signature", message, "Sign it again with the key that it names.", "signature")


def open_statement(signed: Signed) -> Statement:
    """The statement, if the key that it names signed exactly these bytes."""
    statement = read_statement(signed.statement)
    require_signature(signed, statement.key)
    return statement
