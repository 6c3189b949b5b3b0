"""Makes `cerna log TYPE` for each event type, with options named like a sheet's columns."""

import datetime
import inspect
import unicodedata
from collections.abc import Callable
from typing import Annotated, Any

import typer

from cerna.cli.app import Author, Json, Server
from cerna.ledger.drafting.rows import PRIVATE_COLUMNS, Options, Row, columns_of, reader_columns_of
from cerna.ledger.events.catalogue import event_types, holds_files
from cerna.ledger.events.kinds import BatchCode, Choice, Day, Flag, Kind, Many, PartyCode, ProjectCode, Quantity, Text
from cerna.ledger.events.model import fields_of

_PREFIX = "cell_"  # some columns, such as `from`, are Python keywords
_FILLED_IN = {"verification": {"kind", "log_size", "net_t", "credits"}, "correction": {"action"}, "party": {"party"}}
_PLACEHOLDERS = {Quantity: "NUMBER", Day: "DATE", PartyCode: "PARTY", ProjectCode: "PROJECT", BatchCode: "LOT"}


def _option(column: str, kind: Kind, required: bool) -> inspect.Parameter:
    item = kind.item if isinstance(kind, Many) else kind
    about = kind.about + (f", in {item.unit}" if isinstance(item, Quantity) and item.unit != "factor" else "")
    about += f": {', '.join(item.choices)}" if isinstance(item, Choice) else ""
    about += "; repeatable" * isinstance(kind, Many) + "." + " Required." * required
    flag = "--" + column.replace("_", "-")
    value_type: Any
    if isinstance(kind, Flag):
        value_type, option = bool | None, typer.Option(f"{flag}/--not-{flag[2:]}", help=about)
    else:
        value_type = list[str] | None if isinstance(kind, Many) else str | None
        metavar = (
            "FILE" if holds_files(kind) or column in ("machine_files", "epd") else _PLACEHOLDERS.get(type(item), "TEXT")
        )
        option = typer.Option(*dict.fromkeys((flag, f"--{column}")), metavar=metavar, help=about)
    annotation = Annotated[value_type, option]
    return inspect.Parameter(_PREFIX + column, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _cell(value: str | bool | list[str]) -> str:
    text = " + ".join(value) if isinstance(value, list) else str(value).lower() if isinstance(value, bool) else value
    return unicodedata.normalize("NFC", text.strip())


def _log_event(type_name: str, author: str, server: str | None, as_json: bool, cells: dict[str, str]) -> None:
    from cerna.cli.output import print_json, say
    from cerna.cli.session import connect
    from cerna.cli.writing import describe, print_serious_findings, write_rows, written
    from cerna.ledger.drafting.attachments import LocalFiles

    if type_name != "correction" and "machine_files" not in cells:
        cells.setdefault("date", datetime.datetime.now().astimezone().date().isoformat())
    row, options = Row(None, {"type": type_name, **cells}), Options(known_by_content=False)
    with connect(server, author) as session:
        plan, receipts = write_rows(session, [row], LocalFiles(), options)
    if as_json:
        events = [written(draft, receipt) for draft, receipt in zip(plan.drafts, receipts, strict=True)]
        print_json({"known": False, **events[-1], "events": events} if events else {"known": True})
        return
    if not receipts:
        say(f"Ref {cells['ref']} is already in the ledger." if "ref" in cells else "It is already in the ledger.")
    for draft, receipt in zip(plan.drafts, receipts, strict=True):
        say(describe(draft, receipt))
    print_serious_findings(plan)


def _command(type_name: str, with_options: bool) -> Callable[..., None]:
    def command(*, author: Author, server: Server = None, as_json: Json = False, **values: Any) -> None:
        cells = {name.removeprefix(_PREFIX): _cell(value) for name, value in values.items() if value is not None}
        _log_event(type_name, author, server, as_json, {name: text for name, text in cells.items() if text})

    fields = fields_of(event_types()[type_name])
    date = Day(
        "The corrected event's date" if type_name == "correction" else "The day that it happened; today if left out"
    )
    common = ("ref", "note", "evidence", "published")
    columns = dict(sorted(columns_of(type_name).items(), key=lambda column: column[0] in common))
    columns = {"date": date, **reader_columns_of(type_name), **columns}
    columns |= {name: Text(about) for name, about in PRIVATE_COLUMNS.items()}
    required = {name for name, field in fields.items() if field.required} - _FILLED_IN.get(type_name, set())
    required |= {"lot"} if "batch" in fields else set()
    if type_name == "harvest":
        required -= {"volume_m3", "species", "fuel_l"}  # machine files may give them
    options = [_option(name, kind, name in required) for name, kind in columns.items() if with_options]
    author, *shared, _ = inspect.signature(command).parameters.values()
    command.__signature__ = inspect.Signature([author, *options, *shared])  # type: ignore[attr-defined]
    command.__annotations__ |= {option.name: option.annotation for option in options}
    return command


def event_commands(chosen: str | None) -> typer.Typer:
    commands = typer.Typer(
        help="Sign and append one event. `cerna log TYPE --help` lists its options.",
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
    )
    for name, event in sorted(event_types().items()):
        if name != "opening":
            commands.command(name, help=inspect.getdoc(event))(_command(name, with_options=name == chosen))
    return commands
