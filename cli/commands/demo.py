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
    """Build, audit and serve a worked example, in an empty home."""
    from cerna.cli.demonstration import run_demo

    run_demo(port, serve=serve)
