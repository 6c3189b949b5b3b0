"""A user's file, on disk or inside a zip, and the limits that hold for every reader."""

import codecs
import io
import json
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from lzma import LZMAError
from pathlib import Path, PurePosixPath
from typing import IO, Any

from cerna.ledger.log.attachment import MAX_ATTACHMENT_BYTES
from cerna.ledger.problems import Problem, RefusedError

MAX_FILE_BYTES = 512 * 1024 * 1024  # also what a zip may unpack to
MAX_WHOLE_BYTES = MAX_ATTACHMENT_BYTES  # plots and EPDs, which are read whole
MAX_ZIP_MEMBERS = 10_000
MAX_ZIP_INDEX_BYTES = MAX_ZIP_MEMBERS * 1024
MAX_DEPTH = 64
CHUNK_BYTES = 256 * 1024

SEND_AGAIN = "Export it again from the program that made it."

_NUMBER = re.compile(r"[+-]?([0-9]{1,12}(\.[0-9]{0,40})?|\.[0-9]{1,40})([eE](-[0-9]{1,3}|\+?0{0,2}[0-9]))?")
_MARKS = {codecs.BOM_UTF8: "utf-8-sig", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.-]{1,30})""")
_DAMAGED_ZIP = (zipfile.BadZipFile, zlib.error, LZMAError, EOFError, NotImplementedError, RuntimeError, ValueError)


@dataclass(frozen=True)
class Source:
    name: str
    size_bytes: int
    open: Callable[[], IO[bytes]]
    path: Path | None = None  # where its neighbours are, if it has any

    @classmethod
    def of(cls, name: str, content: bytes) -> "Source":
        return cls(name, len(content), lambda: io.BytesIO(content))

    def refusal(self, cause: str, remedy: str, place: str = "", code: str = "bad_file") -> RefusedError:
        return RefusedError([Problem(code, f"{self.name}{', ' if place else ''}{place}: {cause}", remedy)])

    def chunks(self) -> Iterator[bytes]:
        try:
            with self.open() as file:
                yield from iter(partial(file.read, CHUNK_BYTES), b"")
        except (OSError, *_DAMAGED_ZIP) as error:
            raise self.refusal(f"it cannot be read ({error}).", "Copy it again.", code="unreadable") from None

    def head(self) -> bytes:
        return next(self.chunks(), b"")

    def check_size(self, most_bytes: int) -> None:
        if self.size_bytes > most_bytes:
            raise self.refusal(f"it is over {most_bytes >> 20} MiB.", "Export it in smaller parts.", code="too_large")

    def content(self) -> bytes:
        self.check_size(MAX_WHOLE_BYTES)
        return b"".join(self.chunks())

    def texts(self) -> Iterator[str]:
        """Its text in pieces, decoded as its byte-order mark or XML declaration says, else as UTF-8."""
        encoding, line = encoding_of(self.head()), 1
        decoder = codecs.getincrementaldecoder(encoding)()
        try:
            for chunk in self.chunks():
                text = decoder.decode(chunk)
                line += text.count("\n")
                yield text
            yield decoder.decode(b"", final=True)
        except UnicodeDecodeError as error:
            line += error.object.count(b"\n", 0, error.start)
            name = encoding.removesuffix("-sig").upper()
            raise self.refusal(f"the text is not {name}.", "Save it as UTF-8.", f"line {line}") from None


def encoding_of(head: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    if b"\0" in head[:2]:
        return "utf-16-be" if head[0] == 0 else "utf-16-le"
    declared = match[1].decode().lower() if (match := _DECLARED_ENCODING.match(head)) else ""
    return declared if re.fullmatch(r"iso-8859-([1-9]|1[035])|(windows-|cp)125[0-8]|latin-?1", declared) else "utf-8"


def on_disk(path: Path, name: str | None = None) -> Source:
    """With a `name`, the file is an upload, and whatever lies beside it is none of its business."""
    try:
        size_bytes = path.stat().st_size if path.is_file() else None
    except (OSError, ValueError):
        size_bytes = None
    source = Source(name or path.name, size_bytes or 0, lambda: path.open("rb"), None if name else path)
    if size_bytes is None:
        raise RefusedError([Problem("unreadable", f"There is no file {path}.", "Check its name.")])
    source.check_size(MAX_FILE_BYTES)
    return source


def _index_bytes(file: IO[bytes], size_bytes: int) -> int:
    """The size of a zip's list of files, which zipfile loads whole before the files can be counted."""
    file.seek(max(0, size_bytes - 2**17))
    tail = file.read()
    long_form, short_form = tail.rfind(b"PK\x06\x06"), tail.rfind(b"PK\x05\x06")
    if long_form >= 0 and long_form + 76 == short_form:
        return int.from_bytes(tail[long_form + 40 : long_form + 48], "little")
    return int.from_bytes(tail[short_form + 12 : short_form + 16], "little") if short_form >= 0 else 0


@contextmanager
def unpacked(source: Source) -> Iterator[list[Source]]:
    """The files in a zip, or else the file itself. Nothing is written to disk, and zips inside stay shut."""
    if not source.head().startswith(b"PK"):
        yield [source]
        return
    cause = f"it unpacks to over {MAX_FILE_BYTES >> 20} MiB or {MAX_ZIP_MEMBERS:,} files."
    too_large = source.refusal(cause, "Zip only the files that are needed.", code="too_large")
    with source.open() as file:
        try:
            if _index_bytes(file, source.size_bytes) > MAX_ZIP_INDEX_BYTES:
                raise too_large
            archive = zipfile.ZipFile(file)
        except (OSError, *_DAMAGED_ZIP):
            raise source.refusal("the zip is damaged or cut short.", "Copy it again.") from None
        members = archive.infolist()
        # zipfile stops at a member's stated size, so the sum is a true bound.
        if len(members) > MAX_ZIP_MEMBERS or sum(member.file_size for member in members) > MAX_FILE_BYTES:
            raise too_large
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise source.refusal("the zip uses an unusual compression.", "Unzip it, or zip it again as usual.")
        yield [
            Source(f"{source.name}/{one_line(member.filename)}", member.file_size, partial(archive.open, member))
            for member in members
            if member.file_size and not PurePosixPath(member.filename).name.startswith(".")
        ]


def read_json(source: Source) -> Any:
    source.check_size(MAX_WHOLE_BYTES)
    too_deep = source.refusal(f"it nests over {MAX_DEPTH} deep.", SEND_AGAIN, code="too_large")
    try:
        document = json.loads("".join(source.texts()))
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise source.refusal(f"it is not valid JSON ({error.msg}).", SEND_AGAIN, place) from None
    except ValueError:
        raise source.refusal("it holds a number with thousands of digits.", SEND_AGAIN) from None
    except RecursionError:
        raise too_deep from None
    level = [document] if isinstance(document, dict | list) else []
    for _ in range(MAX_DEPTH):
        inside = (value for each in level for value in (each.values() if isinstance(each, dict) else each))
        level = [value for value in inside if isinstance(value, dict | list)]
    if level:
        raise too_deep
    return document


def decimal_in(value: object) -> Decimal | None:
    """The number that a program wrote, as text or in JSON; None for anything else."""
    text = str(value).strip() if isinstance(value, str | int | float) else ""
    return Decimal(text) if _NUMBER.fullmatch(text) else None


def one_line(value: object, longest: int = 200) -> str:
    """A file's free text, made fit for a cell or a terminal."""
    text = unicodedata.normalize("NFC", str(value)[: 4 * longest]) if isinstance(value, str | int | float) else ""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())[:longest].strip()
