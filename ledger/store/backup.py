"""A backup: an export's zip, with every checkpoint, attachment and trip added. It holds no key."""

import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, TypeVar

import msgspec
from msgspec import Meta, Struct
from sqlalchemy import select

from cerna.ledger.audit.export_files import CHECKPOINT_FILE, ENTRIES_FILE
from cerna.ledger.files import replacing
from cerna.ledger.log.attachment import MAX_ATTACHMENT_BYTES, SALT_BYTES
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.revisions import FIRST_REVISION, NEWEST_REVISION
from cerna.ledger.store.group_commit import Progress
from cerna.ledger.store.label_tokens import kept_secret
from cerna.ledger.store.snapshot import Snapshot
from cerna.ledger.store.tables import attachments, checkpoints, cosignatures
from cerna.ledger.store.trip_table import TripTable

MANIFEST_FILE = "backup.json"
CHECKPOINTS_FILE = "checkpoints.jsonl"
COSIGNATURES_FILE = "cosignatures.jsonl"
ATTACHMENTS_FILE = "attachments.jsonl"
TRIPS_FILE = "trips.jsonl"
LABEL_SECRET_FILE = "label-secret.json"  # only once the ledger's key has been replaced
MAX_LINE_BYTES = 2 * MAX_ATTACHMENT_BYTES
ROWS_PER_QUERY = 5_000

S = TypeVar("S", bound=Struct)


class Manifest(Struct):
    v: int  # the revision of the rules that its log ends under
    entries: int = 0
    checkpoints: int = 0
    cosignatures: int = 0
    attachments: int = 0
    trips: int = 0


class SavedCheckpoint(Struct, forbid_unknown_fields=True):
    size: int
    note: str


class SavedCosignature(Struct, forbid_unknown_fields=True):
    size: Annotated[int, Meta(ge=1, lt=1 << 53)]
    witness: str
    line: str


class SavedAttachment(Struct, forbid_unknown_fields=True):
    """Whose it is and who may read it are not saved: a restore takes them from the log."""

    name: str
    salt: Annotated[bytes, Meta(min_length=SALT_BYTES, max_length=SALT_BYTES)]
    content: bytes


def _checkpoints(snapshot: Snapshot) -> Iterator[SavedCheckpoint]:
    for first in range(1, snapshot.size + 1, ROWS_PER_QUERY):
        query = select(checkpoints).where(checkpoints.c.size.between(first, first + ROWS_PER_QUERY - 1))
        yield from (SavedCheckpoint(*row) for row in snapshot.connection.execute(query.order_by("size")).all())


def _attachments(snapshot: Snapshot) -> Iterator[SavedAttachment]:
    """One in memory at a time."""
    query, after = select(attachments.c.digest).order_by("digest").limit(ROWS_PER_QUERY), ""
    while digests := snapshot.connection.scalars(query.where(attachments.c.digest > after)).all():
        for after in digests:
            stored = snapshot.attachment(after)
            if stored is None or stored.attachment.digest != after:
                message = f"The stored attachment {after} does not match its digest."
                raise refusal("damaged_log", message, "Check the disk. Restore an earlier backup, or erase that file.")
            yield SavedAttachment(stored.attachment.name, stored.attachment.salt, stored.attachment.content)


def write_backup(snapshot: Snapshot, target: Path, progress: Progress | None = None) -> Manifest:
    """A snapshot holds no lock, so the ledger goes on serving and appending."""

    def leaves() -> Iterator[bytes]:
        for leaf in snapshot.leaves():
            yield leaf
            if progress:
                progress(1)

    encode = msgspec.json.encode
    cosigned = snapshot.connection.execute(select(cosignatures).order_by("size", "witness")).all()
    with replacing(target) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        Path(file.name).chmod(0o600)  # it holds private details

        def write(name: str, lines: Iterable[bytes]) -> int:
            count = 0
            with archive.open(name, "w", force_zip64=True) as member:
                for line in lines:
                    member.write(line + b"\n")
                    count += 1
            return count

        archive.writestr(CHECKPOINT_FILE, snapshot.checkpoint())
        manifest = Manifest(
            snapshot.settings.revision,
            write(ENTRIES_FILE, leaves()),
            write(CHECKPOINTS_FILE, map(encode, _checkpoints(snapshot))),
            write(COSIGNATURES_FILE, (encode(SavedCosignature(*row)) for row in cosigned)),
            write(ATTACHMENTS_FILE, map(encode, _attachments(snapshot))),
            write(TRIPS_FILE, map(encode, TripTable(snapshot.connection).all_rows())),
        )
        if secret := kept_secret(snapshot.connection):
            write(LABEL_SECRET_FILE, [encode(secret)])
        write(MANIFEST_FILE, [encode(manifest)])
    return manifest


def damaged(message: str) -> RefusedError:
    return refusal("damaged_backup", message, "Nothing was restored. Use another copy of what `cerna backup` wrote.")


@contextmanager
def _reading(what: object) -> Iterator[None]:
    try:
        yield
    except KeyError:
        raise damaged(f"It has no {what}; an export is not a backup.") from None
    except (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error) as error:
        raise damaged(f"Cannot read {what}: {getattr(error, 'strerror', None) or error}.") from None


class Backup:
    def __init__(self, path: Path) -> None:
        self.path = path
        manifests = list(self.rows(MANIFEST_FILE, Manifest))
        if len(manifests) != 1:
            raise damaged(f"{MANIFEST_FILE} is not one line.")
        self.manifest = manifests[0]
        if not FIRST_REVISION <= self.manifest.v <= NEWEST_REVISION:
            message = f"The backup has format {self.manifest.v}; this release knows up to {NEWEST_REVISION}."
            raise refusal("unknown_version", message, "Use a newer release of Cerna.")

    def names(self) -> list[str]:
        with _reading("it as a zip"), zipfile.ZipFile(self.path) as archive:
            return archive.namelist()

    def label_secret(self) -> bytes | None:
        if LABEL_SECRET_FILE not in self.names():
            return None
        with _reading(LABEL_SECRET_FILE):
            return msgspec.json.decode(next(self.lines(LABEL_SECRET_FILE), b""), type=bytes)

    def lines(self, name: str) -> Iterator[bytes]:
        with _reading("it as a zip"):
            archive = zipfile.ZipFile(self.path)
        with archive, _reading(name), archive.open(name) as member:
            while line := member.readline(MAX_LINE_BYTES):
                yield line.removesuffix(b"\n")

    def rows(self, name: str, struct: type[S]) -> Iterator[S]:
        with _reading(name):
            yield from map(msgspec.json.Decoder(struct).decode, self.lines(name))
