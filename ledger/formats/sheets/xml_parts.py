"""Streams the XML inside an .xlsx or .ods file."""

import io
import zipfile
import zlib
from collections.abc import Callable
from xml.parsers import expat

from cerna.ledger.formats.sheets.cells import Limits, damaged, too_large
from cerna.ledger.problems import refusal

MAX_PARTS = 10_000
MAX_DEPTH = 64
MAX_PACKING_RATIO = 400  # real workbooks stay near 10 to 100; deflate reaches 1,000

Attributes = dict[str, str]

_CHUNK_BYTES = 1024 * 1024
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError, ValueError)


def _refuse_doctype(*_declared: object) -> None:
    raise refusal("unreadable", "Its XML declares a DOCTYPE, which no workbook does.", "Save it again as .xlsx.")


class Package:
    def __init__(self, data: bytes, limits: Limits) -> None:
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except _ZIP_ERRORS as error:
            raise damaged(error) from None
        if len(self._zip.infolist()) > MAX_PARTS:
            raise too_large(f"It has over {MAX_PARTS:,} parts.")
        self.parts = {part.filename.lower().replace("\\", "/"): part for part in self._zip.infolist()}
        # zipfile never gives more than a part's stated size, so the stated sizes can be trusted.
        self._most_bytes = min(limits.unpacked_bytes, max(MAX_PACKING_RATIO * len(data), 16 * _CHUNK_BYTES))
        self._unpacked_bytes = 0

    def parse(
        self,
        name: str,
        start: Callable[[str, Attributes], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
    ) -> None:
        """Calls back with elements' names less their prefix. No entity can be declared, so none is expanded."""
        part = self.parts.get(name.lower())
        if part is None or part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise damaged(f"{name} is missing, or packed in an unusual way")
        self._unpacked_bytes += part.file_size
        if self._unpacked_bytes > self._most_bytes:
            raise too_large(f"It unpacks to over {self._most_bytes >> 20:,} MiB.")
        path: list[str] = []

        def opened(tag: str, attributes: Attributes) -> None:
            path.append(tag := tag.rpartition(":")[2])
            if len(path) > MAX_DEPTH:
                raise too_large(f"Its XML nests over {MAX_DEPTH} deep.")
            start(tag, attributes)

        def closed(_tag: str) -> None:
            tag = path.pop()
            if end:
                end(tag)

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_doctype
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = opened, closed, text
        try:
            with self._zip.open(part) as file:
                while chunk := file.read(_CHUNK_BYTES):
                    parser.Parse(chunk)
            parser.Parse(b"", True)
        except (*_ZIP_ERRORS, expat.ExpatError, LookupError, ArithmeticError) as error:
            raise damaged(f"in {name}, {error}") from None

    def elements(self, name: str, *tags: str) -> list[tuple[str, Attributes]]:
        """The wanted elements of a small part, in order."""
        found: list[tuple[str, Attributes]] = []
        self.parse(name, lambda tag, attributes: found.append((tag, attributes)) if tag in tags else None)
        return found
