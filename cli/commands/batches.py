"""show, stock and label."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from cerna.cli.app import Json, Lot, Reader, Server, app

if TYPE_CHECKING:
    from cerna.ledger.store.snapshot import Snapshot


@app.command()
def show(
    lot: Lot,
    explain: Annotated[bool, typer.Option("--explain", help="Trace each figure to its formula and factors.")] = False,
    whole: Annotated[bool, typer.Option("--all", help="List every event, however long the history is.")] = False,
    reader: Reader = None,
    server: Server = None,
    as_json: Json = False,
) -> None:
    """Show a lot's history, figures and findings."""
    from cerna.cli.batch_tables import MAX_ROWS_SHOWN, print_batch, print_explanation
    from cerna.cli.output import print_json, say
    from cerna.cli.session import connect
    from cerna.ledger.replay.records import Batch
    from cerna.ledger.views.batches import BatchView, batch_view
    from cerna.ledger.views.explanation import explain_batch
    from cerna.ledger.views.history import STEPS_IN_AN_ANSWER, history

    def locally(now: "Snapshot") -> BatchView:
        found = now.state.need(Batch, code)
        told = history(now.state, found, None if whole or as_json else STEPS_IN_AN_ANSWER)
        return batch_view(now.state, found, now.leaves_at, told=told)

    with connect(server, reader) as session:
        code, explanation = session.batch_code(lot), []
        route = f"/batches/{code}"
        batch = session.read(route, locally, **({} if as_json and not whole else {"whole": str(whole).lower()}))
        if explain:
            explanation = session.read(
                f"{route}/explanation", lambda now: explain_batch(now.state, now.state.need(Batch, code))
            )
    if as_json:
        print_json({**batch, "explanation": explanation} if explain else batch)
    else:
        print_batch(batch, all_findings=explain, all_rows=whole)
        print_explanation(explanation if whole else explanation[-MAX_ROWS_SHOWN:])
        if batch["left_m3"] not in (None, batch["volume_m3"]):
            say(f"`cerna trace {code}` shows where the timber that left this lot went.")


@app.command()
def stock(
    reader: Reader = None,
    server: Server = None,
    as_json: Json = False,
    on: Annotated[str | None, typer.Option("--on", "--date", metavar="DATE", help="At the end of that day.")] = None,
) -> None:
    """List the lots that have timber left, now or on an earlier day."""
    from decimal import Decimal

    from cerna.cli.output import print_json, print_table, say
    from cerna.cli.session import connect
    from cerna.cli.tables import short
    from cerna.ledger.replay.records import Batch
    from cerna.ledger.views.batches import BatchSummary, batch_summary
    from cerna.ledger.views.books.holdings import holdings

    found: list[BatchSummary]
    with connect(server, reader) as session:
        holder = session.party(reader) if reader else None
        owner = holder["code"] if holder else None
        if on is None:
            found = session.read_all(
                "/batches",
                lambda now: [batch_summary(now.state, one) for one in now.state.scan(Batch, owner) if one.left_m3],
            )
        else:
            query = {"on": on, "party": owner} if owner else {"on": on}
            found = list(session.read("/books/stock", lambda now: holdings(now.state, owner, on), **query))
    found = [
        one for one in found if Decimal(one["left_m3"] or 0) and (holder is None or one["holder"] == holder["name"])
    ]
    found.sort(key=lambda one: (one["holder"] or "", one["lot"]))
    if as_json:
        print_json(found)
    elif found:
        rows = (
            (one["holder"], one["lot"], ", ".join(one["products"]), short(one["left_m3"] or "0"), one["date"])
            for one in found
        )
        print_table(f"Stock at the end of {on}" if on else "Stock", ("Holder", "Lot", "Product", ">m³", "Since"), rows)
    else:
        say("No timber is in stock.")


@app.command()
def label(
    lot: Lot,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The .png, .svg or .pdf to write.")],
    language: Annotated[Literal["gl", "es", "en"], typer.Option(help="The label's language.")] = "en",
    reader: Reader = None,
    server: Server = None,
) -> None:
    """Write a lot's QR label, 100 × 150 mm."""
    from cerna.cli.output import say
    from cerna.cli.session import connect
    from cerna.ledger.files import replacing
    from cerna.ledger.problems import refusal
    from cerna.ledger.replay.records import Batch
    from cerna.ledger.reports.labels import batch_url, render_labels
    from cerna.ledger.reports.typesetting import FORMATS
    from cerna.ledger.views.packs import label_view

    file_format = FORMATS.get(out.suffix.lower())
    if file_format is None:
        raise typer.BadParameter("the name must end in .png, .svg or .pdf", param_hint="--out")
    with connect(server, reader) as session:
        code, base_url = session.batch_code(lot), session.about()["base_url"]
        batch = session.read(f"/batches/{code}/label", lambda now: label_view(now.state, now.state.need(Batch, code)))
        token = session.label_token(code)
    if batch["voided"]:
        raise refusal("voided", f"Lot {batch['lot']} was voided.", "Label the lot that took its place.")
    with replacing(out) as file:
        file.write(render_labels([batch], base_url, file_format, language, tokens={code: token} if token else None))
    say(f"Wrote {out}. It opens {batch_url(base_url, code, token)}")
