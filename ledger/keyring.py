"""The private keys in a home: the ledger's, and those of the parties that sign here."""

import getpass
import os
import sys
from functools import cached_property
from pathlib import Path

from cerna.ledger.files import sync_folder
from cerna.ledger.log.canonical import from_base64
from cerna.ledger.log.keyfile import is_encrypted, load_key, save_key
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.problems import RefusedError


class Keyring:
    def __init__(self, home: Path) -> None:
        self.ledger_file, self.next_ledger_file = home / "ledger.key", home / "ledger.next.key"
        self.party_folder = home / "keys"

    def _party_files(self) -> list[Path]:
        return sorted(self.party_folder.glob("*.key"), key=lambda file: file.stat().st_mtime_ns)

    def _ledger_files(self) -> list[Path]:
        return [file for file in (self.ledger_file, self.next_ledger_file) if file.exists()]

    @cached_property
    def passphrase(self) -> str | None:
        """From the environment or, where this home's keys have one, from the person at the terminal."""
        if file := os.environ.get("CERNA_PASSPHRASE_FILE"):
            return Path(file).read_text("utf-8-sig").rstrip("\r\n")
        if stated := os.environ.get("CERNA_PASSPHRASE"):
            return stated
        if sys.stdin and sys.stdin.isatty() and any(map(is_encrypted, self._ledger_files() + self._party_files())):
            return getpass.getpass("Passphrase of the keys: ")
        return None

    def load(self, file: Path) -> SigningKey:
        return load_key(file, self.passphrase)

    def generate(self, file: Path | None = None) -> SigningKey:
        """A party's key, unless `file` is given. It is saved before it is registered, so that it cannot be lost."""
        for existing in (self._ledger_files() or list(self.party_folder.glob("*.key")))[:1]:
            self.load(existing)  # a mistyped passphrase must not lock the new key
        key = SigningKey.generate()
        save_key(key, file or self._party_file(key.public), self.passphrase)
        return key

    def _party_file(self, public_key: str) -> Path:
        return self.party_folder / f"{from_base64(public_key).hex()}.key"

    def has_party_key(self, public_key: str) -> bool:
        return self._party_file(public_key).exists()

    def party_key(self, public_key: str) -> SigningKey | None:
        file = self._party_file(public_key)
        return self.load(file) if file.exists() else None

    def party_keys(self) -> list[SigningKey]:
        """Oldest first."""
        return [self.load(file) for file in self._party_files()]

    def find_ledger_key(self, public_key: bytes) -> SigningKey | None:
        """Looks at the next key too, which takes over the moment that its handover is in the log."""
        return next((key for key in map(self.load, self._ledger_files()) if key.public_bytes == public_key), None)

    def promote_next_ledger_key(self) -> None:
        """Destroys the retired key, which could otherwise sign another past."""
        self.next_ledger_file.replace(self.ledger_file)
        sync_folder(self.ledger_file.parent)

    def change_passphrase(self, new: str | None) -> int:
        """Rewrites every key file and returns how many. If it is cut short, running it again finishes the job."""
        files, keys = self._ledger_files() + self._party_files(), []
        for file in files:
            try:
                keys.append(self.load(file))
            except RefusedError:
                keys.append(load_key(file, new))
        for file, key in zip(files, keys, strict=True):
            rewritten = file.with_suffix(".new")
            rewritten.unlink(missing_ok=True)
            save_key(key, rewritten, new)
            rewritten.replace(file)
            sync_folder(file.parent)
        self.passphrase = new
        return len(files)
