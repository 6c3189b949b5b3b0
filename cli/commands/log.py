"""log: its sub-commands are made from the event types, and only when it runs."""

import typer

from cerna.cli.app import app


@app.command(
    add_help_option=False,
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True, "allow_interspersed_args": False},
)
def log(context: typer.Context) -> None:
    """Sign and append one event; `cerna log` lists the types."""
    from cerna.cli.event_commands import event_commands

    event_commands(context.args[0] if context.args else None)(context.args, prog_name="cerna log")
