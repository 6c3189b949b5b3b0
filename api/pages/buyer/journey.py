"""A history of any length, folded into a few stages."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import groupby

from cerna.ledger.views.batches import EventView

MAX_STOPS_PICTURED = 5  # as many as fit across a phone
_MOVES_NOTHING = ("regroup", "disposal", "output", "packing", "gain")
CONVERSIONS = ("processing", "drying")


def _distance_km(event: EventView) -> Decimal:
    return Decimal(event["data"].get("distance_km", 0))


def _one_each(events: list[EventView], name: Callable[[EventView], str | None]) -> list[EventView]:
    return list({name(event): event for event in reversed(events) if name(event)}.values())[::-1]


@dataclass(frozen=True)
class Stage:
    """Events of one type, by date. Its ends and extremes are events, so that the browser can check what is shown."""

    events: list[EventView]

    @property
    def type(self) -> str:
        return self.events[0]["type"]

    @property
    def is_leg(self) -> bool:
        return "distance_km" in self.events[0]["data"]

    @property
    def authors(self) -> list[EventView]:
        return _one_each(self.events, lambda event: event["author"])

    @property
    def receivers(self) -> list[EventView]:
        return _one_each(self.events, lambda event: event["to"])

    @cached_property
    def by_distance(self) -> list[EventView]:
        return sorted(self.events, key=_distance_km)

    @property
    def volume_m3(self) -> Decimal:
        """Each lot counts once, however many of the stage's events it went through."""
        if self.events[0]["share"] is None:
            return sum((Decimal(event["volume_m3"]) for event in self.events), Decimal(0))
        passed_on = {take["parent"] for event in self.events for take in event["takes"]}
        return sum((Decimal(each["volume_m3"]) for each in self.events if each["entry"] not in passed_on), Decimal(0))

    @property
    def settled(self) -> set[str]:
        return {field for event in self.events for field in event["settled"]}

    def common(self, field: str) -> str | None:
        values = {event["data"].get(field) for event in self.events}
        return values.pop() if len(values) == 1 else None


def _products(events: list[EventView]) -> dict[int, str | None]:
    """What the wood was after each event, None being roundwood. Events come in replay order."""
    products: dict[int, str | None] = {}
    for event in events:
        inherited = products.get(event["takes"][0]["parent"]) if event["takes"] else None
        products[event["entry"]] = event["data"].get("product", inherited)
    return products


def stages_of(events: list[EventView], most: int) -> list[Stage]:
    """Like work on like wood is one stage. If that leaves more than `most`, each type is one stage."""
    products = _products(events)
    standing = sorted((event for event in events if not event["voided"]), key=lambda event: event["date"])

    def grouped_by(kind: Callable[[EventView], Hashable]) -> list[Stage]:
        groups: dict[Hashable, list[EventView]] = {}
        for event in standing:
            groups.setdefault(kind(event), []).append(event)
        return [Stage(group) for group in groups.values()]

    def like_work(event: EventView) -> Hashable:
        plant = event["author"] if event["type"] in CONVERSIONS else None
        return event["type"], products[event["entry"]], event["data"].get("mode", "road"), plant

    stages = grouped_by(like_work)
    return stages if len(stages) <= most else grouped_by(lambda event: event["type"])


@dataclass(frozen=True)
class Hop:
    """A stop in the route's picture or, with a distance, the way between two."""

    stage: Stage
    distance_km: Decimal | None


def travelled_km(stages: list[Stage], shares: dict[int, Decimal]) -> Decimal:
    """How far the average cubic metre went in these stages."""
    events = (event for stage in stages for event in stage.events)
    return sum((shares.get(event["entry"], 0) * _distance_km(event) for event in events), Decimal(0))


def route_of(stages: list[Stage], shares: dict[int, Decimal]) -> list[Hop]:
    """Empty if the wood has not moved, or has stopped more often than a picture can show."""
    moves = (stage for stage in stages if stage.type not in _MOVES_NOTHING)
    runs = [(is_leg, list(run)) for is_leg, run in groupby(moves, lambda stage: stage.is_leg)]
    hops = [Hop(run[0], travelled_km(run, shares) if is_leg else None) for is_leg, run in runs]
    return hops if 1 < len(hops) < 2 * MAX_STOPS_PICTURED else []
