"""search, trace and balance."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from cerna.cli.app import Json, Lot, Reader, Server, app

if TYPE_CHECKING:
    from cerna.ledger.store.snapshot import Snapshot

MAX_LOTS_FOUND = 50


@app.command()
def search(
    text: Annotated[str, typer.Argument(metavar="TEXT", help="Part of a lot's name or ticket, or its code.")],
    reader: Reader = None,
    server: Server = None,
    as_json: Json = False,
) -> None:
    """Find lots, emptied ones too. Case and accents do not matter."""
    from cerna.cli.book_tables import print_lots
    from cerna.cli.output import print_json, say
    from cerna.cli.session import connect
    from cerna.ledger.views.books.finding import search_lots

    if not text.strip():
        raise typer.BadParameter("Give a few letters to look for.", param_hint="TEXT")
    with connect(server, reader) as session:
        found = session.read(
            "/search/lots",
            lambda now: search_lots(now.state, session.rights(now.state), text, MAX_LOTS_FOUND),
            q=text,
            limit=MAX_LOTS_FOUND,
        )
    if as_json:
        print_json(found)
        return
    print_lots(found["items"])
    if found["more"] or not found["items"]:
        say("There are more: type more of the name." if found["more"] else "No lot matches.")


@app.command()
def trace(lot: Lot, reader: Reader = None, server: Server = None, as_json: Json = False) -> None:
    """Show where a lot went.

    A party sees as far as its own customers. The registry and verifiers see every lot and project.
    """
    from cerna.cli.book_tables import print_trace
    from cerna.cli.output import print_json
    from cerna.cli.session import connect
    from cerna.ledger.replay.records import Batch
    from cerna.ledger.views.books.trace import trace as follow

    with connect(server, reader) as session:
        code = session.batch_code(lot)
        traced = session.read(
            f"/batches/{code}/trace",
            lambda now: follow(now.state, now.state.need(Batch, code), session.rights(now.state)),
        )
    print_json(traced) if as_json else print_trace(traced)


@app.command()
def balance(
    party: Annotated[str, typer.Option("--as", metavar="PARTY", help="Whose balance, and who asks for it.")],
    period_from: Annotated[str, typer.Option("--from", metavar="DATE", help="The first day, as 2025-01-01.")],
    period_to: Annotated[str, typer.Option("--to", metavar="DATE", help="The last day.")],
    of: Annotated[
        str | None, typer.Option(metavar="PARTY", help="Another party's, for the registry or a verifier.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", dir_okay=False, help="An .xlsx or .pdf, with every document.")
    ] = None,
    language: Annotated[Literal["gl", "es", "en"], typer.Option(help="The file's language.")] = "en",
    server: Server = None,
    as_json: Json = False,
) -> None:
    """Show a period's volumes by product and certified claim, and its yields."""
    from cerna.cli.book_tables import print_balance
    from cerna.cli.output import print_json, say
    from cerna.cli.session import connect
    from cerna.ledger.replay.records import Party
    from cerna.ledger.views.books.balance import Period

    kind = out.suffix.lower() if out else None
    if kind not in (None, ".xlsx", ".pdf"):
        raise typer.BadParameter("The name must end in .xlsx or .pdf.", param_hint="--out")
    with connect(server, party) as session:
        code = session.party(of or party)["code"]
        query = {"party": code, "from": period_from, "to": period_to}

        def period(now: "Snapshot") -> Period:
            session.rights(now.state).require_among("the party itself", code)
            return Period(now.state, now.state.need(Party, code), period_from, period_to)

        if out and kind == ".pdf":
            from cerna.cli.documents import save_document
            from cerna.ledger.reports.documents.balance import balance_document

            save_document(
                session,
                "/books/balance.pdf",
                lambda now: balance_document(now, period(now.snapshot)),
                out,
                language,
                **query,
            )
        elif out:
            from cerna.ledger.exports.balance import balance_workbook

            session.save(
                "/books/balance.xlsx",
                lambda now: balance_workbook(period(now), language),
                out,
                language=language,
                **query,
            )
        if out and not as_json:
            say(f"Wrote {out}.")
            return
        found = session.read("/books/balance", lambda now: period(now).balance(), **query)
    print_json(found) if as_json else print_balance(found)
