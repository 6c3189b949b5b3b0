"""Every export by its file name: what it can cover, who may have it, and what writes it."""

from collections.abc import Callable
from functools import partial
from typing import IO, NamedTuple

from cerna.ledger.exports.bundle import write_bundle
from cerna.ledger.exports.credentials import MEDIA_TYPE as PASSPORT_TYPE
from cerna.ledger.exports.epcis import write_epcis
from cerna.ledger.exports.lcax import write_lcax
from cerna.ledger.exports.passport import write_passport
from cerna.ledger.exports.plots import write_plots
from cerna.ledger.exports.scope import Scope
from cerna.ledger.exports.tables import write_table
from cerna.ledger.problems import refusal

_TABLE_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_TABLE_COVERS = {
    "stock": ("ledger",),
    "events": ("batch", "project", "ledger"),
    "credits": ("project", "ledger"),
    "serials": ("project", "ledger"),
}


class Format(NamedTuple):
    media_type: str
    covers: tuple[str, ...]
    write: Callable[[Scope, IO[bytes]], None]
    filters_rows: bool = False  # so any party may ask for the ledger's, and gets its own rows


FORMATS = {
    "epcis.jsonld": Format("application/ld+json", ("batch", "project", "ledger"), write_epcis),
    "plots.geojson": Format("application/geo+json", ("batch", "project"), write_plots),
    "passport.jwt": Format(PASSPORT_TYPE, ("batch",), write_passport),
    "lcax.json": Format("application/json", ("batch", "project"), write_lcax),
    "bundle.zip": Format("application/zip", ("batch", "project"), write_bundle),
    **{
        f"{name}.{suffix}": Format(media_type, covers, partial(write_table, name, suffix), filters_rows=True)
        for name, covers in _TABLE_COVERS.items()
        for suffix, media_type in _TABLE_TYPES.items()
    },
}


def names_for(cover: str) -> list[str]:
    return [name for name, each in FORMATS.items() if cover in each.covers]


def export_to(file: IO[bytes], name: str, scope: Scope) -> None:
    cover = "batch" if scope.batch else "project" if scope.project else "ledger"
    if name not in names_for(cover):
        raise refusal("not_found", f"A {cover} has no such export.", f"Ask for: {', '.join(names_for(cover))}.")
    if scope.project:
        scope.reader.project(scope.project)
    elif scope.batch:
        scope.batch = scope.reader.lot(scope.state, scope.batch)
    elif not FORMATS[name].filters_rows:
        scope.reader.require_oversight()
    FORMATS[name].write(scope, file)
