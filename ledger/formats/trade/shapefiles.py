"""Takes the outlines and properties out of a zipped shapefile."""

import codecs
import io
import logging
import warnings
from collections.abc import Iterator
from typing import Any

import shapefile

from cerna.ledger.events.kinds import BadValueError
from cerna.ledger.formats.trade.geometry import epsg_of_wkt
from cerna.ledger.formats.trade.outlines import Outline, geojson_outlines
from cerna.ledger.formats.trade.sources import SEND_AGAIN, Source
from cerna.ledger.problems import RefusedError

logging.getLogger("shapefile").setLevel(logging.ERROR)  # it remarks on ring order, which `geometry` checks


def _beside(layer: Source, members: list[Source], suffix: str) -> bytes | None:
    name = layer.name.lower().removesuffix(".shp") + suffix
    return next((member.content() for member in members if member.name.lower() == name), None)


def _text(written: Any, code_page: str) -> Any:
    """The table is read as Latin-1, which keeps every byte. Without a code page, what is not UTF-8 is Windows'."""
    if not isinstance(written, str):
        return written
    try:
        return written.encode("latin-1").decode(code_page or "utf-8")
    except UnicodeError:
        return written.encode("latin-1").decode("cp1252", "replace")


def _code_page(stated: bytes | None) -> str:
    name = (stated or b"").decode("ascii", "ignore").strip().removeprefix("ANSI ")
    try:
        known = codecs.lookup(name).name
    except (LookupError, ValueError):
        return ""
    return known if known.startswith(("cp", "iso8859", "utf-8")) else ""


def _features(layer: Source, members: list[Source]) -> Iterator[dict[str, Any]]:
    table, code_page = _beside(layer, members, ".dbf"), _code_page(_beside(layer, members, ".cpg"))
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # it only warns of a file that is cut short
        files: dict[str, Any] = {"shp": io.BytesIO(layer.content())} | ({"dbf": io.BytesIO(table)} if table else {})
        reader = shapefile.Reader(**files, encoding="latin-1")
        shapes = list(reader.iterShapes())
        rows = [reader.record(number) for number in range(len(shapes))] if table else []
    for number, shape in enumerate(shapes):
        row = rows[number] if table else None
        if shape is None or (table and row is None):  # deleted, and not yet packed away
            continue
        properties = {name: _text(value, code_page) for name, value in row.as_dict().items()} if row else {}
        geometry = _as_lists(shape.__geo_interface__) if shape.shapeType != shapefile.NULL else None
        yield {"type": "Feature", "properties": properties, "geometry": geometry}


def _as_lists(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _as_lists(item) for name, item in value.items()}
    return [_as_lists(item) for item in value] if isinstance(value, list | tuple) else value


def shapefile_outlines(layer: Source, members: list[Source]) -> Iterator[Outline]:
    try:
        document: dict[str, Any] = {"type": "FeatureCollection", "features": list(_features(layer, members))}
    except RefusedError:
        raise
    except Exception:  # a damaged file can make the library raise almost anything
        raise layer.refusal("the shapefile is damaged or cut short.", SEND_AGAIN) from None
    if projection := _beside(layer, members, ".prj"):
        try:
            document["crs"] = f"EPSG:{epsg_of_wkt(projection.decode('utf-8-sig', 'replace'))}"
        except BadValueError as error:
            raise layer.refusal(error.message, error.remedy) from None
    return geojson_outlines(layer, document)
