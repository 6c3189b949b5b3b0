"""A period's volume balance, with every document behind it, for a chain-of-custody auditor."""

import datetime
from decimal import Decimal

from cerna.ledger.problems import refusal
from cerna.ledger.reports.documents.document import Cell, Document, Edition
from cerna.ledger.views.books.balance import Period
from cerna.ledger.views.books.tables import Table, Value, balance_tables, say

MAX_MOVEMENTS_PRINTED = 12_000

# The relative width of each column; a negative one is aligned right.
_VOLUME_WIDTHS = (15, 13, -10, -10, -11, -10, -10, -10, -10)
_YIELD_WIDTHS = (16, 14, 14, -7, -11, -12, -14, -13)
_DOCUMENT_WIDTHS = {
    "date": 11,
    "entry": -8,
    "ref": 9,
    "counterparty": 15,
    "lot": 21,
    "product": 12,
    "claim": 12,
    "heading": 12,
    "volume_m3": -9,
}


def _cell(document: Document, value: Value) -> Cell:
    if isinstance(value, datetime.date):
        return document.day(str(value))
    return document.number(value, 3) if isinstance(value, Decimal) else "" if value is None else str(value)


def _add(document: Document, key: str, table: Table, widths: tuple[int, ...]) -> None:
    if table.rows:
        document.heading(f"balance.{key}")
        columns = [(">" * (width < 0) + title, abs(width)) for title, width in zip(table.headers, widths, strict=True)]
        document.table(columns, ([_cell(document, value) for value in row] for row in table.rows))


def balance_document(edition: Edition, period: Period) -> Document:
    if len(period.movements) > MAX_MOVEMENTS_PRINTED:
        message = f"The period has {len(period.movements):,} movements, and a PDF lists {MAX_MOVEMENTS_PRINTED:,}."
        raise refusal("too_many_movements", message, "Ask for a shorter period, or for the .xlsx.")
    language = edition.language
    party = period.party
    document = Document(edition, "balance.title", "balance.basis", party.name, "/app#/books/balance")
    document.own_words = {"methodology": say("custody", language), "legal_registry": say("no_conformity", language)}
    volumes, yields, documents = balance_tables(period, language, list(_DOCUMENT_WIDTHS))
    document.heading("balance.company")
    document.fields(
        {
            "company": party.name,
            "cif": edition.reader.tax_id(party),
            "custody_certificate": party.details.get("custody_certificate"),
            "balance_period": f"{document.day(period.period_from)} – {document.day(period.period_to)}",
        }
    )
    _add(document, "volumes", volumes, _VOLUME_WIDTHS)
    document.remark(say("adds_up" if volumes.rows else "no_movements", language))
    _add(document, "yields", yields, _YIELD_WIDTHS)
    _add(document, "documents", documents, tuple(_DOCUMENT_WIDTHS.values()))
    document.heading("balance.certificates")
    certificates = {code for each in period.movements for code in period.book.certificates(each.parcel)}
    document.paragraph(", ".join(sorted(certificates)) or None)
    return document
