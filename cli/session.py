"""One way for commands to reach a ledger, whether it is in this home or behind --server."""

import tempfile
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

import msgspec

from cerna.cli.days import utc_today
from cerna.ledger.audit.export_files import Export, write_export
from cerna.ledger.drafting.planner import Planner
from cerna.ledger.drafting.preview import preview
from cerna.ledger.drafting.review import review_plan
from cerna.ledger.drafting.rows import Options, Plan, Row
from cerna.ledger.events.codes import read_code
from cerna.ledger.files import replacing
from cerna.ledger.home import Home
from cerna.ledger.log.attachment import Attachment
from cerna.ledger.log.cosignature import WitnessKey
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.log.merkle import Frontier
from cerna.ledger.log.statement import Signed
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.records import Key, Party
from cerna.ledger.replay.rehearsal import Rehearsal
from cerna.ledger.replay.state import State
from cerna.ledger.views.about import About, about
from cerna.ledger.views.access import OPERATOR, Reader
from cerna.ledger.views.batches import batch_summary
from cerna.ledger.views.books.finding import look_up_lot
from cerna.ledger.views.paging import MAX_PAGE_ITEMS
from cerna.ledger.views.parties import PartyView, party_view
from cerna.ledger.views.projects import project_summary
from cerna.ledger.views.receipts import ReceiptView, receipt_view
from cerna.ledger.views.rules import ProjectEffect
from cerna.ledger.views.search import find_party, find_project

if TYPE_CHECKING:
    from cerna.ledger.store.snapshot import Snapshot

V = TypeVar("V")
Advance = Callable[[int], None]


class Session(ABC):
    def __init__(self, home: Home, party_name: str | None) -> None:
        self.home, self.party_name = home, party_name

    @abstractmethod
    def read(self, route: str, locally: Callable[["Snapshot"], V], **query: Any) -> V:
        """The answer of a GET route, or of the function that gives the same from the database."""

    @abstractmethod
    def read_all(self, route: str, locally: Callable[["Snapshot"], list[V]], **query: Any) -> list[V]:
        """The same, for a paged list."""

    @abstractmethod
    def save(self, route: str, locally: Callable[["Snapshot"], bytes], target: Path, **query: Any) -> None:
        """The same, for a file, which is written whole or not at all."""

    @abstractmethod
    def registry(self) -> PartyView:
        """A registry whose key is in this home."""

    @abstractmethod
    def plan(self, rows: Sequence[Row], options: Options, advance: Advance) -> Plan: ...

    @abstractmethod
    def preview(self, rows: Sequence[Row]) -> list[ProjectEffect]: ...

    @abstractmethod
    def submit(self, signed: Iterable[Signed], files: Sequence[Attachment], advance: Advance) -> list[ReceiptView]: ...

    @abstractmethod
    def export(self, target: Path, advance: Advance, after: int = 0, witnesses: Sequence[WitnessKey] = ()) -> None: ...

    @abstractmethod
    def checkpoint(self) -> str: ...

    @abstractmethod
    def add_cosignature(self, size: int, witness: str, line: str) -> None: ...

    @abstractmethod
    def attachment(self, digest: str) -> Attachment: ...

    @abstractmethod
    def label_token(self, code: str) -> str | None:
        """None if the lot is not this reader's to label."""

    @abstractmethod
    def close(self) -> None: ...

    def reader(self, state: State) -> Party | None:
        return find_party(state, self.party_name, "--as") if self.party_name else None

    def rights(self, state: State) -> Reader:
        """What the party named with --as may see; without one, everything, since the database is at hand."""
        party = self.reader(state)
        return Reader.of(state, party, utc_today()) if party else OPERATOR

    def about(self) -> About:
        return self.read("/ledger", lambda now: about(now.settings, now.size, self.home.base_url))

    def party(self, name: str) -> PartyView:
        return self.read("/lookup/party", lambda now: party_view(now.state, find_party(now.state, name)), name=name)

    def batch_code(self, name: str) -> str:
        def locally(now: "Snapshot") -> Any:
            return batch_summary(now.state, look_up_lot(now.state, self.rights(now.state), name))

        return str(self.read("/lookup/batch", locally, name=name)["code"])

    def project_code(self, name: str) -> str:
        def locally(now: "Snapshot") -> Any:
            return project_summary(now.state, find_project(now.state, name, self.reader(now.state)))

        return str(self.read("/lookup/project", locally, name=name)["code"])

    def key_of(self, name: str) -> SigningKey:
        party = self.party(name)
        if (public_key := self._signer_of(party)) and (key := self.home.key(public_key)):
            return key
        raise self._no_key(party["name"])

    def _signer_of(self, party: PartyView) -> str | None:
        """The party's newest current key that is kept in this home, and one without limits if there is any."""
        for known in sorted(party["keys"], key=lambda each: (bool(each.get("job")), -each["added_at"])):
            is_current = known["revoked_at"] is None and not known["invitation_until"]
            if is_current and self.home.keyring.has_party_key(known["public_key"]):
                return known["public_key"]
        return None

    def _no_key(self, whose: str) -> RefusedError:
        remedy = "Use the home that has it, or make one with `cerna party new-key` and have it added."
        return refusal("no_key", f"{self.home.path} has no current key of {whose}.", remedy)


