"""A period's volume balance as a workbook: what it covers, its volumes, its yields and its documents."""

import datetime
import io

from cerna.ledger.exports.spreadsheets import Cell, write_sheets
from cerna.ledger.language.words import text
from cerna.ledger.views.books.balance import Period
from cerna.ledger.views.books.tables import balance_tables, say


def balance_workbook(period: Period, language: str) -> bytes:
    party = period.party
    about: list[list[Cell]] = [
        [text("documents.field.company", language), party.name],
        [text("documents.field.custody_certificate", language), party.details.get("custody_certificate")],
        [say("from", language), datetime.date.fromisoformat(period.period_from)],
        [say("to", language), datetime.date.fromisoformat(period.period_to)],
        [say("adds_up", language)],
        [say("no_conformity", language)],
    ]
    headers = [text(f"documents.column.{name}", language) for name in ("field", "description")]
    sheets = [(table.title, table.headers, table.rows) for table in balance_tables(period, language)]
    file = io.BytesIO()
    write_sheets(file, [*sheets, (text("documents.balance.company", language), headers, about)])
    return file.getvalue()
