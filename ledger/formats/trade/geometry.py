"""Coordinates as the EU's deforestation system takes them: WGS84, longitude first, six decimals, no holes."""

import re
from collections.abc import Iterator
from decimal import ROUND_DOWN, Decimal
from functools import lru_cache
from itertools import groupby
from typing import Any

import shapely
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError

from cerna.ledger.events.kinds import BadValueError, shown

WGS84 = 4326
# National grids are used somewhat outside their zone: all of Spain is often mapped in UTM 30N.
AREA_OF_USE_MARGIN_DEGREES = 6

MAX_HOLES_PER_PLOT = 1_000

Position = tuple[float, float]
Ring = list[Position]

_SIX_DECIMALS = Decimal("0.000001")
_GRID_DEGREES = float(_SIX_DECIMALS)
_ELLIPSOID = Geod(ellps="WGS84")
_REDRAW = "Mend the outline in the program that drew it."
_NAME_THE_CRS = "Name its coordinate system with --crs (in Galicia often EPSG:25829), or export it as WGS84."


def epsg_code(name: str) -> int:
    """Only a registered code is taken: PROJ's other notations can name files."""
    if re.search(r"CRS:?84$|^WGS ?84$", name, re.IGNORECASE):
        return WGS84
    if match := re.fullmatch(r"(?:.*EPSG(?:.*[:/#])? ?)?([0-9]{4,6})", name, re.IGNORECASE):
        return int(match[1])
    raise BadValueError(f"{shown(name)} is not a known coordinate system.", "Use an EPSG code, such as EPSG:25829.")


@lru_cache(maxsize=32)
def _conversion(code: int) -> tuple[Transformer, tuple[float, float, float, float]]:
    try:
        crs = CRS.from_epsg(code)
        if not (crs.is_projected or crs.is_geographic):
            raise ProjError("not a map")
        transformer = Transformer.from_crs(crs, WGS84, always_xy=True, allow_ballpark=False)
    except ProjError:
        raise BadValueError(f"EPSG:{code} cannot be converted to WGS84.", "Check the code.") from None
    return transformer, crs.area_of_use.bounds if crs.area_of_use else (-180, -90, 180, 90)


def epsg_of_wkt(wkt: str) -> int:
    """A shapefile's .prj is only used to find a registered code."""
    try:
        code = CRS.from_wkt(wkt).to_epsg() if len(wkt) < 10_000 else None
    except ProjError:
        code = None
    if code is None:
        remedy = "Take the .prj out of the zip and name the system with --crs, or export the layer as WGS84."
        raise BadValueError("its .prj is not a registered coordinate system.", remedy)
    return code


def is_north_first(code: int) -> bool:
    """GML keeps to each system's own order of axes."""
    _conversion(code)
    return CRS.from_epsg(code).axis_info[0].direction == "north"


def _pair(position: Any) -> Position:
    is_pair = isinstance(position, list) and 2 <= len(position) <= 4
    if not is_pair or not all(type(number) in (int, float) and abs(number) < 1e9 for number in position[:2]):
        raise BadValueError(f"{shown(position)} is not a pair of numbers.", "Write [longitude, latitude].")
    return float(position[0]), float(position[1])


def _converted(pairs: list[Position], code: int) -> list[Position]:
    transformer, (west, south, east, north) = _conversion(code)
    converted, margin = list(transformer.itransform(pairs)), AREA_OF_USE_MARGIN_DEGREES
    for written, (longitude, latitude) in zip(pairs, converted, strict=True):
        within = south - margin <= latitude <= north + margin
        if not (within and (west > east or west - margin <= longitude <= east + margin)):
            raise BadValueError(
                f"{list(written)} lies outside the area of EPSG:{code}.", "Check the coordinate system."
            )
    return [(round(longitude, 9), round(latitude, 9)) for longitude, latitude in converted]


def _cut(degrees: float) -> float:
    return float(Decimal(repr(degrees)).quantize(_SIX_DECIMALS, ROUND_DOWN)) + 0.0


def in_wgs84(positions: list[Any], code: int) -> list[Position]:
    pairs = [_pair(position) for position in positions]
    if pairs and code != WGS84:
        pairs = _converted(pairs, code)
    for longitude, latitude in pairs:
        if not (abs(longitude) <= 180 and abs(latitude) <= 90):
            raise BadValueError(f"[{longitude}, {latitude}] is not a longitude and a latitude.", _NAME_THE_CRS)
        if 41.7 < longitude < 43.9 and -9.4 < latitude < -6.7:
            cause = f"[{longitude}, {latitude}] is in the Indian Ocean; the other way round it is in Galicia."
            raise BadValueError(cause, "Put the longitude first.")
    return [(_cut(longitude), _cut(latitude)) for longitude, latitude in pairs]


