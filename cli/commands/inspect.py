"""inspect."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cerna.cli.app import Json, app
from cerna.cli.sheet_options import DateOrder, DecimalMark, Encoding, Ignore, MappingName, Worksheet, how_to_read

_LABELS = {
    "volume_m3": "Volume under bark, m³",
    "over_bark_m3": "Volume over bark, m³",
    "species": "Species groups, m³",
    "fuel_l": "Fuel, L",
    "area_ha": "Area, ha",
    "stored": "Stored, kg CO₂e/m³",
    "a1_a3": "A1–A3, kg CO₂e/m³",
    "epd_number": "EPD number",
    "cells": "Cells, per declared unit",
}


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return "\n".join(f"{name}: {_shown(each)}" for name, each in value.items()) or "–"
    if isinstance(value, list):
        return "\n".join(map(_shown, value)) or "–"
    return "–" if value is None else str(value)


@app.command("inspect")
def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="See docs/reference/trade-files.md for what is read.")],
    crs: Annotated[str, typer.Option(metavar="EPSG:N", help="The plots' coordinate system, if undeclared.")] = "",
    site: Annotated[list[str] | None, typer.Option(metavar="ID", help="Count only this site; repeatable.")] = None,
    species_map: Annotated[
        list[str] | None, typer.Option(metavar="GROUP=SPECIES", help="Name a species group; repeatable.")
    ] = None,
    decimal: DecimalMark = None,
    dates: DateOrder = None,
    encoding: Encoding = None,
    worksheet: Worksheet = None,
    ignore: Ignore = None,
    mapping: MappingName = None,
    as_json: Json = False,
) -> None:
    """Show what is read from a sheet, machine file, plot or EPD."""
    from cerna.cli.output import print_json, print_table, say
    from cerna.ledger.formats.inspection import inspect_file

    cells = {"crs": crs, "site": " + ".join(site or ()), "species_map": " + ".join(species_map or ())}
    how = how_to_read(mapping, ignore, decimal=decimal, dates=dates, encoding=encoding, worksheet=worksheet)
    reading = inspect_file(file, {name: text for name, text in cells.items() if text}, mapping=how)
    if as_json:
        print_json({**reading.summary, "questions": reading.questions})
        return
    shown = {name: value for name, value in reading.summary.items() if name != "notes"}
    rows = ((_LABELS.get(name, name.replace("_", " ").capitalize()), _shown(value)) for name, value in shown.items())
    print_table(file.name, ("What", "Read"), rows)
    for note in reading.summary["notes"]:
        say(f"Note: {note}")
    for question in reading.questions:
        say(f"To settle: {question.message} {question.remedy}", "yellow")
