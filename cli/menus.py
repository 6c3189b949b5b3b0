"""Lists commands under headings, in the order that a newcomer needs them."""

from typing import Any, ClassVar

from typer.core import TyperGroup


class Menu(TyperGroup):
    """A command that no section names is listed last. A summary is wrapped, never cut."""

    sections: ClassVar[dict[str, str]] = {}

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        left = {name: command for name, command in self.commands.items() if not command.hidden}
        width = max(map(len, left))
        for title, names in (*self.sections.items(), ("Others" if self.sections else "Commands", " ".join(left))):
            listed = [(name, left.pop(name)) for name in names.split() if name in left]
            if listed:
                with formatter.section(title):
                    formatter.write_dl([(name.ljust(width), each.get_short_help_str(200)) for name, each in listed])


class CommandMenu(Menu):
    sections: ClassVar[dict[str, str]] = {
        "Start here": "demo calc init party import",
        "Record timber": "template log inspect mapping label deca",
        "Look things up": "search show trace stock balance notices attachment footprint crate",
        "Credits": "credits checklist report due registry account",
        "Hand over and check": "export audit key witness",
        "Run the ledger": "serve rules methodology backup restore rebuild passphrase rotate-key accept-rollback",
    }
