"""Whether two harvests' plots are on the same ground."""

from collections.abc import Sequence
from dataclasses import dataclass

import shapely
from shapely.geometry import shape

from cerna.ledger.formats.trade.plots import Feature

# Neighbours' outlines cross by slivers, which are no overlap.
LEAST_SHARED_AREA = 0.05
POINT_RADIUS_DEGREES = 0.0001  # about 10 m
PARCEL_CHARACTERS = 14


@dataclass(frozen=True)
class Land:
    plots: shapely.STRtree
    parcels: frozenset[str]  # cadastral references

    def overlaps(self, other: "Land") -> bool:
        if not self.parcels.isdisjoint(other.parcels):
            return True
        return any(
            shapely.intersection(plot, near).area > LEAST_SHARED_AREA * min(plot.area, near.area)
            for plot in other.plots.geometries
            for near in self.plots.geometries.take(self.plots.query(plot))
        )


def land_of(features: Sequence[Feature]) -> Land:
    parts = [part for each in features if each["geometry"] for part in shapely.get_parts(shape(each["geometry"]))]
    plots = [part if part.area else part.buffer(POINT_RADIUS_DEGREES) for part in parts]
    references = filter(None, (each["properties"].get("CadastralReference") for each in features))
    return Land(shapely.STRtree(plots), frozenset(reference[:PARCEL_CHARACTERS] for reference in references))
