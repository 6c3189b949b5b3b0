"""report: the group of documents, and the verifier's workbook."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from cerna.cli.app import ProjectName, Reader, Server, app

report = typer.Typer(help="Write a project's documents and workbook.", no_args_is_help=True, rich_markup_mode=None)
app.add_typer(report, name="report")


@report.command()
def workbook(
    project: ProjectName,
    out: Annotated[Path, typer.Option(metavar="FILE.xlsx", help="Where to write it.")],
    language: Annotated[Literal["gl", "es", "en"], typer.Option(help="The language of its text.")] = "en",
    reader: Reader = None,
    server: Server = None,
) -> None:
    """Write the verifier's workbook: Annex III in live formulas."""
    from cerna.cli.output import say
    from cerna.cli.session import connect
    from cerna.ledger.replay.records import Project
    from cerna.ledger.reports.workbook.project import project_workbook

    if out.suffix.lower() != ".xlsx":
        raise typer.BadParameter("A workbook's name ends in .xlsx.", param_hint="--out")
    with connect(server, reader) as session:
        code = session.project_code(project)
        session.save(
            f"/projects/{code}/workbook",
            lambda now: project_workbook(now, now.state.need(Project, code), language),
            out,
            language=language,
        )
    say(f"Wrote {out}.")
