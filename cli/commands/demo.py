"""demo."""

from typing import Annotated

import typer

from cerna.cli.app import app
from cerna.cli.commands.ledger import Port


@app.command()
def demo(
    serve: Annotated[bool, typer.Option("--serve/--no-serve", help="Whether to serve it afterwards.")] = True,
    port: Port = 8000,
) -> None:
    """Fill an empty home with a worked Galician supply chain, audit it and serve it."""
    from cerna.cli.demonstration import run_demo

    run_demo(port, serve=serve)
