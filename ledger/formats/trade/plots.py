"""Whatever form plots come in, they are kept as one WGS84 FeatureCollection that follows the EU's rules."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from stdnum.es import referenciacatastral

from cerna.ledger.events.kinds import BadValueError, shown
from cerna.ledger.formats.trade import geometry
from cerna.ledger.formats.trade.outlines import Outline, geojson_outlines, kml_outlines
from cerna.ledger.formats.trade.reading import Reading
from cerna.ledger.formats.trade.recognition import kind_of, of_kind
from cerna.ledger.formats.trade.sources import Source, decimal_in, one_line, read_json, unpacked
from cerna.ledger.log.attachment import Attachment
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.views.figures import exact

ATTACHMENT_NAME = "plots.geojson"
MAX_POINT_HA = 4
MAX_PLOTS = 50_000
MAX_GEOJSON_BYTES = 25_000_000  # the EU system's limit for one statement
MAX_BAD_PLOTS_SHOWN = 20
AREA_TOLERANCE = 0.1

Feature = dict[str, Any]

# A shapefile cuts names to ten letters, and GIS users' GeoJSON often began as one.
_PROPERTY_SPELLINGS = {
    "ProducerName": ("producername", "producerna"),
    "ProducerCountry": ("producercountry", "producerco"),
    "ProductionPlace": ("productionplace", "name"),
    "CadastralReference": ("cadastralreference",),
    "Area": ("area",),
}


def cadastral_reference(typed: str) -> str:
    if not (typed.replace("Ñ", "N").replace("ñ", "n").isascii() and referenciacatastral.is_valid(typed)):
        remedy = "Copy all 20 characters: the last two check the others."
        raise BadValueError(f"{shown(typed)} is not a valid cadastral reference.", remedy)
    return str(referenciacatastral.compact(typed))


def _country(typed: str) -> str:
    if not re.fullmatch("[A-Za-z]{2}", typed):
        raise BadValueError(f"{shown(typed)} is not a country's code.", "Use two letters, such as ES.")
    return typed.upper()


def _properties(written: dict[str, Any]) -> dict[str, Any]:
    """Only these are kept: a GIS layer's other columns may name owners."""
    by_spelling = {re.sub("[ _]", "", name.lower()): one_line(value) for name, value in written.items()}
    found = {
        name: text
        for name, spellings in _PROPERTY_SPELLINGS.items()
        if (text := one_line(written.get(name)) or next(filter(None, map(by_spelling.get, spellings)), ""))
    }
    checks = {"ProducerCountry": _country, "CadastralReference": cadastral_reference}
    return found | {name: check(found[name]) for name, check in checks.items() if name in found}


def _shape(kind: str, parts: Sequence[Any]) -> dict[str, Any]:
    if len(parts) == 1:
        return {"type": kind, "coordinates": parts[0]}
    return {"type": f"Multi{kind}", "coordinates": parts}


def _feature(outline: Outline, stated_crs: int | None, notes: Counter[str]) -> Feature:
    code = geometry.epsg_code(outline.crs) if outline.crs else stated_crs or geometry.WGS84
    if stated_crs and code != stated_crs:
        raise BadValueError(f"it declares EPSG:{code}, not EPSG:{stated_crs}.", "Leave --crs out.")
    notes[f"Converted from EPSG:{code} to WGS84"] += code != geometry.WGS84
    properties, shape = _properties(outline.properties), None
    written_area = properties.pop("Area", "")
    stated_ha = decimal_in(written_area.replace(",", "."))
    if outline.polygons:
        rings = geometry.apart([geometry.outer_ring(polygon, code) for polygon in outline.polygons])
        shape, area_ha = _shape("Polygon", [[ring] for ring in rings]), geometry.area_ha(rings)
        properties["Area"] = round(area_ha, 4)
        notes["Holes are filled, since the EU system does not use them"] += any(
            len(polygon) > 1 for polygon in outline.polygons
        )
        notes["Points beside an outline are left out"] += bool(outline.points)
        if stated_ha is not None and abs(float(stated_ha) - area_ha) > area_ha * AREA_TOLERANCE:
            notes["The stated Area is over 10 % from the outline's, which replaces it"] += 1
    elif outline.points:
        points = list(dict.fromkeys(geometry.in_wgs84(outline.points, code)))
        shape = _shape("Point", points)
        if not written_area:
            notes[f"A point with no Area counts as {MAX_POINT_HA} ha"] += 1
        elif stated_ha is None or stated_ha <= 0:
            raise BadValueError(f"its Area, {shown(written_area)}, is not a number above 0.", "State it in hectares.")
        elif stated_ha > MAX_POINT_HA * len(points):
            raise BadValueError(f"a point stands for {MAX_POINT_HA} ha at most, not {stated_ha}.", "Draw its outline.")
        properties["Area"] = float(stated_ha or MAX_POINT_HA * len(points))
    elif "CadastralReference" not in properties:
        raise BadValueError("it has no geometry.", "Draw it, or remove it.")
    return {"type": "Feature", "properties": properties, "geometry": shape}


