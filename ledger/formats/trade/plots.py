"""Whatever form plots come in, they are kept as one WGS84 FeatureCollection that follows the EU's rules."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from functools import cache
from importlib import resources
from typing import Any

from stdnum.es import referenciacatastral

from cerna.ledger.events.kinds import BadValueError, shown
from cerna.ledger.formats.trade import geometry
from cerna.ledger.formats.trade.outlines import Outline, geojson_outlines, kml_outlines
from cerna.ledger.formats.trade.parcels import parcel_outlines
from cerna.ledger.formats.trade.reading import Reading
from cerna.ledger.formats.trade.recognition import MAP_KINDS, kind_of, of_kind
from cerna.ledger.formats.trade.shapefiles import shapefile_outlines
from cerna.ledger.formats.trade.sources import Source, decimal_in, one_line, read_json, unpacked
from cerna.ledger.log.attachment import Attachment
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.views.figures import exact

ATTACHMENT_NAME = "plots.geojson"
MAX_POINT_HA = 4
LEAST_AREA_HA = 0.0001
MAX_PLOTS = 50_000
MAX_GEOJSON_BYTES = 25_000_000  # the EU system's limit for one statement
MAX_BAD_PLOTS_SHOWN = 20
AREA_TOLERANCE = 0.1

Feature = dict[str, Any]

_PARCEL_REFERENCE = re.compile(r"(?=(?:.*[0-9]){5})[0-9A-ZÑ]{14}")
# A shapefile cuts names to ten letters, and GIS users' GeoJSON often began as one.
_PROPERTY_SPELLINGS = {
    "ProducerName": ("producername", "producerna"),
    "ProducerCountry": ("producercountry", "producerco"),
    "ProductionPlace": ("productionplace", "name"),
    "CadastralReference": ("cadastralreference", "cadastralr", "nationalcadastralreference", "refcat"),
    "Area": ("area",),
}


def cadastral_reference(typed: str) -> str:
    """A parcel's has 14 characters. A property's has 20, of which the last two check the others."""
    if _PARCEL_REFERENCE.fullmatch(compact := re.sub("[ -]", "", typed).upper()):
        return compact
    if not (typed.replace("Ñ", "N").replace("ñ", "n").isascii() and referenciacatastral.is_valid(typed)):
        remedy = "Copy the parcel's 14 characters, or all 20 with their check letters."
        raise BadValueError(f"{shown(typed)} is not a valid cadastral reference.", remedy)
    return str(referenciacatastral.compact(typed))


@cache
def _iso_countries() -> frozenset[str]:
    """The time zone database, which is kept up to date, lists ISO 3166's codes."""
    table = (resources.files("tzdata") / "zoneinfo" / "iso3166.tab").read_text("utf-8")
    return frozenset(re.findall(r"^[A-Z]{2}(?=\t)", table, re.MULTILINE))


def _country(typed: str) -> str:
    if not typed.isascii() or typed.upper() not in _iso_countries():
        raise BadValueError(f"{shown(typed)} is not a country's code.", "Use ISO 3166's two letters: Spain is ES.")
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


def _plot(properties: dict[str, Any], shape: dict[str, Any] | None) -> Feature:
    return {"type": "Feature", "properties": properties, "geometry": shape}


def _too_small(area_ha: float | Decimal) -> BadValueError:
    message = f"its area, {area_ha:f} ha, is below the EU system's least, {LEAST_AREA_HA} ha."
    return BadValueError(message, "Check its outline, and that its Area is in hectares.")


def _outlined(
    outline: Outline, code: int, properties: dict[str, Any], stated_ha: Decimal | None, notes: Counter[str]
) -> list[Feature]:
    """The pieces of a plot with holes share sides, which the parts of one feature may not."""
    whole, pieces = geometry.plots_of(outline.polygons, code)
    area_ha = geometry.area_ha([*whole, *pieces])
    if round(area_ha, 4) < LEAST_AREA_HA:
        raise _too_small(area_ha)
    notes["A plot with holes is split into plots without, as the EU system asks"] += bool(pieces)
    notes["Points beside an outline are left out"] += bool(outline.points)
    if stated_ha is not None and abs(float(stated_ha) - area_ha) > area_ha * AREA_TOLERANCE:
        notes["The stated Area is over 10 % from the outline's, which replaces it"] += 1
    return [
        _plot(
            properties | {"Area": max(LEAST_AREA_HA, round(geometry.area_ha(rings), 4))},
            _shape("Polygon", [[ring] for ring in rings]),
        )
        for rings in (whole, *([piece] for piece in pieces))
        if rings
    ]


