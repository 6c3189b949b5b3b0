"""report: the group of documents, and the verifier's workbook."""

import typer

from cerna.cli.app import app

report = typer.Typer(help="Write a project's documents and workbook.", no_args_is_help=True, rich_markup_mode=None)
app.add_typer(report, name="report")
