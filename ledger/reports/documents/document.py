"""A document as data: its heading, its blocks, and the checkpoint that it was made from."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, Literal

from msgspec import Struct

from cerna.ledger.language.formatting import number
from cerna.ledger.language.words import term, text
from cerna.ledger.log.canonical import to_base64
from cerna.ledger.log.checkpoint import read_checkpoint
from cerna.ledger.reports.typesetting import qr_svg, typeset
from cerna.ledger.store.snapshot import Snapshot
from cerna.ledger.views.access import ANYONE, Reader

MAX_VALUES_LISTED = 12

Tone = Literal["good", "warning", "bad"]


class Code(Struct, frozen=True):
    """Set in fixed width, for copying letter by letter."""

    code: str


Cell = str | Code | None  # None is printed as "not stated"


class Edition(Struct, frozen=True):
    """What any document is made from."""

    snapshot: Snapshot
    base_url: str
    language: str
    today: str
    reader: Reader = ANYONE


class Document:
    """Collects blocks in reading order. Methods take keys of the `documents` catalogue wherever they take a `key`."""

    def __init__(self, edition: Edition, title_key: str, basis_key: str, subject: str, path: str) -> None:
        self.language, self.today = edition.language, edition.today
        self.title, self.basis, self.subject = self.say(title_key), self.say(basis_key), subject
        self.url, self.note = edition.base_url.rstrip("/") + path, edition.snapshot.checkpoint()
        self.snapshot = edition.snapshot
        self.is_draft = False
        self.own_words: dict[str, str] = {}  # in place of the usual ones around the blocks
        self.blocks: list[dict[str, Any]] = []

    def say(self, key: str, /, **values: object) -> str:
        return text(f"documents.{key}", self.language, **values)

    def say_shared(self, key: str, /, **values: object) -> str:
        """Words about a project's life, which the portal and the desk use too."""
        return text(f"app_lifetime.{key}", self.language, **values)

    def term(self, field: str, value: str | None) -> str | None:
        return None if value is None else term(field, value, self.language)

    def number(self, value: Decimal | str | int | None, places: int | None = None, unit: str = "") -> str | None:
        if value is None:
            return None
        figure = number(value, self.language, places).replace("-", "−")
        return f"{figure}\xa0{unit}" if unit else figure

    def percent(self, fraction: Decimal | str) -> str | None:
        return self.number(100 * Decimal(fraction), unit="%")

    @staticmethod
    def day(iso_date: str | None) -> str | None:
        """dd/mm/yyyy, as Annex IV asks."""
        return iso_date and "/".join(reversed(iso_date[:10].split("-")))

    def yes_no(self, answer: object) -> str:
        return self.say("yes" if answer else "no")

    def listed(self, values: Iterable[str | None], joint: str = ", ") -> str | None:
        distinct = list(dict.fromkeys(filter(None, values)))
        more = len(distinct) - MAX_VALUES_LISTED
        rest = [self.say("and_more", count=self.number(more))] if more > 0 else []
        return joint.join(distinct[:MAX_VALUES_LISTED] + rest) or None

    def _add(self, kind: str, **content: object) -> None:
        self.blocks.append({"kind": kind, **content})

    def heading(self, key: str, label: str = "", level: int = 2) -> None:
        self._add("heading", text=self.say(key), label=label, level=level)

    def paragraph(self, words: str | None) -> None:
        self._add("paragraph", text=words)

    def remark(self, words: str) -> None:
        self._add("remark", text=words)

    def notice(self, words: str, tone: Tone = "warning") -> None:
        self._add("notice", text=words, tone=tone)

    def highlights(self, *figures: tuple[str, str | None]) -> None:
        self._add("highlights", items=[(self.say(key), value) for key, value in figures])

    def table(
        self, columns: Sequence[tuple[str, int]], rows: Iterable[Sequence[Cell]], *, strong: Sequence[int] = ()
    ) -> None:
        """Columns are (title, relative width), and a title that begins with `>` is aligned right."""
        self._add(
            "table",
            header=[title.removeprefix(">") for title, _ in columns],
            right=[title.startswith(">") for title, _ in columns],
            widths=[width for _, width in columns],
            rows=list(rows),
            strong=strong,
        )

    def columns(self, *columns: tuple[str, int]) -> list[tuple[str, int]]:
        """The same, from keys under `column`."""
        return [(">" * key.startswith(">") + self.say(f"column.{key.lstrip('>')}"), width) for key, width in columns]

    def fields(self, values: dict[str, Cell], numbered: str | None = None, first: int = 1, **blanks: object) -> None:
        """A form's fields, by their keys under `field`. With `numbered="2."` they are 2.1, 2.2 and so on."""
        rows = [
            (f"{numbered}{place}. " * (numbered is not None) + self.say(f"field.{key}", **blanks), value)
            for place, (key, value) in enumerate(values.items(), first)
        ]
        self.table(self.columns(("field", 38), ("description", 62)), rows)

    def declaration(self, key: str, party: str) -> None:
        """Left blank for a person to complete: people's names never come from the ledger."""
        self._add("declaration", text=self.say(key, party=party), lines=[self.say("place_date"), self.say("signature")])

    def render(self) -> bytes:
        checkpoint = read_checkpoint(self.note)
        keys = ("methodology", "not_stated", "legal_registry", "draft", "page", "source.title")
        source = {"root": Code(to_base64(checkpoint.root)), "url": Code(self.url)}
        made_from = {"origin": checkpoint.origin, "size": self.number(checkpoint.size), "day": self.day(self.today)}
        data = {
            "language": self.language,
            "title": self.title,
            "basis": self.basis,
            "subject": self.subject,
            "date": [int(part) for part in self.today.split("-")],
            "is_draft": self.is_draft,
            "blocks": self.blocks,
            "url": self.url,
            "qr": qr_svg(self.url),
            "words": {key: self.say(key) for key in (*keys, "source.check", "source.attachment")} | self.own_words,
            "footer": self.say("source.footer", **made_from),
            "source": [(self.say(f"source.{key}"), value) for key, value in source.items()],
            "note": self.note,
            "note_bytes": list(self.note.encode()),
        }
        return typeset("document", data)
