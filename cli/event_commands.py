"""Makes `cerna log TYPE` for each event type, with options named like a sheet's columns."""

import inspect
import unicodedata
from collections.abc import Callable
from typing import Annotated, Any, ClassVar, get_args

import typer

from cerna.cli.app import Author, Json, Server
from cerna.cli.days import local_today
from cerna.cli.menus import Menu
from cerna.ledger.drafting.rows import PRIVATE_COLUMNS, Options, Row, columns_of, reader_columns_of
from cerna.ledger.events import look
from cerna.ledger.events.catalogue import event_types, holds_files
from cerna.ledger.events.kinds import (
    BadValueError,
    BatchCode,
    Choice,
    Day,
    Flag,
    Kind,
    Many,
    PartyCode,
    ProjectCode,
    PublicKey,
    Quantity,
    Text,
    Whole,
)
from cerna.ledger.events.model import fields_of
from cerna.ledger.events.types.timber import RESOURCE_OF, Handling
from cerna.ledger.problems import refusal

_STANDS_IN_FOR = {"lot": ("lots", "outputs"), "volume_m3": ("outputs",), "entry": ("lots",)}
_PREFIX = "cell_"  # some columns, such as `from`, are Python keywords
_PLACEHOLDERS = {
    Quantity: "NUMBER",
    Whole: "INTEGER",
    Day: "DATE",
    Choice: "CHOICE",
    PartyCode: "PARTY",
    ProjectCode: "PROJECT",
    BatchCode: "LOT",
    PublicKey: "KEY",
}
_COLUMN_PLACEHOLDERS = {"machine_files": "FILE", "epd": "FILE", "lot": "LOT", "lots": "LOT", "from": "LOT[:M3]"}
_COLUMN_PLACEHOLDERS |= {"except": "LOT", "outputs": "LOT:PRODUCT:M3"}
_InsertLate = Annotated[
    bool, typer.Option("--insert-late", help="If its lots have later events, insert it before them.")
]


class EventMenu(Menu):
    sections: ClassVar[dict[str, str]] = {
        heading: " ".join(name for name, event in event_types().items() if event.LOOK.menu == heading)
        for heading in get_args(look.Menu)
    }


def _placeholder(column: str, kind: Kind, item: Kind) -> str:
    by_kind = next((word for known, word in _PLACEHOLDERS.items() if isinstance(item, known)), "TEXT")
    return "FILE" if holds_files(kind) else _COLUMN_PLACEHOLDERS.get(column, by_kind)


def _meaning(type_name: str, column: str, kind: Kind) -> str:
    """A correction borrows the columns of many types, which may each mean something else by one name."""
    if type_name != "correction" or column in fields_of(event_types()[type_name]):
        return kind.about
    meanings = {field.kind.about for event in event_types().values() if (field := fields_of(event).get(column))}
    return kind.about if len(meanings) < 2 else "As in the event that is corrected"


