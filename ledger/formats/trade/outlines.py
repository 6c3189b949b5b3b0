"""Takes the shapes and properties out of GeoJSON and KML, as they were written."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from cerna.ledger.events.kinds import shown
from cerna.ledger.formats.trade.markup import Node, records
from cerna.ledger.formats.trade.sources import MAX_WHOLE_BYTES, SEND_AGAIN, Source, one_line

_NO_LINES = "Draw the plot as a polygon, or as a point if it is 4 ha or less."


class Outline(NamedTuple):
    place: str
    properties: dict[str, Any]
    crs: str  # empty if none is declared
    points: list[Any]
    polygons: list[Any]


def _crs(source: Source, holder: dict[str, Any], inherited: str) -> str:
    declared = holder.get("crs")
    if declared is None:
        return inherited
    details = declared.get("properties") if isinstance(declared, dict) else {"name": declared}
    if isinstance(details, dict) and (name := one_line(details.get("name") or details.get("code"))):
        return name
    raise source.refusal("its `crs` names no coordinate system.", "Export it as WGS84 (EPSG:4326).")


def _gathered(source: Source, geometry: Any, outline: Outline) -> Outline:
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    if kind in ("LineString", "MultiLineString"):
        raise source.refusal("a line encloses no land.", _NO_LINES, outline.place)
    if kind not in ("Point", "MultiPoint", "Polygon", "MultiPolygon", "GeometryCollection"):
        raise source.refusal(
            f"its `type` is {shown(kind) if kind else 'missing'}, where a GeoJSON type is needed.",
            SEND_AGAIN,
            outline.place,
        )
    parts = geometry.get("geometries" if kind == "GeometryCollection" else "coordinates")
    if not isinstance(parts, list):
        raise source.refusal(f"the {kind} has no list of coordinates.", SEND_AGAIN, outline.place)
    outline = outline._replace(crs=_crs(source, geometry, outline.crs))
    if kind == "GeometryCollection":
        for part in parts:
            outline = _gathered(source, part, outline)
    else:
        (outline.points if kind.endswith("Point") else outline.polygons).extend(parts if "Multi" in kind else [parts])
    return outline


def geojson_outlines(source: Source, document: Any) -> Iterator[Outline]:
    if not isinstance(document, dict) or "type" not in document:
        raise source.refusal("this JSON is not GeoJSON: it has no `type`.", "Export the plots as GeoJSON or KML.")
    crs = _crs(source, document, "")
    features = document.get("features") if document["type"] == "FeatureCollection" else [document]
    if not isinstance(features, list):
        raise source.refusal("the FeatureCollection has no list of features.", SEND_AGAIN)
    for number, feature in enumerate(features, 1):
        if not isinstance(feature, dict) or feature.get("type") != "Feature":
            feature = {"geometry": feature}
        properties = stated if isinstance(stated := feature.get("properties"), dict) else {}
        outline = Outline(f"feature {number}", properties, _crs(source, feature, crs), [], [])
        yield outline if feature.get("geometry") is None else _gathered(source, feature["geometry"], outline)


def _positions(source: Source, holder: Node) -> list[list[float]]:
    tuples = re.sub(" ?, ?", ",", " ".join(holder.text_of("coordinates").split())).split()
    positions = []
    for written in tuples:
        try:
            positions.append([float(number) for number in written.rstrip(",").split(",")])
        except ValueError:
            raise source.refusal(f"{shown(written)} is not longitude,latitude.", SEND_AGAIN, holder.place) from None
    return positions


def kml_outlines(source: Source) -> Iterator[Outline]:
    source.check_size(MAX_WHOLE_BYTES)
    for mark in records(source, {"Placemark", "NetworkLink"}):
        if mark.name == "NetworkLink":
            cause = "it links to another file, and links are never followed."
            raise source.refusal(cause, "Save the plots themselves as KML.", mark.place)
        if mark.name != "Placemark":
            continue
        place = f"placemark on {mark.place}"
        if any(next(mark.all(name), None) for name in ("LineString", "Track")):
            raise source.refusal("a line encloses no land.", _NO_LINES, place)
        properties = {data.attribute("name"): data.text for data in mark.all("SimpleData")}
        properties |= {data.attribute("name"): data.text_of("value") for data in mark.all("Data")}
        properties.setdefault("name", mark.text_of("name"))
        points = [position for point in mark.all("Point") for position in _positions(source, point)]
        polygons = [
            [_positions(source, ring) for side in ("outerBoundaryIs", "innerBoundaryIs") for ring in polygon.all(side)]
            for polygon in mark.all("Polygon")
        ] or [[_positions(source, ring)] for ring in mark.all("LinearRing")]
        yield Outline(place, properties, "EPSG:4326", points, polygons)
