"""Stored carbon against emissions, as the page charts them, in kg CO₂e per m³."""

from dataclasses import dataclass
from decimal import Decimal

from cerna.ledger.views.batches import BatchView
from cerna.ledger.views.figures import PerCubicMetre, shown_modules


@dataclass(frozen=True)
class Column:
    modules: dict[str, Decimal]
    emissions: Decimal
    stored: Decimal | None

    @property
    def net(self) -> Decimal | None:
        return None if self.stored is None else self.stored - self.emissions

    def percent(self, figure: Decimal) -> str:
        """A bar's length, on the scale of the longer of the two totals."""
        return f"{100 * max(figure, Decimal(0)) / (max(self.emissions, self.stored or 0) or 1):.2f}%"

    @property
    def segments(self) -> list[tuple[str, str, str]]:
        """Each module's name, start and length in the stacked bar."""
        segments, start = [], Decimal(0)
        for name, figure in self.modules.items():
            segments.append((name, self.percent(start), self.percent(figure)))
            start += figure
        return segments


def _mean(weighted: list[tuple[PerCubicMetre, Decimal]]) -> Column:
    total_m3 = sum(volume_m3 for _, volume_m3 in weighted)
    modules: dict[str, Decimal] = {}
    emissions = stored = Decimal(0)
    for figures, volume_m3 in weighted:
        weight = volume_m3 / total_m3
        for name, figure in shown_modules(figures).items():
            modules[name] = modules.get(name, 0) + weight * Decimal(figure)
        emissions += weight * Decimal(figures["emissions"])
        stored += weight * Decimal(figures["stored"] or 0)
    return Column(modules, emissions, stored if all(figures["stored"] for figures, _ in weighted) else None)


def carbon_columns(batch: BatchView) -> list[Column]:
    """The lot as it stands and, once some is installed, the mean of what was installed."""
    installed = [(each["per_m3"], Decimal(each["volume_m3"])) for each in batch["installations"]]
    return [_mean([(batch["per_m3"], Decimal(1))]), *([_mean(installed)] if installed else [])]


@dataclass(frozen=True)
class WholeLot:
    volume_m3: Decimal
    is_installed: bool
    stored_t: Decimal | None
    emissions_t: Decimal


def whole_lot(batch: BatchView) -> WholeLot:
    """The timber as installed, once all of it has gone to sites; until then, all that the lot was made with."""
    installations = batch["installations"]
    entries = {each["entry"] for each in installations}
    installing = (event for event in batch["events"] if event["entry"] in entries)
    used_m3 = sum(Decimal(take["volume_m3"]) for event in installing for take in event["takes"])
    is_installed = bool(installations) and used_m3 >= Decimal(batch["volume_m3"])
    parts = [(each["per_m3"], each["volume_m3"]) for each in installations] if is_installed else []
    weighted = [(figures, Decimal(m3)) for figures, m3 in parts or [(batch["per_m3"], batch["volume_m3"])]]
    volume_m3 = sum((m3 for _, m3 in weighted), Decimal(0))
    if not volume_m3:
        return WholeLot(volume_m3, is_installed, None, Decimal(0))
    mean = _mean(weighted)
    standing_m3 = volume_m3 - sum(Decimal(each["reversed_m3"]) for each in installations)
    stored_t = None if mean.stored is None else mean.stored * max(standing_m3, Decimal(0)) / 1000
    return WholeLot(volume_m3, is_installed, stored_t, mean.emissions * volume_m3 / 1000)
