"""Private keys on disk: PKCS #8 PEM, readable by their owner alone."""

import os
from pathlib import Path

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from cerna.ledger.log.keys import SigningKey
from cerna.ledger.problems import refusal


def save_key(key: SigningKey, path: Path) -> None:
    """Writes a new key file durably. Never overwrites: a lost key cannot be made again."""
    pem = Ed25519PrivateKey.from_private_bytes(key.seed).private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
        file.write(pem)
        file.flush()
        os.fsync(file.fileno())


def load_key(path: Path) -> SigningKey:
    try:
        key = serialization.load_pem_private_key(path.read_bytes(), None)
    except (OSError, ValueError, TypeError) as error:
        raise refusal("bad_key_file", f"Cannot read the key in {path}: {error}.", "Restore it from a backup.") from None
    if not isinstance(key, Ed25519PrivateKey):
        raise refusal("bad_key_file", f"{path} is not an Ed25519 key.", "Use a key that Cerna made.")
    return SigningKey(key.private_bytes_raw())
