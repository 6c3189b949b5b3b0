"""The token on a label. Unlike a code it is nowhere in the log, so no other history gives it away."""

import hmac

from sqlalchemy import Connection

from cerna.ledger.events.codes import ALPHABET, TOKEN_LENGTH
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.store.sql import rows_of, write_rows

_FACT = "label_secret"
_CONTEXT = b"cerna label secret v1"


def kept_secret(connection: Connection) -> bytes | None:
    """None until the ledger's key is first replaced: until then the secret follows from that key."""
    rows = rows_of(connection, "SELECT value FROM facts WHERE name = ?", _FACT)
    return bytes.fromhex(rows[0][0]) if rows else None


def keep_secret(connection: Connection, secret: bytes) -> None:
    statement = "INSERT INTO facts (name, value) VALUES (?, ?) ON CONFLICT (name) DO NOTHING"
    write_rows(connection, statement, [(_FACT, secret.hex())])


def secret_of(ledger_key: SigningKey) -> bytes:
    return hmac.digest(ledger_key.seed, _CONTEXT, "sha256")


def token_for(secret: bytes, code: str) -> str:
    digest = hmac.digest(secret, code.encode(), "sha256")
    return "".join(ALPHABET[byte % len(ALPHABET)] for byte in digest[:TOKEN_LENGTH])