def _plots(outline: Outline, stated_crs: int | None, notes: Counter[str]) -> list[Feature]:
    code = geometry.epsg_code(outline.crs) if outline.crs else stated_crs or geometry.WGS84
    if stated_crs and code != stated_crs:
        raise BadValueError(f"it declares EPSG:{code}, not EPSG:{stated_crs}.", "Leave --crs out.")
    notes[f"Converted from EPSG:{code} to WGS84"] += code != geometry.WGS84
    properties = _properties(outline.properties)
    written_area = properties.pop("Area", "")
    stated_ha = decimal_in(written_area.replace(",", "."))
    if outline.polygons:
        return _outlined(outline, code, properties, stated_ha, notes)
    if not outline.points:
        if "CadastralReference" not in properties:
            raise BadValueError("it has no geometry.", "Draw it, or remove it.")
        return [_plot(properties, None)]
    points = list(dict.fromkeys(geometry.in_wgs84(outline.points, code)))
    if not written_area:
        notes[f"A point with no Area counts as {MAX_POINT_HA} ha"] += 1
    elif stated_ha is None or stated_ha <= 0:
        raise BadValueError(f"its Area, {shown(written_area)}, is not a number above 0.", "State it in hectares.")
    elif stated_ha > MAX_POINT_HA * len(points):
        raise BadValueError(f"a point stands for {MAX_POINT_HA} ha at most, not {stated_ha}.", "Draw its outline.")
    elif float(stated_ha) < LEAST_AREA_HA:
        raise _too_small(stated_ha)
    return [_plot(properties | {"Area": float(stated_ha or MAX_POINT_HA * len(points))}, _shape("Point", points))]


def _features(source: Source, outlines: Iterable[Outline], crs: int | None, notes: Counter[str]) -> list[list[Feature]]:
    features, problems = [], []
    for outline in outlines:
        try:
            features.append(_plots(outline, crs, notes))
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


def _outlines(file: Source, members: list[Source]) -> Iterator[Outline]:
    match kind_of(file):
        case "parcels":
            return parcel_outlines(file)
        case "shapefile" if members == [file] and "/" not in file.name:
            raise file.refusal("a shapefile is several files.", "Zip it with its .dbf and .prj, and give the zip.")
        case "shapefile":
            return shapefile_outlines(file, members)
        case "kml":
            return kml_outlines(file)
    return geojson_outlines(file, read_json(file))


def _read(source: Source, crs: int | None, notes: Counter[str]) -> list[list[Feature]]:
    """For each feature of the file, the plots that it becomes."""
    with unpacked(source) as members:
        maps = next(filter(None, (of_kind(members, kind) for kind in MAP_KINDS)), [])
        if len(maps) != 1:
            cause = f"it holds {len(maps)} maps." if maps else "it is not a map."
            remedy = "Give one Catastro GML, GeoJSON, KML, KMZ or zipped shapefile, with the felled plots only."
            raise source.refusal(cause, remedy)
        return _features(maps[0], _outlines(maps[0], members), crs, notes)


def plot_features(content: bytes, name: str = ATTACHMENT_NAME) -> list[Feature]:
    """Checked features from a stored attachment, which a client of the API may have filled with anything."""
    return [plot for plots in _read(Source.of(name, content), None, Counter()) for plot in plots]


def read_plots(source: Source | None, cells: dict[str, str]) -> Reading:
    """`cells` may state `crs`, `cadastral_reference`, `producer_name` and `producer_country`."""

    def checked(column: str, check: Any) -> list[Any]:
        try:
            return [check(text.strip()) for text in cells.get(column, "").split("+") if text.strip()]
        except BadValueError as error:
            raise refusal("bad_value", error.message, error.remedy, column) from None

    notes: Counter[str] = Counter()
    references = list(dict.fromkeys(checked("cadastral_reference", cadastral_reference)))
    as_drawn = _read(source, next(iter(checked("crs", geometry.epsg_code)), None), notes) if source else []
    features = [plot for plots in as_drawn for plot in plots]
    further_pieces = len(features) - len(as_drawn)
    if len(references) == 1:
        for feature in features:
            feature["properties"].setdefault("CadastralReference", references[0])
    # A property's reference begins with its parcel's.
    drawn = {feature["properties"].get("CadastralReference", "")[:14] for feature in features}
    features += [
        {"type": "Feature", "properties": {"CadastralReference": reference}, "geometry": None}
        for reference in references
        if reference[:14] not in drawn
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
    plots = len(features) - further_pieces
    summary = {
        "kind": "plots",
        "plots": plots,
        "area_ha": exact(sum(areas, Decimal())) if areas else None,
        "notes": [f"{note} ({count:,} of {plots:,} plots)." for note, count in notes.items() if count],
    }
    return Reading(summary, "harvest", attachments=[("plots", Attachment(ATTACHMENT_NAME, content))])