def _ring(positions: Any, code: int) -> Ring:
    if not (isinstance(positions, list) and positions):
        raise BadValueError("a polygon has no outline.", _REDRAW)
    ring = [position for position, _ in groupby(in_wgs84(positions, code))]
    if ring[0] != ring[-1]:
        raise BadValueError(
            f"the ring is not closed: it starts at {list(ring[0])} and ends at {list(ring[-1])}.", _REDRAW
        )
    if len(ring) < 4:
        raise BadValueError("the ring has fewer than three corners, at six decimals.", _REDRAW)
    polygon = shapely.Polygon(ring)
    if polygon.bounds[2] - polygon.bounds[0] > 180:
        raise BadValueError("the ring spans over 180° of longitude.", "Split it at the 180th meridian.")
    if not polygon.is_valid:
        where = shapely.is_valid_reason(polygon).partition("[")[2].rstrip("]").replace(" ", ", ")
        raise BadValueError(f"the outline crosses or touches itself at [{where}].", _REDRAW)
    return ring if polygon.exterior.is_ccw else ring[::-1]


def _land(rings: Any, code: int) -> shapely.Geometry:
    """What a polygon covers: its first ring, less the others."""
    outer, *holes = (
        shapely.Polygon(_ring(ring, code)) for ring in (rings if isinstance(rings, list) and rings else [None])
    )
    if not holes:
        return outer
    if not all(hole.intersects(outer) for hole in holes):
        raise BadValueError("a hole lies outside its outline.", "Draw each piece of land as a polygon of its own.")
    return shapely.difference(outer, shapely.union_all(holes), grid_size=_GRID_DEGREES)


def _polygons(land: shapely.Geometry) -> list[shapely.Polygon]:
    return [part for part in shapely.get_parts(land) if isinstance(part, shapely.Polygon) and not part.is_empty]


def _without_holes(polygon: shapely.Polygon) -> Iterator[shapely.Polygon]:
    """Cuts from north to south through the middle hole, and again through each side, until no hole is left."""
    if not polygon.interiors:
        yield polygon
        return
    meridians = sorted(round(shapely.Polygon(hole).representative_point().x, 6) for hole in polygon.interiors)
    cut = meridians[len(meridians) // 2]
    west, south, east, north = polygon.bounds
    sides = (shapely.box(west - 1, south - 1, cut, north + 1), shapely.box(cut, south - 1, east + 1, north + 1))
    for side in sides:
        for piece in _polygons(shapely.intersection(polygon, side, grid_size=_GRID_DEGREES)):
            is_uncut = len(piece.interiors) >= len(polygon.interiors)  # a hole too thin for six decimals
            yield from [shapely.Polygon(piece.exterior)] if is_uncut else _without_holes(piece)


def _outline(polygon: shapely.Polygon) -> Ring:
    ring = [(round(x, 6) + 0.0, round(y, 6) + 0.0) for x, y in polygon.exterior.coords]
    return ring if polygon.exterior.is_ccw else ring[::-1]


def plots_of(polygons: list[Any], code: int) -> tuple[list[Ring], list[Ring]]:
    """One feature's land, counted once: its parts that have no holes, and the pieces that the others are cut into."""
    if sum(len(rings) - 1 for rings in polygons if isinstance(rings, list)) > MAX_HOLES_PER_PLOT:
        raise BadValueError(f"it has over {MAX_HOLES_PER_PLOT:,} holes.", "Split it in the program that drew it.")
    parts = [part for rings in polygons for part in _polygons(_land(rings, code))]
    if not parts:
        raise BadValueError("its holes leave no land.", _REDRAW)
    if len(parts) > 1 and not shapely.MultiPolygon(parts).is_valid:
        parts = _polygons(shapely.union_all(parts, grid_size=_GRID_DEGREES))
    whole = [_outline(part) for part in parts if not part.interiors]
    return whole, [_outline(piece) for part in parts if part.interiors for piece in _without_holes(part)]


def area_ha(rings: list[Ring]) -> float:
    areas_m2 = (_ELLIPSOID.geometry_area_perimeter(shapely.Polygon(ring))[0] for ring in rings)
    return sum(map(abs, areas_m2)) / 10_000
