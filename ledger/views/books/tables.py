"""A period's balance, yields and documents as rows in a reader's language, for the workbook and the PDF alike."""

import datetime
from collections.abc import Mapping, Sequence
from decimal import Decimal

from msgspec import Struct

from cerna.ledger.language.words import catalogue, term, text
from cerna.ledger.views.books.balance import FIGURES, Period

Value = str | Decimal | int | datetime.date | None

GROUP_COLUMNS = ("product", "claim", *FIGURES)
YIELD_COLUMNS = ("type", "input_product", "product", "runs", "input_m3", "output_m3", "byproduct_m3", "yield_pct")
DOCUMENT_COLUMNS = (
    *("date", "entry", "type", "ref", "counterparty", "lot", "code"),
    *("product", "claim", "heading", "volume_m3", "certificates", "files"),
)


class Table(Struct, frozen=True):
    title: str
    headers: list[str]
    rows: list[list[Value]]


def say(key: str, language: str) -> str:
    return text(f"app_books.books.{key}", language)


def _value(column: str, value: object, language: str) -> Value:
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, list):
        return ", ".join(value)
    assert isinstance(value, str)
    if column.endswith(("_m3", "_pct")):
        return Decimal(value)
    if column.endswith("product"):
        return " + ".join(term("product", each, language) for each in value.split("+"))
    if column == "claim":
        words = catalogue("app_books", language)
        return " + ".join(words.get(f"books.claim.{each}", each) for each in value.split("+"))
    if column == "heading":
        return say(f"column.{value}_m3", language)
    if column == "date":
        return datetime.date.fromisoformat(value)
    return term("type", value, language) if column == "type" else value


def _table(key: str, columns: Sequence[str], records: Sequence[Mapping[str, object]], language: str) -> Table:
    rows = [[_value(column, record[column], language) for column in columns] for record in records]
    return Table(say(key, language), [say(f"column.{column}", language) for column in columns], rows)


def balance_tables(period: Period, language: str, document_columns: Sequence[str] = DOCUMENT_COLUMNS) -> list[Table]:
    """The volumes, the yields and the documents, in that order."""
    balance = period.balance()
    return [
        _table("volumes", GROUP_COLUMNS, balance["groups"], language),
        _table("yields", YIELD_COLUMNS, balance["yields"], language),
        _table("documents", document_columns, period.listed(period.movements), language),
    ]
