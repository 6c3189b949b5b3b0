"""footprint."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from cerna.cli.app import Json, Reader, Server, app


@app.command()
def footprint(
    lot: Annotated[
        str | None, typer.Argument(metavar="LOT", help="A lot's name, PARTY/LOT, or the code on its label.")
    ] = None,
    year: Annotated[
        int | None, typer.Option(min=1990, max=9998, metavar="YYYY", help="Instead of a lot: a company's whole year.")
    ] = None,
    company: Annotated[str | None, typer.Option(metavar="PARTY", help="With --year; by default, --as.")] = None,
    factors: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own impacts per unit, for all 16 categories.")
    ] = None,
    blank: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write that table to fill in, as .xlsx or .csv, and stop.")
    ] = None,
    potentials: Annotated[Literal["ar5", "ipcc2007"], typer.Option(help="The 100-year warming potentials.")] = "ar5",
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a .pdf, or the inventory as .xlsx.")] = None,
    language: Annotated[Literal["gl", "es", "en"], typer.Option(help="The language of its text.")] = "en",
    reader: Reader = None,
    server: Server = None,
    as_json: Json = False,
) -> None:
    """Show a lot's or a company's footprint, with its inventory.

    It follows the Environmental Footprint, and is not a full PEF study. Without --factors it covers climate change.
    """
    from cerna.cli.footprints import Asked, report_company, report_lot, write_blank
    from cerna.cli.session import connect

    for path, suffixes, option in ((out, (".pdf", ".xlsx"), "--out"), (blank, (".xlsx", ".csv"), "--blank")):
        if path and path.suffix.lower() not in suffixes:
            raise typer.BadParameter(f"the name must end in {' or '.join(suffixes)}", param_hint=option)
    if blank:
        write_blank(blank, language)
        return
    asked, party = Asked(factors, out, language, as_json), company or reader
    if lot and not (year or company):
        with connect(server, reader) as session:
            report_lot(session, lot, potentials, asked)
    elif year and party and not lot:
        with connect(server, reader) as session:
            report_company(session, party, year, asked)
    else:
        raise typer.BadParameter("name a lot, or give --year with --as or --company", param_hint="LOT")
