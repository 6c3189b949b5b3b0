"""Stock, events, credits and serials as rows. A party that does not oversee the ledger gets only its own."""

import datetime
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from typing import IO, Any, NamedTuple

from cerna.ledger.audit.bundle_replay import figures_of
from cerna.ledger.events.catalogue import file_fields
from cerna.ledger.events.codes import grouped
from cerna.ledger.events.kinds import plain
from cerna.ledger.exports.scope import Scope, every
from cerna.ledger.exports.spreadsheets import Cell, write_csv, write_xlsx
from cerna.ledger.language.words import term, text
from cerna.ledger.replay.records import Batch, Project, Step
from cerna.ledger.replay.registry import Block, Holding
from cerna.ledger.views.batches import batch_summary
from cerna.ledger.views.projects import project_summary
from cerna.ledger.views.registry import block_view, book_view

Row = Mapping[str, Cell]

_EVENT_QUANTITIES = ("volume_m3", "lost_m3", "mass_t", "distance_km", "fuel_l", "electricity_kwh")
_EVENT_TEXTS = ("species", "certificate", "due_diligence", "note")
_EVENT_COLUMNS = (
    *("entry", "date", "type", "ref", "lot", "code", "from", "author", "to", "project", "product", "input_m3"),
    *(*_EVENT_QUANTITIES, *_EVENT_TEXTS, "other", "corrected_by"),
)
_PROJECT_TONNES = ("stored_t", "emissions_t", "net_t", "pool_t")
_PROJECT_COUNTS = ("credits", "issued", "standing", "held", "retired", "cancelled")


def _number(value: Any) -> Decimal | None:
    return None if value is None else Decimal(value)


def _stock(scope: Scope) -> Iterator[Row]:
    for batch in every(scope.state, Batch, scope.reader.only_party):
        if batch.left_m3:
            summary, figures = batch_summary(scope.state, batch), figures_of(scope.state, batch)
            yield {
                "lot": batch.lot,
                "code": grouped(batch.key),
                "holder": summary["holder"],
                "author": summary["author"],
                "product": " + ".join(term("product", name, scope.language) for name in summary["products"]),
                "species": " + ".join(species["name"] for species in summary["species"]),
                "left_m3": batch.left_m3,
                "changed": datetime.date.fromisoformat(batch.shaped_on),
                "stored": _number(figures["stored"]),
                "emissions": _number(figures["emissions"]),
                "url": scope.batch_url(batch.key),
            }


def _project_name(scope: Scope, step: Step) -> str | None:
    """A lot names its own draft project, and never that of a lot that it was drawn from."""
    if "project" not in step.data:
        return None
    project = scope.state.need(Project, step.data["project"])
    is_own = scope.batch is None or scope.batch.key == step.batch
    return project.name if is_own or scope.reader.knows_of(scope.state, project) else None


def _event(scope: Scope, step: Step) -> Row:
    state = scope.state
    data = scope.reader.data(step.data, step.author)
    mark = "." if scope.language == "en" else ","
    sources = [f"{state.need(Batch, take.batch).lot}:{plain(take.volume_m3).replace('.', mark)}" for take in step.takes]
    shown = {"batch", *_EVENT_COLUMNS, *file_fields(step.type)}
    return {
        "entry": step.index,
        "date": datetime.date.fromisoformat(step.date),
        "type": term("type", step.type, scope.language),
        "lot": state.need(Batch, step.batch).lot,
        "code": grouped(step.batch),
        "from": " + ".join(sources) if step.creates and sources else None,
        "author": scope.party_name(step.author),
        "to": scope.party_name(data["to"]) if "to" in data else None,
        "project": _project_name(scope, step),
        "product": term("product", data["product"], scope.language) if "product" in data else None,
        "input_m3": sum([take.volume_m3 for take in step.takes], Decimal(0)) if step.takes else None,
        **{name: _number(data.get(name)) for name in _EVENT_QUANTITIES},
        **{name: data.get(name) for name in ("ref", *_EVENT_TEXTS)},
        "other": " | ".join(
            f"{name}: {value}" for name, value in data.items() if name not in shown and value is not None
        )
        or None,
        "corrected_by": max(step.corrections, default=None),
    }


def _events(scope: Scope) -> Iterator[Row]:
    """As they stand after corrections, so that a column can be summed."""
    if scope.subject:
        steps = iter(scope.shaping if scope.project else scope.steps)
    else:
        party = scope.reader.only_party
        steps = (
            step
            for step in every(scope.state, Step)
            if party is None or party in (step.author, step.holder, step.data.get("to"))
        )
    return (_event(scope, step) for step in steps if not step.voided)


def _projects(scope: Scope) -> Iterable[Project]:
    """A party's own are those that it promotes or has held credits of."""
    if scope.project:
        return [scope.project]
    if (party := scope.reader.only_party) is None:
        return every(scope.state, Project)
    codes = {holding.project for holding in scope.state.scan(Holding, party)}
    return scope.state.need_all(Project, sorted(codes | {each.key for each in scope.state.scan(Project, party)}))


def _credits(scope: Scope) -> Iterator[Row]:
    for project in _projects(scope):
        summary: dict[str, Any] = {**project_summary(scope.state, project), **book_view(scope.state, project)}
        yield summary | {"code": grouped(project.key)} | {name: Decimal(summary[name]) for name in _PROJECT_TONNES}


def _serials(scope: Scope) -> Iterator[Row]:
    """Other holders are named only as the public register names them."""
    party = scope.reader.only_party
    for project in _projects(scope):
        for block in every(scope.state, Block, project.key):
            if scope.project or party in (None, block.holder, project.promoter):
                view: dict[str, Any] = dict(block_view(scope.state, block, scope.reader.audience))
                status = text(f"exports.status.{block.status}", scope.language)
                sub_account = text(f"exports.sub_account.{block.sub_account}", scope.language)
                yield view | {"count": block.credits, "status": status, "sub_account": sub_account}


class _Table(NamedTuple):
    rows: Callable[[Scope], Iterator[Row]]
    columns: tuple[str, ...]


TABLES = {
    "stock": _Table(
        _stock,
        ("lot", "code", "holder", "author", "product", "species", "left_m3", "changed", "stored", "emissions", "url"),
    ),
    "events": _Table(_events, _EVENT_COLUMNS),
    "credits": _Table(_credits, ("project", "code", "promoter", *_PROJECT_TONNES, *_PROJECT_COUNTS)),
    "serials": _Table(_serials, ("project", "first_serial", "last_serial", "count", "sub_account", "status", "holder")),
}


def write_table(name: str, suffix: str, scope: Scope, file: IO[bytes]) -> None:
    table = TABLES[name]
    headers = [text(f"exports.column.{column}", scope.language) for column in table.columns]
    rows = ([row.get(column) for column in table.columns] for row in table.rows(scope))
    if suffix == "csv":
        write_csv(file, headers, rows, scope.language)
    else:
        write_xlsx(file, text(f"exports.table.{name}", scope.language), headers, rows)
