"""export."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from cerna.cli.app import Reader, Server, app

FormatName = Literal["log", "epcis", "plots", "passport", "lcax", "bundle", "stock", "events", "credits", "serials"]


@app.command()
def export(
    out: Annotated[Path, typer.Option(metavar="PATH", help="The file to write; for the log, a folder or .zip.")],
    format_name: Annotated[
        FormatName,
        typer.Option(
            "--format",
            help="log: for an audit. epcis: EPCIS 2.0. plots: GeoJSON for EUDR. passport: a signed credential. "
            "lcax: A1–A5 for building-LCA tools. "
            "bundle: evidence, as .zip. stock, events, credits, serials: .csv or .xlsx.",
        ),
    ] = "log",
    project: Annotated[str | None, typer.Option(metavar="NAME", help="Only this project and its timber.")] = None,
    lot: Annotated[str | None, typer.Option(metavar="NAME", help="Only this lot and its history.")] = None,
    language: Annotated[
        Literal["gl", "es", "en"],
        typer.Option(help="A table's headers; gl and es write CSV as 1234,5 with semicolons."),
    ] = "es",
    after: Annotated[
        int | None,
        typer.Option(min=0, metavar="SIZE", help="Only the log's entries after this many, for `cerna audit --state`."),
    ] = None,
    witness: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY", help="End the log at this witness's newest cosignature; repeatable."),
    ] = None,
    reader: Reader = None,
    server: Server = None,
) -> None:
    """Write the log, EPCIS, plots, passports, evidence or tables."""
    from cerna.cli.auditing import witness_keys
    from cerna.cli.output import progress_bar, say
    from cerna.cli.session import connect

    if project is not None and lot is not None:
        raise typer.BadParameter("give --project or --lot, not both", param_hint="--lot")
    if format_name == "log":
        if project is not None or lot is not None:
            raise typer.BadParameter("for one lot or project, use bundle", param_hint="--format")
        witnesses = witness_keys(witness)
        with (
            connect(server, reader) as session,
            progress_bar("Exporting", session.about()["size"] - (after or 0)) as advance,
        ):
            session.export(out, advance, after or 0, witnesses)
    elif after is not None or witness:
        raise typer.BadParameter("--after and --witness go only with the log", param_hint="--format")
    else:
        from cerna.cli.exporting import export_name, warn_of_missing_plots, write_export_file

        name = export_name(format_name, out, project, lot)
        with connect(server, reader) as session:
            write_export_file(session, name, out, project, lot, language)
        if format_name == "plots":
            warn_of_missing_plots(out)
    check = f" Check it with: cerna audit {out} --key KEY{' --state DIR' if after else ''}"
    say(f"Wrote {out}." + (check if format_name in ("log", "bundle") else ""))