class LocalSession(Session):
    def __init__(self, home: Home, party_name: str | None) -> None:
        super().__init__(home, party_name)
        self.ledger = home.open()
        self._rehearsal: Rehearsal | None = None  # of the last plan

    def read(self, route: str, locally: Callable[["Snapshot"], V], **query: Any) -> V:
        with self.ledger.read() as snapshot:
            return locally(snapshot)

    def read_all(self, route: str, locally: Callable[["Snapshot"], list[V]], **query: Any) -> list[V]:
        return self.read(route, locally)

    def save(self, route: str, locally: Callable[["Snapshot"], bytes], target: Path, **query: Any) -> None:
        with replacing(target) as file:
            file.write(self.read(route, locally))

    def registry(self) -> PartyView:
        with self.ledger.read() as snapshot:
            for key in self.home.all_keys():
                known = snapshot.state.get(Key, key.public)
                party = snapshot.state.need(Party, known.party) if known and known.revoked_at is None else None
                if party and "registry" in party.roles:
                    return party_view(snapshot.state, party)
        raise self._no_key("a registry")

    def plan(self, rows: Sequence[Row], options: Options, advance: Advance) -> Plan:
        with self.ledger.read() as snapshot:
            importer = find_party(snapshot.state, self.party_name or "", "--as")
            now = self.ledger.now()
            self._rehearsal = self._new_rehearsal(snapshot, now)
            plan = Planner(snapshot, importer, now, options, rehearsal=self._rehearsal).plan(rows, advance)
            size = snapshot.size
        self.ledger.require_replicated(size)  # "already logged" is as good as a receipt
        return plan

    def _new_rehearsal(self, snapshot: "Snapshot", now: str) -> Rehearsal:
        state = snapshot.state
        root = Frontier.read(snapshot.size, snapshot.read_nodes).root()
        signer_of = cache(lambda code: self._signer_of(party_view(state, state.need(Party, code))))
        return Rehearsal(state, snapshot.size, root, now, signer_of)

    def preview(self, rows: Sequence[Row]) -> list[ProjectEffect]:
        with self.ledger.read() as snapshot:
            return preview(snapshot, find_party(snapshot.state, self.party_name or "", "--as"), self.ledger.now(), rows)

    def submit(self, signed: Iterable[Signed], files: Sequence[Attachment], advance: Advance) -> list[ReceiptView]:
        rehearsal, self._rehearsal = self._rehearsal, None
        return [receipt_view(receipt) for receipt in self.ledger.append(signed, files, advance, rehearsal)]

    def export(self, target: Path, advance: Advance, after: int = 0, witnesses: Sequence[WitnessKey] = ()) -> None:
        from cerna.ledger.store.log_export import log_export  # remote commands need no database

        export = log_export(self.ledger, after, witnesses)
        write_export(target, export.checkpoint, counted(export.leaves, advance), export.after)

    def checkpoint(self) -> str:
        from cerna.ledger.store.log_export import log_export

        return log_export(self.ledger).checkpoint

    def add_cosignature(self, size: int, witness: str, line: str) -> None:
        self.ledger.add_cosignature(size, witness, line)

    def attachment(self, digest: str) -> Attachment:
        with self.ledger.read() as snapshot:
            stored = snapshot.attachment(digest)
        if stored is None:
            raise refusal("not_found", "No attachment has that digest.", "It may have been erased.")
        return stored.attachment

    def label_token(self, code: str) -> str | None:
        return self.ledger.label_token(code)

    def close(self) -> None:
        self.ledger.close()


