"""An export on disk: `checkpoint` and `entries.jsonl`, in a folder or a zip."""

import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, cast

from cerna.ledger.files import replacing
from cerna.ledger.log.checkpoint import MAX_NOTE_BYTES, CheckpointError, VerifierKey, read_checkpoint
from cerna.ledger.log.entry import MAX_ENTRY_BYTES
from cerna.ledger.problems import RefusedError, refusal

CHECKPOINT_FILE = "checkpoint"
ENTRIES_FILE = "entries.jsonl"
READ_BUFFER_BYTES = 256 * 1024
MAX_ZIP_EXPANSION = 100  # signatures and hashes keep a real log under 10


def write_export(target: Path, checkpoint: str, leaves: Iterable[bytes]) -> None:
    lines = (leaf + b"\n" for leaf in leaves)
    if target.suffix.lower() == ".zip":
        with replacing(target) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(CHECKPOINT_FILE, checkpoint)
            with archive.open(ENTRIES_FILE, "w", force_zip64=True) as member:
                member.writelines(lines)
        return
    with replacing(target / CHECKPOINT_FILE) as note, replacing(target / ENTRIES_FILE) as entries:
        note.write(checkpoint.encode())
        entries.writelines(lines)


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

    def claimed_size(self) -> int | None:
        """Unchecked: only good for sizing a progress bar."""
        try:
            return read_checkpoint(self.checkpoint()).size
        except (CheckpointError, RefusedError):
            return None

    def lines(self) -> Iterator[bytes]:
        """Each line with its newline, if it has one. An overlong line comes in pieces, and so fails."""
        with self._open(ENTRIES_FILE) as file:
            yield from iter(partial(file.readline, MAX_ENTRY_BYTES), b"")
