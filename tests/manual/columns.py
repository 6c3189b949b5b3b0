"""docs/reference/columns.md, from the event types and the words that sheets are read with."""

from collections import defaultdict
from collections.abc import Iterator
from typing import get_args

from cerna.cli.event_commands import required_columns
from cerna.ledger.drafting.rows import CORRECTION_COLUMNS, PRIVATE_COLUMNS, columns_of, reader_columns_of
from cerna.ledger.events.catalogue import event_types
from cerna.ledger.events.kinds import Choice, Many, Quantity
from cerna.ledger.events.look import Menu
from cerna.ledger.events.model import ROLES, Event, fields_of
from cerna.ledger.events.types.timber import HOLDER_ROLES
from cerna.ledger.formats.sheets.headers import column_kinds, column_named, own_unit
from cerna.ledger.formats.sheets.vocabulary import key, spellings
from cerna.ledger.language.words import catalogue
from tests.manual.markdown import codes, page, table

COMMON = [name for name in fields_of(Event) if name != "private"]
ROLE_GROUPS = {ROLES: "any party", HOLDER_ROLES: "any holder"}
INTRODUCTION = f"""
This page lists each type of event, the columns that it takes in a [sheet](sheets.md), and the Galician and Spanish
headers that Cerna reads. `cerna log TYPE` takes the same columns as options, so `volume_m3` is `--volume-m3`. Its
`--help` says what each one means.

Every row has `type` and `date`. Any row may also have {codes(["party", *COMMON])}, and the private columns
{codes(PRIVATE_COLUMNS)}, which stay out of the log. Columns in **bold** are required. One marked † is required only in
some cases, which `--help` gives. "Any holder" is a party with one of these roles: {", ".join(HOLDER_ROLES)}.
"""
HEADERS = """
A column's own name is always accepted as its header, and so are these. Case, accents and punctuation do not matter. A
header may add a unit, as in `Peso neto (kg)`; a weight or a heat must state one. `gross` less `tare` gives `mass_t`.
"""


def _columns(type_name: str) -> str:
    required = required_columns(type_name)
    names = [*columns_of(type_name), *reader_columns_of(type_name)]
    rest = ""
    if type_name == "correction":
        own = {*fields_of(event_types()[type_name]), *CORRECTION_COLUMNS}
        names = [name for name in names if name in own]
        rest = ", and the corrected event's columns"
    always = [f"**{name}**" for name in names if required.get(name) == ""]
    sometimes = [f"{name}†" for name in names if required.get(name)]
    optional = [name for name in names if name not in required and name not in COMMON]
    return ", ".join([*always, *sometimes, *optional]) + rest


def _type_rows(menu: str) -> Iterator[tuple[str, ...]]:
    first_with: dict[str, str] = {}
    for name, event in event_types().items():
        if event.LOOK.menu == menu:
            galician, spanish, _ = event.LOOK.title
            authors = ROLE_GROUPS.get(event.AUTHORS) or ", ".join([*event.AUTHORS, *event.LATER_AUTHORS])
            columns = _columns(name)
            first = first_with.setdefault(columns, name)
            yield f"`{name}`", galician, spanish, authors, columns if first == name else f"as `{first}`"


def _is_read_as(name: str, header: str) -> bool:
    """A spelling loses to another column's own name."""
    unit = own_unit(name, column_kinds()[name])
    column = column_named(f"{header} ({unit})" if unit else header) or column_named(header)
    return column is not None and column.name == name


def _header_rows() -> Iterator[tuple[str, ...]]:
    others = spellings("columns") | spellings("amounts")
    for name, kind in sorted(column_kinds().items()):
        usual = [catalogue("sheet", language).get(f"column.{name}", "") for language in ("gl", "es")]
        also = [word for word in others.get(name, []) if key(word) not in map(key, [name, *usual])]
        also = [word for word in also if _is_read_as(name, word)]
        if any(usual) or also:
            yield f"`{name}`", own_unit(name, kind) or "", *usual, ", ".join(also)


def _other_unit_rows() -> Iterator[tuple[str, str]]:
    listed = {row[0] for row in _header_rows()}
    names_by_unit = defaultdict(list)
    for name, kind in sorted(column_kinds().items()):
        if isinstance(kind, Quantity) and f"`{name}`" not in listed:
            names_by_unit[kind.unit].append(name)
    return ((unit, ", ".join(names)) for unit, names in sorted(names_by_unit.items()))


def _choice_rows() -> Iterator[tuple[str, str]]:
    """Where types differ in a column's choices, the commonest list stands for all that are not named."""
    types: dict[str, dict[tuple[str, ...], list[str]]] = defaultdict(lambda: defaultdict(list))
    for type_name, event in event_types().items():
        for name, kind in columns_of(type_name).items() if event.LOOK.menu else ():
            item = kind.item if isinstance(kind, Many) else kind
            if isinstance(item, Choice):
                types[name][item.choices].append(type_name)
    for name, by_choices in sorted(types.items()):
        commonest, *others = sorted(by_choices, key=lambda choices: -len(by_choices[choices]))
        yield f"`{name}`", ", ".join(commonest)
        yield from ((f"`{name}` in {codes(by_choices[choices])}", ", ".join(choices)) for choices in others)


def columns_page() -> str:
    parts = []
    for menu in get_args(Menu):
        parts += [f"## {menu}", table(("Type", "Galician", "Spanish", "Signed by", "Columns"), _type_rows(menu))]
    return page(
        "Event types and their columns",
        INTRODUCTION,
        *parts,
        "## Choices",
        table(("Column", "Choices"), _choice_rows()),
        "## Headers and units",
        HEADERS,
        table(("Column", "Unit", "Galician", "Spanish", "Also read"), _header_rows()),
        "The other amounts are known only by their own names:",
        table(("Unit", "Columns"), _other_unit_rows()),
    )
