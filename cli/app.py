"""The root command, and the options that commands share."""

import os
from typing import Annotated

import typer

from cerna.cli.menus import CommandMenu

app = typer.Typer(
    name="cerna",
    cls=CommandMenu,
    help="A signed, append-only ledger of construction timber: from a sawmill's sheet to carbon credits.",
    epilog="Start with `cerna demo`. Data lives in $CERNA_HOME. Exit status: 0 done, 1 refused, 2 wrong usage.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,  # plain help starts several times faster
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)

Json = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
Server = Annotated[
    str | None,
    typer.Option("--server", metavar="URL", envvar="CERNA_SERVER", help="Use a remote ledger; keys stay here."),
]
Author = Annotated[str, typer.Option("--as", metavar="PARTY", help="The party that signs.")]
Reader = Annotated[str | None, typer.Option("--as", metavar="PARTY", help="The party whose names and rights apply.")]
Lot = Annotated[str, typer.Argument(metavar="LOT", help="A lot's name, PARTY/LOT, or the code on its label.")]
ProjectName = Annotated[str, typer.Argument(metavar="PROJECT", help="A project's name, PARTY/NAME, or its code.")]


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(version("cerna"))
        raise typer.Exit


@app.callback()
def root(
    server: Server = None,
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    if server:
        os.environ["CERNA_SERVER"] = server  # where each command's own --server finds it
