"""Private keys on disk: PKCS #8 PEM, readable by their owner alone, and encrypted if there is a passphrase."""

import os
from pathlib import Path

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from cerna.ledger.files import sync_folder
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.problems import refusal

_ENCRYPTED = b"ENCRYPTED PRIVATE KEY"


def save_key(key: SigningKey, path: Path, passphrase: str | None = None) -> None:
    """Writes a new key file durably. Never overwrites: a lost key cannot be made again."""
    protection = (
        serialization.BestAvailableEncryption(passphrase.encode()) if passphrase else serialization.NoEncryption()
    )
    private = Ed25519PrivateKey.from_private_bytes(key.seed)
    pem = private.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, protection)
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
        try:
            file.write(pem)
            file.flush()
            os.fsync(file.fileno())
        except OSError:
            path.unlink()
            raise
    sync_folder(path.parent)


def is_encrypted(path: Path) -> bool:
    return _ENCRYPTED in path.read_bytes()


def load_key(path: Path, passphrase: str | None = None) -> SigningKey:
    try:
        pem, mode = path.read_bytes(), path.stat().st_mode
    except OSError as error:
        raise refusal("bad_key_file", f"Cannot read {path}: {error.strerror}.", "Restore it from a backup.") from None
    if os.name == "posix" and mode & 0o077:
        remedy = "Run `chmod 600` on it, and rotate the key if others could have read it."
        raise refusal("bad_key_file", f"{path} is open to other users.", remedy)
    encrypted = _ENCRYPTED in pem
    try:
        key = serialization.load_pem_private_key(pem, passphrase.encode() if encrypted and passphrase else None)
    except (ValueError, TypeError):
        if encrypted:
            message = f"The passphrase of {path} is {'wrong' if passphrase else 'needed'}."
            raise refusal("bad_passphrase", message, "Set CERNA_PASSPHRASE or CERNA_PASSPHRASE_FILE.") from None
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        raise refusal("bad_key_file", f"{path} is not an Ed25519 key.", "Restore it from a backup.")
    return SigningKey(key.private_bytes_raw())
