"""Streams a StanForD 2010 file as tallies: one for each stem, part load or work period. No person's name is read."""

import datetime
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

from cerna.ledger.events.kinds import EARLIEST_DATE, shown
from cerna.ledger.formats.trade.markup import Node, records
from cerna.ledger.formats.trade.sources import SEND_AGAIN, Source, decimal_in, one_line

MAX_DEFINITIONS = 20_000
NO_GROUP = "(no group)"

_MESSAGES = {"HarvestedProduction": "hpr", "ForwardedProduction": "fpr", "OperationalMonitoring": "mom"}
_PERIODS = ("IndividualMachineWorkTime", "CombinedMachineWorkTime")
_DEFINED = ("SpeciesGroup", "Object", "Product", "Delivery", "Location")
_WANTED = frozenset(
    {"CreationDate", "MachineKey", "MachineBaseManufacturer", "Stem", "Load", "Extension", *_PERIODS}
    | {f"{name}Definition" for name in _DEFINED}
)
_PARTS = frozenset(
    {f"{name}Key" for name in (*_DEFINED, "SubObject", "Stem", "Load", "PartialLoad", "Operator")}
    | {"SpeciesGroupName", "SpeciesGroupUserID", "ObjectUserID", "EndDate", "Extension"}
    | {"HarvestDate", "Log", "LogVolume", "UnloadingTime", "PartialLoad", "LoadVolume"}
    | {"StartTime", "MonitoringStartTime", "CombinedEndTime", "OtherMachineData", "FuelConsumption"}
    | {"HarvesterData", "TotalVolumeOfHarvestedLogs", "ForwarderData", "TotalForwardedVolume"}
)


class Volume(NamedTuple):
    group: str
    under_bark_m3: Decimal | None
    over_bark_m3: Decimal | None


class Tally(NamedTuple):
    machine: str
    record: str  # the element that it came from
    key: str  # the same in every report that repeats this record; empty if it has none
    site: str
    day: str
    volumes: list[Volume]
    fuel_l: Decimal | None = None
    forwarded: bool = False


def _day(text: str) -> str:
    """The machine's own calendar day. Machines write year 1 or 1601 for a date that is not set."""
    try:
        day = datetime.date.fromisoformat(text[:10]).isoformat()
    except ValueError:
        return ""
    return day if day >= EARLIEST_DATE else ""