def _features(source: Source, outlines: Iterable[Outline], crs: int | None, notes: Counter[str]) -> list[Feature]:
    features, problems = [], []
    for outline in outlines:
        try:
            features.append(_feature(outline, crs, notes))
        except BadValueError as error:
            problems += source.refusal(error.message, error.remedy, outline.place, "bad_plot").problems
        if len(problems) >= MAX_BAD_PLOTS_SHOWN:
            break
        if len(features) > MAX_PLOTS:
            raise source.refusal(f"it has over {MAX_PLOTS:,} plots.", "Export this harvest's only.", code="too_large")
    if problems:
        raise RefusedError(problems)
    if not features:
        raise source.refusal("it holds no plots.", "Export the layer that has them.")
    return features


def _read(source: Source, crs: int | None, notes: Counter[str]) -> list[Feature]:
    with unpacked(source) as members:
        maps = of_kind(members, "kml") or of_kind(members, "json")
        if len(maps) != 1:
            cause = f"it holds {len(maps)} maps." if maps else "it is not GeoJSON, KML or KMZ."
            raise source.refusal(cause, "Export the plots as one GeoJSON or KML file.")
        (file,) = maps
        outlines = kml_outlines(file) if kind_of(file) == "kml" else geojson_outlines(file, read_json(file))
        return _features(file, outlines, crs, notes)


def plot_features(content: bytes, name: str = ATTACHMENT_NAME) -> list[Feature]:
    """Checked features from a stored attachment, which a client of the API may have filled with anything."""
    return _read(Source.of(name, content), None, Counter())


def read_plots(source: Source | None, cells: dict[str, str]) -> Reading:
    """`cells` may state `crs`, `cadastral_reference`, `producer_name` and `producer_country`."""

    def checked(column: str, check: Any) -> list[Any]:
        try:
            return [check(text.strip()) for text in cells.get(column, "").split("+") if text.strip()]
        except BadValueError as error:
            raise refusal("bad_value", error.message, error.remedy, column) from None

    notes: Counter[str] = Counter()
    references = list(dict.fromkeys(checked("cadastral_reference", cadastral_reference)))
    features = _read(source, next(iter(checked("crs", geometry.epsg_code)), None), notes) if source else []
    if len(references) == 1:
        for feature in features:
            feature["properties"].setdefault("CadastralReference", references[0])
    drawn = {feature["properties"].get("CadastralReference") for feature in features}
    features += [
        {"type": "Feature", "properties": {"CadastralReference": reference}, "geometry": None}
        for reference in references
        if reference not in drawn
    ]
    country = next(iter(checked("producer_country", _country)), "ES" if "municipality" in cells else "")
    for properties in (feature["properties"] for feature in features):
        if country or "CadastralReference" in properties:
            properties.setdefault("ProducerCountry", country or "ES")
        if name := one_line(cells.get("producer_name")):
            properties.setdefault("ProducerName", name)
    collection = {"type": "FeatureCollection", "features": features}
    content = json.dumps(collection, ensure_ascii=False, separators=(",", ":")).encode()
    if len(content) > MAX_GEOJSON_BYTES:
        raise refusal("too_large", "As GeoJSON the plots are over the EU system's 25 MB.", "Simplify the outlines.")
    areas = [Decimal(repr(each["properties"]["Area"])) for each in features if each["geometry"]]
    summary = {
        "kind": "plots",
        "plots": len(features),
        "area_ha": exact(sum(areas, Decimal())) if areas else None,
        "notes": [f"{note} ({count:,} of {len(features):,} plots)." for note, count in notes.items() if count],
    }
    return Reading(summary, "harvest", attachments=[("plots", Attachment(ATTACHMENT_NAME, content))])
