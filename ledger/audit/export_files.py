"""An export on disk: `checkpoint` and `entries.jsonl`, in a folder or a zip. A part also has `after`."""

import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO, Any, cast

from cerna.ledger.files import replacing
from cerna.ledger.log.canonical import MAX_INTEGER, from_base64, to_base64
from cerna.ledger.log.checkpoint import MAX_NOTE_BYTES, CheckpointError, VerifierKey, read_checkpoint
from cerna.ledger.log.entry import MAX_ENTRY_BYTES
from cerna.ledger.log.merkle import HASH_BYTES, Frontier
from cerna.ledger.problems import RefusedError, refusal

CHECKPOINT_FILE = "checkpoint"
ENTRIES_FILE = "entries.jsonl"
AFTER_FILE = "after"
LEAVES_PER_PIECE = 200
READ_BUFFER_BYTES = 256 * 1024
MAX_ZIP_EXPANSION = 100  # signatures and hashes keep a real log under 10


class _Spool(io.RawIOBase):
    """Collects what a zip writes, for it to be passed on."""

    def __init__(self) -> None:
        self.pieces: list[bytes] = []

    def write(self, data: Any) -> int:
        self.pieces.append(bytes(data))
        return len(data)

    def take(self) -> bytes:
        pieces, self.pieces = self.pieces, []
        return b"".join(pieces)


def _after_text(after: Frontier) -> str:
    return "".join(f"{line}\n" for line in (after.size, *map(to_base64, after.hashes)))


def zipped_export(checkpoint: str, leaves: Iterable[bytes], after: Frontier | None = None) -> Iterator[bytes]:
    """The zip's bytes as they are made, so that a download of any length begins at once."""
    spool = _Spool()
    with zipfile.ZipFile(spool, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(CHECKPOINT_FILE, checkpoint)
        if after and after.size:
            archive.writestr(AFTER_FILE, _after_text(after))
        with archive.open(ENTRIES_FILE, "w", force_zip64=True) as member:
            remaining = iter(leaves)
            while some := list(islice(remaining, LEAVES_PER_PIECE)):
                member.write(b"\n".join([*some, b""]))
                yield spool.take()
    yield spool.take()


def write_export(target: Path, checkpoint: str, leaves: Iterable[bytes], after: Frontier | None = None) -> None:
    """`after` is the tree of the entries that a part leaves out."""
    if target.suffix.lower() == ".zip":
        with replacing(target) as file:
            file.writelines(zipped_export(checkpoint, leaves, after))
        return
    with replacing(target / CHECKPOINT_FILE) as note, replacing(target / ENTRIES_FILE) as entries:
        note.write(checkpoint.encode())
        entries.writelines(leaf + b"\n" for leaf in leaves)
    if after and after.size:
        with replacing(target / AFTER_FILE) as file:
            file.write(_after_text(after).encode())
    else:
        (target / AFTER_FILE).unlink(missing_ok=True)


def read_note(file: IO[bytes]) -> str:
    return file.read(MAX_NOTE_BYTES + 1).decode(errors="replace")


def read_verifier_key(text_or_path: str) -> VerifierKey:
    try:
        return VerifierKey.parse(text_or_path)
    except CheckpointError as not_a_key:
        try:
            with Path(text_or_path).open("rb") as file:
                data = file.read(MAX_NOTE_BYTES)
        except (OSError, ValueError):
            raise not_a_key from None
    # PowerShell's `>` writes UTF-16.
    encoding = "utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    return VerifierKey.parse(data.decode(encoding, errors="replace"))


class Export:
    def __init__(self, path: Path) -> None:
        self.path = path

    @contextmanager
    def _open(self, name: str) -> Iterator[IO[bytes]]:
        try:
            if self.path.is_file():
                with zipfile.ZipFile(self.path) as archive, archive.open(self._member(archive, name)) as member:
                    yield io.BufferedReader(cast(io.RawIOBase, member), READ_BUFFER_BYTES)  # its own lines are slow
            else:
                with (self.path / name).open("rb", READ_BUFFER_BYTES) as file:
                    yield file
        except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
            message = f"Cannot read {name} in {self.path}: {getattr(error, 'strerror', None) or error}."
            raise refusal("unreadable", message, "Give the folder or .zip that `cerna export` wrote.") from None

    def _member(self, archive: zipfile.ZipFile, name: str) -> zipfile.ZipInfo:
        # People zip the folder as often as its contents.
        found = [member for member in archive.infolist() if PurePosixPath(member.filename).name == name]
        if len(found) != 1:
            raise zipfile.BadZipFile(f"the zip holds {len(found)} such files")
        if found[0].file_size > MAX_ZIP_EXPANSION * self.path.stat().st_size:
            raise zipfile.BadZipFile(f"it unpacks to over {MAX_ZIP_EXPANSION} times the zip's size")
        return found[0]

    def checkpoint(self) -> str:
        with self._open(CHECKPOINT_FILE) as file:
            return read_note(file)

    def _is_part(self) -> bool:
        if not self.path.is_file():
            return (self.path / AFTER_FILE).exists()
        with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(self.path) as archive:
            return any(PurePosixPath(name).name == AFTER_FILE and name[-1] != "/" for name in archive.namelist())
        return False

    def after(self) -> Frontier:
        """The tree of the entries that it claims to follow: empty, unless it is a part."""
        if not self._is_part():
            return Frontier()
        with self._open(AFTER_FILE) as file, suppress(ValueError):
            size, *hashes = read_note(file).removeprefix("\ufeff").split()
            if 0 <= int(size) <= MAX_INTEGER and int(size).bit_count() == len(hashes):
                return Frontier(int(size), [from_base64(each, HASH_BYTES) for each in hashes])
        message = f"The file `{AFTER_FILE}` in {self.path} is not a size and its tree's hashes."
        raise refusal("unreadable", message, "Export it again.")

    def claimed_size(self) -> int | None:
        """Unchecked: only good for sizing a progress bar."""
        try:
            return read_checkpoint(self.checkpoint()).size
        except (CheckpointError, RefusedError):
            return None

    def claimed_entries(self) -> int | None:
        """How many lines it should have. Unchecked too."""
        size = self.claimed_size()
        with suppress(RefusedError):
            return size and size - self.after().size
        return None

    def line_of(self, index: int) -> int | None:
        """Where an entry stands in the file, from 1; None if a part leaves it out."""
        first = self.after().size
        return index - first + 1 if index >= first else None

    def lines(self) -> Iterator[bytes]:
        """Each line with its newline, if it has one. An overlong line comes in pieces, and so fails."""
        with self._open(ENTRIES_FILE) as file:
            yield from iter(partial(file.readline, MAX_ENTRY_BYTES), b"")

    def leaves(self) -> Iterator[bytes]:
        """A line without its newline becomes an empty leaf, which no valid log has."""
        return (line[:-1] if line.endswith(b"\n") else b"" for line in self.lines())
