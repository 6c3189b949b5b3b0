"""Imported once by the process that writers are forked from, so that each starts in milliseconds."""

import importlib

from cerna.ledger.carbon.methodology import CURRENT_VERSION, load_methodology
from cerna.ledger.discovery import load_modules
from cerna.ledger.store.record_table import records_layout

for name in (
    *("pytest", "tests.support.writers", "sqlalchemy.dialects.sqlite", "sqlalchemy.dialects.postgresql", "psycopg"),
    *("cerna.cli.session", "cerna.cli.writing", "cerna.ledger.store.ledger", "cerna.ledger.formats.sheets.reader"),
):
    importlib.import_module(name)
load_modules("cerna.cli.commands")
load_methodology(CURRENT_VERSION)
records_layout()