def _option(column: str, kind: Kind, about: str, required_when: str | None, *, may_wait: bool) -> inspect.Parameter:
    item = kind.item if isinstance(kind, Many) else kind
    about += f", in {item.unit}" if isinstance(item, Quantity) and item.unit != "factor" else ""
    about += f": {', '.join(item.choices)}" if isinstance(item, Choice) else ""
    about += ", or `pending` until its bill comes" * may_wait
    about += "; repeatable" * isinstance(kind, Many) + "."
    about += "" if required_when is None else f" Required{required_when}."
    flag = "--" + column.replace("_", "-")
    value_type: Any
    if isinstance(kind, Flag):
        value_type, option = bool | None, typer.Option(f"{flag}/--not-{flag[2:]}", help=about)
    else:
        value_type = list[str] | None if isinstance(kind, Many) else str | None
        option = typer.Option(flag, metavar=_placeholder(column, kind, item), help=about)
    annotation = Annotated[value_type, option]
    return inspect.Parameter(_PREFIX + column, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _cell(value: str | bool | list[str]) -> str:
    text = " + ".join(value) if isinstance(value, list) else str(value).lower() if isinstance(value, bool) else value
    return unicodedata.normalize("NFC", text.strip())


def _translated(type_name: str, cells: dict[str, str]) -> dict[str, str]:
    """Species and choices mean what they would in a sheet: a species decides the density."""
    from cerna.ledger.formats.sheets.values import short_forms_in_english, species_named
    from cerna.ledger.formats.sheets.vocabulary import choice_words, key

    cells = short_forms_in_english(cells)
    for name, kind in columns_of(type_name).items():
        if name in cells and isinstance(kind, Choice):
            cells[name] = choice_words(name, kind).get(key(cells[name]), cells[name])
    if "species" in cells:
        try:
            cells["species"] = species_named(cells["species"])
        except BadValueError as error:
            raise refusal("bad_value", error.message, error.remedy, "species") from None
    return cells


def _log_event(
    type_name: str, author: str, server: str | None, as_json: bool, cells: dict[str, str], options: Options
) -> None:
    from cerna.cli.output import print_json, say
    from cerna.cli.session import connect
    from cerna.cli.writing import describe, print_serious_findings, write_rows, written
    from cerna.ledger.drafting.attachments import LocalFiles

    if type_name != "correction" and "machine_files" not in cells:
        cells.setdefault("date", local_today())
    row = Row(None, {"type": type_name, **_translated(type_name, cells)})
    outcome = None
    with connect(server, author) as session:
        plan, receipts = write_rows(session, [row], LocalFiles(), options)
        if not as_json and receipts and type_name in ("transfer", "retirement", "verification"):
            from cerna.cli.registry_tables import issued_so_far, standing_today

            tell = issued_so_far if type_name == "verification" else standing_today
            outcome = tell(session, plan.drafts[-1].data["project"])
    if as_json:
        events = [written(draft, receipt) for draft, receipt in zip(plan.drafts, receipts, strict=True)]
        print_json({"known": False, **events[-1], "events": events} if events else {"known": True})
        return
    if not receipts:
        say(f"Ref {cells['ref']} is already in the ledger." if "ref" in cells else "It is already in the ledger.")
    for draft, receipt in zip(plan.drafts, receipts, strict=True):
        say(describe(draft, receipt))
    if outcome:
        say(outcome)
    print_serious_findings(plan)


def required_columns(type_name: str) -> dict[str, str]:
    """Each column that a person must give, with its condition, as " without --epd", or "" for always."""
    event = event_types()[type_name]
    fields = fields_of(event)
    columns = columns_of(type_name)
    required = {name for name, field in fields.items() if field.required} - set(event.LOOK.filled_in)
    required |= {"lot"} if "batch" in fields else set()
    when = dict.fromkeys(required, "") | event.LOOK.required_when
    for name, others in _STANDS_IN_FOR.items():
        if when.get(name) == "" and (flags := [f"--{other.replace('_', '-')}" for other in others if other in columns]):
            when[name] = f" without {' or '.join(flags)}"
    return when


def _command(type_name: str, with_options: bool) -> Callable[..., None]:
    def command(
        *, author: Author, insert_late: _InsertLate = False, server: Server = None, as_json: Json = False, **values: Any
    ) -> None:
        cells = {name.removeprefix(_PREFIX): _cell(value) for name, value in values.items() if value is not None}
        options = Options(known_by_content=False, insert_late=insert_late)
        _log_event(type_name, author, server, as_json, {name: text for name, text in cells.items() if text}, options)

    event = event_types()[type_name]
    fields = fields_of(event)
    date = Day(
        "The corrected event's date" if type_name == "correction" else "The day that it happened; today if left out"
    )
    common = ("ref", "note", "evidence", "published")
    columns = dict(sorted(columns_of(type_name).items(), key=lambda column: column[0] in common))
    columns = {"date": date, **reader_columns_of(type_name), **columns}
    columns |= {name: Text(about) for name, about in PRIVATE_COLUMNS.items()}
    when = required_columns(type_name)
    waiting = RESOURCE_OF if "pending" in fields else {}
    options = [
        _option(name, kind, _meaning(type_name, name, kind), when.get(name), may_wait=name in waiting)
        for name, kind in columns.items()
        if with_options
    ]
    author, insert_late, *shared, _ = inspect.signature(command).parameters.values()
    shared += [insert_late] if issubclass(event, Handling) else []
    command.__signature__ = inspect.Signature([author, *options, *shared])  # type: ignore[attr-defined]
    command.__annotations__ |= {option.name: option.annotation for option in options}
    return command


def event_commands(chosen: str | None) -> typer.Typer:
    commands = typer.Typer(
        cls=EventMenu,
        subcommand_metavar="TYPE [OPTIONS]",
        options_metavar="",
        help="Sign and append one event. `cerna log TYPE --help` lists its options.",
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
    )
    as_columns = {"token_normalize_func": lambda option: option.replace("_", "-")}  # --volume_m3 is --volume-m3
    for name, event in sorted(event_types().items()):
        if event.LOOK.menu:
            add = commands.command(
                name, help=inspect.getdoc(event), context_settings=as_columns, options_metavar="[OPTIONS]"
            )
            add(_command(name, with_options=name == chosen))
    return commands