class MachineFile:
    """`makes` is known once `tallies` has run."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.message = self.version = self._machine = self._created = ""
        self.makes: set[str] = set()
        self._defined: dict[tuple[str, str], dict[str, str]] = {}
        self._check_root(next(records(source, ())))

    def tallies(self) -> Iterator[Tally]:
        for node in islice(records(self.source, _WANTED, _PARTS), 1, None):
            if node.name == "Stem":
                yield self._stem(node)
            elif node.name == "Load":
                yield from self._load(node)
            elif node.name in _PERIODS:
                yield self._period(node)
            elif node.name == "MachineKey":
                self._machine = one_line(node.text)
                self._defined.clear()  # keys are a machine's own, and a file may hold several machines
            elif node.name == "MachineBaseManufacturer":
                self.makes.add(one_line(node.text, 40))
            elif node.name == "CreationDate":
                self._created = self._created or _day(node.text)
            elif node.name != "Extension":  # a maker's own elements may reuse the standard's names
                name = node.name.removesuffix("Definition")
                parts = {child.name: one_line(child.text, 80) for child in reversed(node.children)}
                self._defined[name, parts.get(f"{name}Key", "")] = parts
            if len(self._defined) + len(self.makes) > MAX_DEFINITIONS:
                cause = f"it has over {MAX_DEFINITIONS:,} definitions."
                raise self.source.refusal(cause, "Export one site.", node.place, "too_large")

    def _check_root(self, root: Node) -> None:
        if root.name not in _MESSAGES:
            raise self.source.refusal("it is not a StanForD 2010 report.", "Give a .hpr, .fpr or .mom file.")
        self.message, self.version = _MESSAGES[root.name], one_line(root.attribute("version"), 10)
        if (unit := root.attribute("volumeUnit")) not in ("", "m3"):
            raise self.source.refusal(f"its volumes are in {shown(unit)}.", "Export it in m3.", root.place)

    def _part(self, name: str, key: str, part: str) -> str:
        return self._defined.get((name, key), {}).get(part, "")

    def _group(self, key: str) -> str:
        name = self._part("SpeciesGroup", key, "SpeciesGroupName")
        name = name or self._part("SpeciesGroup", key, "SpeciesGroupUserID")
        return name or (f"group {one_line(key, 20)}" if key else NO_GROUP)

    def _tally(self, node: Node, key: str, site_key: str, when: str, volumes: list[Volume]) -> Tally:
        site = self._part("Object", site_key, "ObjectUserID") or one_line(site_key, 20)
        day = _day(when) or _day(self._part("Object", site_key, "EndDate")) or self._created
        return Tally(self._machine, node.name, key, site, day, volumes)

    def _amount(self, node: Node) -> Decimal:
        amount = decimal_in(node.text)
        if amount is None or amount < 0:
            cause = f"{node.name} is {shown(node.text)}, which is not an amount."
            raise self.source.refusal(cause, SEND_AGAIN, node.place)
        return amount

    def _volume(self, group: str, holder: Node, name: str) -> Volume:
        """One piece of timber may be stated several ways: measured before estimated, the machine before a caliper."""
        stated: dict[str, Node] = {}
        for node in holder.children:
            if node.name == name:
                category = next((text for key, text in node.attributes.items() if key.endswith("VolumeCategory")), "")
                category = category.removeprefix("Volume,").replace(" ", "").lower()
                if category not in stated or node.attributes.get("logMeasurementCategory") == "Machine":
                    stated[category] = node

        def best(category: str) -> Decimal | None:
            amounts = [self._amount(stated[each]) for each in (category, f"{category}estimated") if each in stated]
            return next(filter(None, amounts), amounts[0] if amounts else None)

        under, over = best("m3sub"), best("m3sob")
        return Volume(group, None if over and not under else under, over)  # 0 beside a real figure means not measured

    def _stem(self, stem: Node) -> Tally:
        group = self._group(stem.text_of("SpeciesGroupKey"))
        volumes = [self._volume(group, log, "LogVolume") for log in stem.children if log.name == "Log"]
        return self._tally(
            stem, stem.text_of("StemKey"), stem.text_of("ObjectKey"), stem.text_of("HarvestDate"), volumes
        )

    def _load(self, load: Node) -> Iterator[Tally]:
        load_key, when = load.text_of("LoadKey"), load.text_of("UnloadingTime")
        for number, part in enumerate(load.all("PartialLoad")):
            delivery = part.text_of("DeliveryKey")
            product = part.text_of("ProductKey") or self._part("Delivery", delivery, "ProductKey")
            group_key = self._part("Product", product, "SpeciesGroupKey")
            group = self._group(group_key or self._part("Delivery", delivery, "SpeciesGroupKey"))
            site_key = self._part("Location", part.text_of("LocationKey"), "ObjectKey")
            key = load_key and f"{load_key} {part.text_of('PartialLoadKey') or number}"
            yield self._tally(load, key, site_key, when, [self._volume(group, part, "LoadVolume")])._replace(
                forwarded=True
            )

    def _period(self, period: Node) -> Tally:
        start = period.text_of("MonitoringStartTime") or period.text_of("StartTime")
        data = [child for child in period.children if child.name == "OtherMachineData"]
        fuels = [self._amount(node) for each in data for node in each.children if node.name == "FuelConsumption"]
        felled = [
            self._volume(self._group(each.text_of("SpeciesGroupKey")), each, "TotalVolumeOfHarvestedLogs")
            for each in period.all("HarvesterData")
        ]
        carried = [self._volume(NO_GROUP, each, "TotalForwardedVolume") for each in period.all("ForwarderData")]
        key = start and " ".join((start, period.text_of("OperatorKey"), period.text_of("SubObjectKey")))
        when = period.text_of("CombinedEndTime") or start
        tally = self._tally(period, key, period.text_of("ObjectKey"), when, felled or carried)
        return tally._replace(fuel_l=sum(fuels, Decimal()) if fuels else None, forwarded=bool(carried and not felled))
