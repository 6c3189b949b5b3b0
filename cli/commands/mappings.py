"""Saved column mappings."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cerna.cli.app import Json, app

if TYPE_CHECKING:
    from cerna.ledger.formats.sheets.mapping import SavedMappings

mappings = typer.Typer(help="Keep mappings that read another program's export.", no_args_is_help=True)
app.add_typer(mappings, name="mapping")

Name = Annotated[str, typer.Argument(metavar="NAME", help="What --mapping calls it.")]


def _saved() -> "SavedMappings":
    from cerna.ledger.formats.sheets.mapping import SavedMappings
    from cerna.ledger.home import Home

    return SavedMappings(Home().path)


@mappings.command()
def save(
    name: Name, file: Annotated[Path, typer.Argument(metavar="FILE", help="TOML: see docs/reference/sheets.md.")]
) -> None:
    """Check a mapping and keep it in this home."""
    from cerna.cli.output import say

    _saved().save(name, file)
    say(f"Saved. Use it with --mapping {name}.")


@mappings.command("list")
def list_mappings(as_json: Json = False) -> None:
    """List the saved mappings."""
    from cerna.cli.output import print_json, say

    names = _saved().names()
    if as_json:
        print_json(names)
    else:
        say("\n".join(names) or "No mapping is saved.")


@mappings.command()
def remove(name: Name) -> None:
    """Forget a saved mapping."""
    from cerna.cli.output import say

    _saved().remove(name)
    say(f"Removed {name}.")
