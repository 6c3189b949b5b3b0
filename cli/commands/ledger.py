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
    """Make a ledger and its keys, in $CERNA_HOME."""
    import shlex

    from cerna.cli.output import say
    from cerna.ledger.home import Home

    home = Home()
    ledger = home.create(name, origin, base_url)
    with ledger.read() as snapshot:
        say(f"Made a ledger in {home.path}. Keep a copy of the keys in it, which backups lack.")
        say(f"Give verifiers this key: {snapshot.settings.ledger_key}")
    ledger.close()
    say("Next: cerna party add NAME --role mill")
    say(f"Or, to go on in a browser: cerna party invite {shlex.quote(name)}, then cerna serve, and open the link.")


@app.command()
def serve(
    port: Port = 8000,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Others should come through HTTPS.")
    ] = "127.0.0.1",
    rate_limit: Annotated[
        int | None,
        typer.Option(min=0, metavar="N", help="Requests a second from one address: 50 unless given, 0 for no limit."),
    ] = None,
    proxy: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ADDRESS", help="A proxy, or its network, whose X-Forwarded-For is believed. Loopback always is."
        ),
    ] = None,
    witness: Annotated[
        list[str] | None,
        typer.Option(metavar="VKEY@URL", help="An outside witness (C2SP tlog-witness) to submit to; repeatable."),
    ] = None,
    quiet: Annotated[bool, typer.Option("--quiet", help="Log only failures.")] = False,
) -> None:
    """Serve the label pages and the API.

    With CERNA_REPLICA_URL set, public reads go to that PostgreSQL replica.
    """
    import ipaddress
    import os

    from cerna.api.rate_limit import DEFAULT_REQUESTS_PER_S
    from cerna.api.witnesses import parse_witnesses
    from cerna.cli.output import say, warn
    from cerna.cli.serving import listen, serve_forever
    from cerna.ledger.home import Home
    from cerna.ledger.store.replica import ThroughReplica

    try:
        proxies = [str(ipaddress.ip_network(each)) for each in proxy or ()]
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint="--proxy") from None
    try:
        witnesses = parse_witnesses(witness or ())
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint="--witness") from None
    home, replica_url = Home(), os.environ.get("CERNA_REPLICA_URL")
    ledger, listener = home.open(), listen(host, port)
    replica = ThroughReplica(ledger, replica_url) if replica_url else None
    if rollback := ledger.rollback():
        warn(rollback)
    say(f"Serving http://{host}:{listener.getsockname()[1]} (labels point to {home.base_url}). Ctrl+C stops it.")
    rate = DEFAULT_REQUESTS_PER_S if rate_limit is None else rate_limit
    serve_forever(
        ledger,
        home.base_url,
        listener,
        requests_per_s=rate,
        proxies=proxies,
        replica=replica,
        log_requests=not quiet,
        witnesses=witnesses,
    )


@app.command()
def key(server: Server = None) -> None:
    """Print the ledger's verifier key, for `cerna audit`."""
    from cerna.cli.session import connect

    with connect(server) as session:
        print(session.about()["key"])


@app.command()
def rebuild(as_json: Json = False) -> None:
    """Check each entry, and make every derived table again."""
    from contextlib import closing

    from cerna.cli.output import print_json, progress_bar, say
    from cerna.ledger.home import Home

    with closing(Home().open()) as ledger:
        with ledger.read() as snapshot:
            size = snapshot.size
        with progress_bar("Replaying", size) as advance:
            size = ledger.rebuild(advance)
    print_json({"entries": size}) if as_json else say(f"Rebuilt the tables from {size:,} entries.")
