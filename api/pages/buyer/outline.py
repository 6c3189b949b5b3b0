"""A published plot file as a small drawing. The file is whatever its author sent, so nothing in it is trusted."""

import math
from dataclasses import dataclass
from typing import Any

import msgspec
from shapely import LineString
from shapely.geometry.base import BaseGeometry

WIDTH, HEIGHT, MARGIN = 360, 200, 26
MAX_FILE_BYTES = 4 * 1024 * 1024
MAX_SHAPES = 40
MAX_POINTS = 400
MAX_REFERENCES = 4
MAX_REFERENCE_CHARACTERS = 24
LEAST_SPAN_M = 20
METRES_PER_DEGREE = 111_195

Point = tuple[float, float]


class _Geometry(msgspec.Struct):
    type: str
    coordinates: Any = None


class _Feature(msgspec.Struct):
    geometry: _Geometry | None = None
    properties: dict[str, Any] | None = None


class _Collection(msgspec.Struct):
    features: list[_Feature]


@dataclass(frozen=True)
class Drawing:
    path: str
    markers: list[tuple[int, int]]  # plots given as a point, or too small to see at this scale
    longitude: float
    latitude: float
    scale_m: int
    scale_length: int
    is_partial: bool


@dataclass(frozen=True)
class Outline:
    drawing: Drawing | None
    references: list[str]
    more_references: int


def _shapes(geometry: _Geometry) -> list[list[Point]]:
    """Rings, and points as rings of one."""
    given = geometry.coordinates
    polygons = {"Point": [[[given]]], "Polygon": [given], "MultiPolygon": given}.get(geometry.type, [])
    if geometry.type == "MultiPoint":
        polygons = [[[point] for point in msgspec.convert(given, list[Any])]]
    rings = (ring for polygon in msgspec.convert(polygons, list[list[list[list[float]]]]) for ring in polygon)
    shapes = [[(longitude, latitude) for longitude, latitude, *_ in ring] for ring in rings if ring]
    if not all(abs(longitude) <= 180 and abs(latitude) <= 89 for shape in shapes for longitude, latitude in shape):
        raise ValueError("not longitudes and latitudes")
    return shapes


def _bounds(points: list[Point]) -> tuple[float, float, float, float]:
    xs, ys = zip(*points, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def _span(points: list[Point]) -> float:
    west, south, east, north = _bounds(points)
    return max(east - west, north - south)


def _path(rings: list[list[Point]]) -> str:
    lines: list[BaseGeometry] = [LineString(ring) for ring in rings]
    tolerance = 0.5
    while True:
        lines = [line.simplify(tolerance, preserve_topology=False) for line in lines]
        if sum(len(line.coords) for line in lines) <= MAX_POINTS:
            return "".join("M" + " ".join(f"{x:.0f} {y:.0f}" for x, y in line.coords) + "Z" for line in lines)
        tolerance *= 2


def _draw(shapes: list[list[Point]]) -> Drawing:
    largest = sorted(shapes, key=_span, reverse=True)[:MAX_SHAPES]
    west, south, east, north = _bounds([point for shape in largest for point in shape])
    longitude, latitude = (west + east) / 2, (south + north) / 2
    east_m = METRES_PER_DEGREE * math.cos(math.radians(latitude))
    units_per_m = min(
        (WIDTH - 2 * MARGIN) / max((east - west) * east_m, LEAST_SPAN_M),
        (HEIGHT - 2 * MARGIN) / max((north - south) * METRES_PER_DEGREE, LEAST_SPAN_M),
    )

    def placed(point: Point) -> Point:
        x_m, y_m = (point[0] - longitude) * east_m, (point[1] - latitude) * METRES_PER_DEGREE
        return WIDTH / 2 + x_m * units_per_m, HEIGHT / 2 - y_m * units_per_m

    drawn = [[placed(point) for point in shape] for shape in largest]
    rings = [shape for shape in drawn if len(shape) > 3 and _span(shape) >= 5]
    markers = [(round(shape[0][0]), round(shape[0][1])) for shape in drawn if shape not in rings]
    longest_m = WIDTH / 4 / units_per_m
    power = 10 ** math.floor(math.log10(longest_m))
    scale_m = max(step * power for step in (1, 2, 5) if step * power <= longest_m)
    scale_length = round(scale_m * units_per_m)
    return Drawing(_path(rings), markers, longitude, latitude, scale_m, scale_length, len(shapes) > MAX_SHAPES)


def outline_of(content: bytes) -> Outline | None:
    """None unless it is a GeoJSON feature collection in WGS 84 with something to show."""
    if len(content) > MAX_FILE_BYTES:
        return None
    try:
        features = msgspec.json.decode(content, type=_Collection).features
        shapes = [shape for feature in features if feature.geometry for shape in _shapes(feature.geometry)]
    except (ValueError, RecursionError):
        return None
    stated = ((feature.properties or {}).get("CadastralReference") for feature in features)
    fitting = (each for each in stated if isinstance(each, str) and 0 < len(each) <= MAX_REFERENCE_CHARACTERS)
    references = list(dict.fromkeys(fitting))
    if not shapes and not references:
        return None
    shown = references[:MAX_REFERENCES]
    return Outline(_draw(shapes) if shapes else None, shown, len(references) - len(shown))
