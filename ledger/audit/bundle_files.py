"""An evidence bundle on disk: some entries of a log, their proofs and files, and a manifest that the ledger signs."""

import lzma
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from hashlib import sha256
from pathlib import Path, PurePosixPath
from typing import IO, Literal

from msgspec import Struct

from cerna.ledger.log.entry import MAX_ENTRY_BYTES
from cerna.ledger.log.handover import Handover
from cerna.ledger.log.statement import Statement
from cerna.ledger.problems import refusal

BUNDLE_VERSION = 1
VERSION_WITH_STAND_INS = 2
MANIFEST_FILE = "bundle.json"
SIGNATURE_FILE = "bundle.sig"
PROOFS_FILE = "proofs.jsonl"
FILES_FOLDER = "files"
MAX_MANIFEST_BYTES = 64 * 1024 * 1024

_UNREADABLE = (OSError, EOFError, KeyError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)
_ADDED_BY_DESKTOPS = re.compile(r"\..*|thumbs\.db|desktop\.ini", re.IGNORECASE)

Figures = dict[str, str | int | None]


class BundledFile(Struct, frozen=True):
    digest: str
    name: str
    salt: bytes

    @property
    def path(self) -> str:
        """Safe on any system, whatever name its author gave it."""
        plain = unicodedata.normalize("NFKD", f"{self.digest[:16]}-{self.name[-80:]}").encode("ascii", "ignore")
        return f"{FILES_FOLDER}/{re.sub(r'[^A-Za-z0-9.-]', '_', plain.decode()).rstrip('.')}"


class StandIn(Struct, frozen=True):
    """The ledger's word for an entry that it withheld from whoever asked for the bundle."""

    index: int
    recorded: str
    chains: dict[str, str]
    leaf_hash: bytes
    statement: Statement


class Manifest(Struct, frozen=True, omit_defaults=True):
    v: int
    kind: Literal["batch", "project"]
    code: str
    root: bytes  # of the checkpoint
    entries: list[int]
    figures: Figures
    files: list[BundledFile]
    handovers: list[Handover]
    stand_ins: tuple[StandIn, ...] = ()


def signed_message(manifest: bytes) -> bytes:
    """No checkpoint can begin so, since an origin has no space."""
    return f"cerna bundle v1\n{sha256(manifest).hexdigest()}\n".encode()


class BundleFiles:
    """A zip or the folder that it was unpacked to. Nothing is read past a stated size."""

    def __init__(self, root: Path | zipfile.Path) -> None:
        self.root = root

    @contextmanager
    def _open(self, name: str) -> Iterator[IO[bytes]]:
        try:
            with (self.root / name).open("rb") as file:
                yield file
        except _UNREADABLE as error:
            why = "it is not there" if isinstance(error, FileNotFoundError | KeyError) else error
            raise refusal("unreadable", f"Cannot read {name} in the bundle: {why}.", "Get a fresh copy.") from None

    def read(self, name: str, most_bytes: int) -> bytes:
        """A longer file comes back cut, one byte over the limit, and so fails its check."""
        with self._open(name) as file:
            return file.read(most_bytes + 1)

    def lines(self, name: str) -> Iterator[bytes]:
        with self._open(name) as file:
            while line := file.readline(MAX_ENTRY_BYTES):
                yield line.removesuffix(b"\n")

    def file_paths(self) -> set[str]:
        folder = self.root / FILES_FOLDER
        names = [each.name for each in folder.iterdir()] if (folder.exists() and folder.is_dir()) else []
        return {f"{FILES_FOLDER}/{name}" for name in names if not _ADDED_BY_DESKTOPS.fullmatch(name)}


@contextmanager
def open_bundle(path: Path) -> Iterator[BundleFiles | None]:
    """None if there is no bundle at that path."""
    with ExitStack() as stack:
        root: Path | zipfile.Path | None = None
        try:
            if (path / MANIFEST_FILE).is_file():
                root = path
            elif path.is_file():
                archive = stack.enter_context(zipfile.ZipFile(path))
                names = archive.namelist()
                found = [name for name in names if PurePosixPath(name).name == MANIFEST_FILE]
                # With two members of one name, a person might open one and the audit the other.
                if len(found) == 1 and len(set(names)) == len(names):
                    root = zipfile.Path(archive, found[0].removesuffix(MANIFEST_FILE))
        except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
            root = None
        yield None if root is None else BundleFiles(root)