def counted(items: Iterable[V], advance: Advance) -> Iterator[V]:
    for item in items:
        yield item
        advance(1)


class RemoteSession(Session):
    def __init__(self, home: Home, party_name: str | None, server_url: str) -> None:
        from cerna.api.client import Client

        super().__init__(home, party_name)
        self.client = Client(server_url)
        known = self._sign_in(lambda _party: True)
        if party_name:
            if known is None:
                raise self._no_key(party_name)
            self.client.key = self.key_of(party_name)

    def _sign_in(self, suits: Callable[[PartyView], bool]) -> PartyView | None:
        """Signs requests with the oldest key here whose party suits."""
        for key in self.home.all_keys():
            self.client.key = key
            try:
                party: PartyView = self.client.get("/me")
            except RefusedError as error:
                if error.problems[0].code != "unauthenticated" or error.problems[0].retry:
                    raise
            else:
                if suits(party):
                    return party
        self.client.key = None
        return None

    def read(self, route: str, locally: Callable[["Snapshot"], V], **query: Any) -> V:
        return cast(V, self.client.get(route, **query))

    def read_all(self, route: str, locally: Callable[["Snapshot"], list[V]], **query: Any) -> list[V]:
        return list(self.client.items(route, limit=MAX_PAGE_ITEMS, **query))

    def save(self, route: str, locally: Callable[["Snapshot"], bytes], target: Path, **query: Any) -> None:
        self.client.download(route, target, **query)

    def batch_code(self, name: str) -> str:
        code = None if self.client.key else read_code(name)  # a code needs no key
        return code or super().batch_code(name)

    def registry(self) -> PartyView:
        party = self._sign_in(lambda party: "registry" in party["roles"])
        if party is None:
            raise self._no_key("a registry")
        return party

    def plan(self, rows: Sequence[Row], options: Options, advance: Advance) -> Plan:
        plan = msgspec.convert(self.client.post("/drafts", {"rows": rows, "options": options}), Plan)
        review_plan(plan, rows, options)
        return plan

    def preview(self, rows: Sequence[Row]) -> list[ProjectEffect]:
        return cast(list[ProjectEffect], self.client.post("/previews", {"rows": rows}))

    def submit(self, signed: Iterable[Signed], files: Sequence[Attachment], advance: Advance) -> list[ReceiptView]:
        return cast(list[ReceiptView], self.client.submit(list(signed), files))

    def export(self, target: Path, advance: Advance, after: int = 0, witnesses: Sequence[WitnessKey] = ()) -> None:
        with tempfile.TemporaryDirectory() as folder:
            export = Export(Path(folder, "export.zip"))
            self.download_export(export.path, after, witnesses)
            write_export(target, export.checkpoint(), counted(export.leaves(), advance), export.after())

    def download_export(self, target: Path, after: int, witnesses: Sequence[WitnessKey]) -> None:
        self.client.download("/export", target, after=after or None, witness=list(map(str, witnesses)) or None)

    def sign_in_as_overseer(self) -> None:
        if not self._sign_in(lambda party: not {"verifier", "registry"}.isdisjoint(party["roles"])):
            raise self._no_key("a verifier or the registry")

    def checkpoint(self) -> str:
        return self.client.checkpoint()

    def add_cosignature(self, size: int, witness: str, line: str) -> None:
        self.client.post("/cosignatures", {"size": size, "line": line})

    def attachment(self, digest: str) -> Attachment:
        return self.client.attachment(digest)

    def label_token(self, code: str) -> str | None:
        return cast(str | None, self.client.get(f"/batches/{code}/token")["token"])

    def close(self) -> None:
        self.client.close()


@contextmanager
def connect(server_url: str | None, party_name: str | None = None) -> Iterator[Session]:
    home = Home()
    session = RemoteSession(home, party_name, server_url) if server_url else LocalSession(home, party_name)
    try:
        yield session
    finally:
        session.close()
