"""Coordinates as the EU's deforestation system takes them: WGS84, longitude first, six decimals, simple rings."""

import re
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

Position = tuple[float, float]

_SIX_DECIMALS = Decimal("0.000001")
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


def outer_ring(rings: Any, code: int) -> list[Position]:
    if not (isinstance(rings, list) and rings and isinstance(rings[0], list) and rings[0]):
        raise BadValueError("a polygon has no outline.", _REDRAW)
    ring = [position for position, _ in groupby(in_wgs84(rings[0], code))]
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


def apart(rings: list[list[Position]]) -> list[list[Position]]:
    """One plot's parts, with any that overlap or share a side joined, so that no land counts twice."""
    parts = [shapely.Polygon(ring) for ring in rings]
    if len(parts) == 1 or shapely.MultiPolygon(parts).is_valid:
        return rings
    joined = shapely.get_parts(shapely.union_all(parts, grid_size=float(_SIX_DECIMALS)))
    filled = [shapely.Polygon(part.exterior) for part in joined if isinstance(part, shapely.Polygon)]
    return [
        outer_ring([[[round(x, 6), round(y, 6)] for x, y in part.exterior.coords]], WGS84)
        for part in shapely.get_parts(shapely.union_all(filled))
    ]


def area_ha(rings: list[list[Position]]) -> float:
    areas_m2 = (_ELLIPSOID.geometry_area_perimeter(shapely.Polygon(ring))[0] for ring in rings)
    return sum(map(abs, areas_m2)) / 10_000
