"""footprint."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from cerna.cli.app import Json, Lot, Reader, Server, app


@app.command()
def footprint(
    lot: Lot,
    potentials: Annotated[Literal["ar5", "ipcc2007"], typer.Option(help="The 100-year warming potentials.")] = "ar5",
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write it as a PDF.")] = None,
    language: Annotated[Literal["gl", "es", "en"], typer.Option(help="The language of its text.")] = "en",
    reader: Reader = None,
    server: Server = None,
    as_json: Json = False,
) -> None:
    """Show a lot's climate footprint and its data quality.

    It follows the Product Environmental Footprint for one impact category, and is not a full PEF study.
    """
    from cerna.cli.output import print_json, print_table, say
    from cerna.cli.session import connect
    from cerna.ledger.footprint.result import product_footprint
    from cerna.ledger.footprint.wording import in_words
    from cerna.ledger.replay.records import Batch

    if out and out.suffix.lower() != ".pdf":
        raise typer.BadParameter("the name must end in .pdf", param_hint="--out")
    with connect(server, reader) as session:
        code, query = session.batch_code(lot), {"potentials": potentials, "language": language}
        result = session.read(
            f"/batches/{code}/footprint",
            lambda now: product_footprint(now.state, now.state.need(Batch, code), potentials, language),
            **query,
        )
        if out:
            from cerna.ledger.reports.footprint import render_footprint

            session.save(
                f"/batches/{code}/footprint.pdf",
                lambda now: render_footprint(
                    product_footprint(now.state, now.state.need(Batch, code), potentials, language),
                    now.checkpoint(),
                    session.home.base_url,
                    language,
                ),
                out,
                **query,
            )
    if as_json:
        print_json(result)
    elif out:
        say(f"Wrote {out}.")
    else:
        worded = in_words(result, language)
        say(worded["title"], "bold")
        say(worded["subject"])
        for section in worded["sections"]:
            say()
            if section["rows"]:
                first, *others = section["header"]
                print_table(section["title"], [first, *(f">{other}" for other in others)], section["rows"])
            else:
                say(section["title"], "bold")
            for remark in section["remarks"]:
                say(remark)
