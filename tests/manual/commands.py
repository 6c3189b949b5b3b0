"""docs/reference/commands.md, from the command line's own help."""

from collections.abc import Iterator
from typing import Any

from typer.main import get_command

from cerna.cli.app import app
from cerna.cli.menus import CommandMenu
from cerna.ledger.discovery import load_modules
from tests.manual.markdown import codes, first_paragraph, page, table

SHARED_OPTIONS = {
    "--as PARTY": "The party that signs, or whose names and rights apply.",
    "--server URL": "Use a remote ledger; keys stay on this machine. `CERNA_SERVER` does the same.",
    "--json": "Print one JSON value and nothing else. Quantities are decimal strings.",
}
INTRODUCTION = """
This page lists every command of `cerna`, and `cerna COMMAND --help` explains each option. The options of
`cerna log TYPE` are [that type's columns](columns.md). Settings and exit statuses are [described apart](events.md).

`--out` never replaces a device or a pipe. Most commands take these options, which the tables leave out:
"""


def _rows(name: str, command: Any) -> Iterator[tuple[str, str, str]]:
    inner = getattr(command, "commands", {})
    if not inner or command.invoke_without_command:
        shared = {option.split()[0] for option in SHARED_OPTIONS}
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        options = [each for each in command.params if each not in arguments and not each.hidden]
        usage = [name, *(_argument(each) for each in arguments)]
        flags = [each.opts[0] for each in options if each.opts[0] not in shared]
        yield f"`{' '.join(usage)}`", first_paragraph(command.help), codes(flags)
    for inner_name, each in inner.items():
        yield from _rows(f"{name} {inner_name}", each)


def _argument(argument: Any) -> str:
    name = (argument.metavar or argument.name.upper()).strip("[]")
    return name if argument.required else f"[{name}]"


def commands_page() -> str:
    load_modules("cerna.cli.commands")
    root: Any = get_command(app)
    left = {name: command for name, command in root.commands.items() if not command.hidden}
    parts = []
    for title, names in (*CommandMenu.sections.items(), ("Others", " ".join(left))):
        if rows := [row for name in names.split() if name in left for row in _rows(name, left.pop(name))]:
            parts += [f"## {title}", table(("Command", "Does", "Options"), rows)]
    shared = table(("Option", "Meaning"), ((f"`{option}`", about) for option, about in SHARED_OPTIONS.items()))
    return page("Commands", INTRODUCTION, shared, *parts)
