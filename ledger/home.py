"""A home folder: the ledger's database and key, its settings, and the keys of the parties that sign here."""

import json
import os
import re
import secrets
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from platformdirs import user_data_path

from cerna.ledger.carbon.methodology import CURRENT_VERSION
from cerna.ledger.events.codes import new_code
from cerna.ledger.files import replacing
from cerna.ledger.keyring import Keyring
from cerna.ledger.log.checkpoint import VerifierKey
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.log.statement import sign_statement
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.revisions import FIRST_REVISION, NEWEST_REVISION

if TYPE_CHECKING:
    from cerna.ledger.store.ledger import Clock, Ledger

DEFAULT_PORT = 8000
DEFAULT_BASE_URL = f"http://127.0.0.1:{DEFAULT_PORT}"

_ORIGIN = re.compile(r"[!-*,-~]{1,200}")
_BASE_URL = re.compile(r"https?://[!-~]{1,200}")


def _sqlite_url(file: Path) -> str:
    return "sqlite:///" + str(file).replace("%", "%25").replace("?", "%3F")


class Home:
    def __init__(self, path: Path | None = None, database_url: str | None = None) -> None:
        """With no path, `CERNA_HOME` and `CERNA_DATABASE_URL` are followed."""
        if path is None:
            path = Path(os.environ.get("CERNA_HOME") or user_data_path("cerna", appauthor=False))
            database_url = database_url or os.environ.get("CERNA_DATABASE_URL")
        self.path = path.expanduser().absolute()
        self.database_url = database_url or _sqlite_url(self.path / "ledger.sqlite3")
        self.keyring = Keyring(self.path)
        self._settings_file = self.path / "settings.json"

    @cached_property
    def settings(self) -> dict[str, Any]:
        try:
            return dict(json.loads(self._settings_file.read_bytes()))
        except FileNotFoundError:
            return {}
        except (ValueError, TypeError) as error:
            raise refusal("unreadable", f"{self._settings_file} is not valid: {error}.", "Mend or delete it.") from None

    def save_settings(self, **changes: Any) -> None:
        self.settings.update(changes)
        with replacing(self._settings_file) as file:
            file.write(json.dumps(self.settings, indent=2).encode() + b"\n")

    @property
    def base_url(self) -> str:
        """Where labels point."""
        return str(os.environ.get("CERNA_BASE_URL") or self.settings.get("base_url", DEFAULT_BASE_URL)).rstrip("/")

    @property
    def has_ledger(self) -> bool:
        return self.keyring.ledger_file.exists()

    def _connect(self, clock: "Clock | None") -> tuple["Ledger", int]:
        from cerna.ledger.store.ledger import Ledger, system_clock  # remote commands need no database

        ledger = Ledger(
            self.database_url,
            self.keyring.load(self.keyring.ledger_file),
            clock or system_clock,
            self.keyring.find_ledger_key,
            self.path,
        )
        with ledger.read() as snapshot:
            return ledger, snapshot.size

    def open(self, clock: "Clock | None" = None) -> "Ledger":
        if self.has_ledger:
            ledger, size = self._connect(clock)
            if size:
                return ledger
            ledger.close()
        remedy = "Run `cerna init`, `cerna demo` or `cerna restore`, set CERNA_HOME, or use --server."
        raise refusal("no_ledger", f"There is no ledger in {self.path}.", remedy)

    def create(
        self,
        name: str = "Registry",
        origin: str | None = None,
        base_url: str | None = None,
        clock: "Clock | None" = None,
        revision: int = NEWEST_REVISION,
    ) -> "Ledger":
        """Opens a new ledger. An attempt that was cut short can simply be repeated."""
        origin = origin or f"cerna.invalid/{secrets.token_hex(8)}"
        if not _ORIGIN.fullmatch(origin):
            raise refusal("bad_value", "An origin is ASCII, with no space or +.", "Try example.org/timber.", "origin")
        if base_url and not _BASE_URL.fullmatch(base_url):
            raise refusal("bad_value", "That is not a web address.", "Begin it with https://.", "base_url")
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        had_key = self.has_ledger
        if not had_key:
            self.keyring.generate(self.keyring.ledger_file)
        ledger, size = self._connect(clock)
        if size:
            ledger.close()
            if not had_key:
                self.keyring.ledger_file.unlink()
            message = f"{self.path} already has a ledger."
            raise refusal("already_opened", message, "Set CERNA_HOME to an empty folder to make another.")
        self.save_settings(**({"base_url": base_url} if base_url else {}))  # people are told to copy it
        key, ledger_key = self.new_key(), str(VerifierKey(origin, ledger.ledger_key.public_bytes))
        data: dict[str, Any] = {
            "party": new_code(),
            "name": name,
            "ledger_key": ledger_key,
            "methodology": CURRENT_VERSION,
        }
        if revision != FIRST_REVISION:
            data["revision"] = revision
        try:
            ledger.append([sign_statement(key, origin, "opening", ledger.now()[:10], data)])
        except RefusedError as error:
            raise error.at(row=None) from None
        return ledger

    def new_key(self) -> SigningKey:
        return self.keyring.generate()

    def key(self, public_key: str) -> SigningKey | None:
        return self.keyring.party_key(public_key)

    def all_keys(self) -> list[SigningKey]:
        return self.keyring.party_keys()
