"""The options of every command that reads a sheet."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

if TYPE_CHECKING:
    from cerna.ledger.formats.sheets.mapping import Mapping

DecimalMark = Annotated[
    Literal["comma", "point"] | None,
    typer.Option("--decimal", help="The decimal mark, where the sheet leaves it open."),
]
DateOrder = Annotated[
    Literal["day-first", "month-first"] | None, typer.Option("--dates", help="How to read a date such as 01/02/2025.")
]
Encoding = Annotated[str | None, typer.Option("--encoding", metavar="NAME", help="A CSV's encoding, such as cp850.")]
Worksheet = Annotated[str | None, typer.Option("--worksheet", metavar="NAME", help="The worksheet to read.")]
Ignore = Annotated[
    list[str] | None,
    typer.Option("--ignore", metavar="COLUMN", help="Leave out a column, by header or letter; repeatable."),
]
MappingName = Annotated[
    str | None, typer.Option("--mapping", metavar="NAME", help="A saved mapping, or a mapping's .toml file.")
]


def how_to_read(mapping: str | None, ignore: list[str] | None, **options: str | None) -> "Mapping":
    """The options outrank the mapping."""
    from cerna.ledger.formats.sheets.mapping import Mapping, SavedMappings, read_mapping
    from cerna.ledger.home import Home

    if mapping is None:
        return Mapping().overridden(ignore, **options)
    is_file = mapping.lower().endswith(".toml")
    named = read_mapping(Path(mapping)) if is_file else SavedMappings(Home().path).load(mapping)
    return named.overridden(ignore, **options)
