"""Where a lot's timber grew, by municipality, and each place's spot on a map of Galicia."""

import math
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from importlib import resources
from typing import Any

from cerna.api.pages.buyer.outline import Outline
from cerna.ledger.events.identifiers import PROVINCES
from cerna.ledger.events.municipalities import municipality_name
from cerna.ledger.views.batches import EventView

WIDTH = 282
HEIGHT = 294
WEST_DEGREES = -9.4
NORTH_DEGREES = 43.85
UNITS_PER_DEGREE_EAST = 102.76
UNITS_PER_DEGREE_SOUTH = 140

Spot = tuple[int, int]


@cache
def _tables() -> dict[str, dict[str, Any]]:
    return tomllib.loads((resources.files("cerna.api.pages.buyer") / "galicia_map.toml").read_text("utf-8"))


def province_outlines() -> dict[str, str]:
    """SVG paths, by the province's name."""
    return {PROVINCES[code]: path for code, path in _tables()["provinces"].items()}


def spot_at(longitude: float, latitude: float) -> Spot | None:
    """None if it is off the map."""
    x = round((longitude - WEST_DEGREES) * UNITS_PER_DEGREE_EAST)
    y = round((NORTH_DEGREES - latitude) * UNITS_PER_DEGREE_SOUTH)
    return (x, y) if 0 <= x <= WIDTH and 0 <= y <= HEIGHT else None


def spot_of(municipality: str) -> Spot | None:
    spot = _tables()["municipalities"].get(municipality)
    return (spot[0], spot[1]) if spot else None


@dataclass
class Place:
    """The origins that share a municipality or, without one, a stated place."""

    first: EventView
    share: Decimal
    spot: Spot | None

    @property
    def town(self) -> str | None:
        return municipality_name(self.first["data"].get("municipality", ""))

    @property
    def province(self) -> str | None:
        return PROVINCES.get(self.first["data"].get("municipality", "")[:2])

    @property
    def radius(self) -> float:
        """A dot's area follows its share, down to the least that can be seen."""
        return round(max(4, 15 * math.sqrt(self.share)), 1)


def places_of(origins: Iterable[tuple[EventView, Decimal, Outline | None]]) -> list[Place]:
    """From each origin with its share and published plots. The largest share comes first."""
    places: dict[tuple[str, str | None], Place] = {}
    for event, share, outline in origins:
        municipality = event["data"].get("municipality", "")
        stated = None if municipality_name(municipality) else event["data"].get("place")
        place = places.setdefault((municipality, stated), Place(event, Decimal(0), spot_of(municipality)))
        place.share += share
        if place.spot is None and outline and outline.drawing:
            place.spot = spot_at(outline.drawing.longitude, outline.drawing.latitude)
    return sorted(places.values(), key=lambda place: -place.share)
