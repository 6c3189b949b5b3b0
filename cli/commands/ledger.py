"""init, serve, key and rebuild."""

from typing import Annotated

import typer

from cerna.cli.app import Json, Server, app

Port = Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="The port to listen on.")]


@app.command()
def init(
    name: Annotated[str, typer.Option(help="The registry's name.")] = "Registry",
    origin: Annotated[str | None, typer.Option(help="The ledger's unique name, such as example.org/timber.")] = None,
    base_url: Annotated[str | None, typer.Option(metavar="URL", help="The address that labels point to.")] = None,
) -> None:
    """Make a ledger, with its key and its registry's, in $CERNA_HOME."""
    from cerna.cli.output import say
    from cerna.ledger.home import Home

    home = Home()
    ledger = home.create(name, origin, base_url)
    with ledger.read() as snapshot:
        say(f"Made a ledger in {home.path}. Back up that folder: it holds the keys.")
        say(f"Give verifiers this key: {snapshot.settings.ledger_key}")
    ledger.close()
    say("Next: cerna party add NAME --role mill")


@app.command()
def serve(
    port: Port = 8000,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Others should come through HTTPS.")
    ] = "127.0.0.1",
) -> None:
    """Serve the label pages and the API."""
    from cerna.cli.output import say
    from cerna.cli.serving import listen, serve_forever
    from cerna.ledger.home import Home

    home = Home()
    ledger, listener = home.open(), listen(host, port)
    say(f"Serving http://{host}:{listener.getsockname()[1]} (labels point to {home.base_url}). Ctrl+C stops it.")
    serve_forever(ledger, home.base_url, listener)


@app.command()
def key(server: Server = None) -> None:
    """Print the ledger's verifier key, for `cerna audit`."""
    from cerna.cli.session import connect

    with connect(server) as session:
        print(session.about()["key"])


@app.command()
def rebuild(as_json: Json = False) -> None:
    """Make every derived table again from the log, checking each entry."""
    from contextlib import closing

    from cerna.cli.output import print_json, progress_bar, say
    from cerna.ledger.home import Home

    with closing(Home().open()) as ledger:
        with ledger.read() as snapshot:
            size = snapshot.size
        with progress_bar("Replaying", size) as advance:
            size = ledger.rebuild(advance)
    print_json({"entries": size}) if as_json else say(f"Rebuilt the tables from {size:,} entries.")
