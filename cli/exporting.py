"""`cerna export --format`, here or over --server."""

from pathlib import Path

import msgspec
import typer

from cerna.cli.output import warn
from cerna.cli.session import LocalSession, RemoteSession, Session
from cerna.ledger.exports.formats import FORMATS, export_to
from cerna.ledger.exports.scope import Scope
from cerna.ledger.files import replacing
from cerna.ledger.replay.records import Batch, Project

_HOW_TO_COVER = {"batch": "--lot", "project": "--project", "ledger": "neither --lot nor --project"}


def export_name(format_name: str, out: Path, project: str | None, lot: str | None) -> str:
    """The export that the options ask for, such as `stock.xlsx`."""
    names = [name for name in FORMATS if name.startswith(f"{format_name}.")]
    suffixes = [Path(name).suffix for name in names]
    if out.is_dir():
        raise typer.BadParameter(f"{out} is a folder; name a file, such as {out / names[0]}", param_hint="--out")
    if (len(names) > 1 or suffixes == [".zip"]) and out.suffix.lower() not in suffixes:
        raise typer.BadParameter(f"its name must end in {' or '.join(suffixes)}", param_hint="--out")
    name = names[0] if len(names) == 1 else format_name + out.suffix.lower()
    covers = FORMATS[name].covers
    if ("batch" if lot is not None else "project" if project is not None else "ledger") not in covers:
        ways = ", or ".join(_HOW_TO_COVER[cover] for cover in covers)
        raise typer.BadParameter(f"{format_name} goes with {ways}", param_hint="--format")
    return name


def write_export_file(
    session: Session, name: str, out: Path, project: str | None, lot: str | None, language: str
) -> None:
    batch_code = None if lot is None else session.batch_code(lot)
    project_code = None if project is None else session.project_code(project)
    if isinstance(session, RemoteSession):
        under = f"/batches/{batch_code}" if batch_code else f"/projects/{project_code}" if project_code else ""
        session.client.download(f"{under}/exports/{name}", out, language=language)
        return
    assert isinstance(session, LocalSession)
    with session.ledger.read() as snapshot, replacing(out) as file:
        state = snapshot.state
        scope = Scope(session.ledger, snapshot, session.home.base_url, session.rights(state))
        scope.batch = state.need(Batch, batch_code) if batch_code else None
        scope.project = state.need(Project, project_code) if project_code else None
        scope.language = language
        export_to(file, name, scope)


def warn_of_missing_plots(geojson: Path) -> None:
    for origin in msgspec.json.decode(geojson.read_bytes())["origins"]:
        if origin["problem"]:
            warn(f"Lot {origin['lot']} (entry {origin['entry']}): {origin['problem']}")
