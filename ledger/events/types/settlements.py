"""What is only known later: the energy bill, and how much a felling gave. And a company's tonnes per m³."""

import datetime
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated

from cerna.ledger.events.kinds import BatchCode, Choice, Day, Quantity, Whole
from cerna.ledger.events.look import Look
from cerna.ledger.events.model import Event, missing
from cerna.ledger.events.types.timber import (
    HEAT_SOURCES,
    HOLDER_ROLES,
    METER,
    RESOURCE_OF,
    TONNES_PER_M3,
    volume,
)
from cerna.ledger.problems import Problem
from cerna.ledger.revisions import Rule

MAX_BILLED_DAYS = 366


class EnergyBill(Event, frozen=True, kw_only=True):
    """Shares a period's energy among your events that left it pending, by their volume out."""

    TYPE = "energy_bill"
    AUTHORS = ("mill", "forester")
    SINCE = Rule.MILL_WORK
    LOOK = Look(
        title=("Factura de enerxía", "Factura de energía", "Energy bill"),
        menu="Timber",
        fields={
            "period_from": ("Período desde", "Periodo desde", "Period from"),
            "period_to": ("Período ata", "Periodo hasta", "Period to"),
            "outside_pct": ("Parte allea ao rexistro", "Parte ajena al registro", "Share outside the ledger"),
            "replaces": ("Factura que substitúe", "Factura a la que sustituye", "Bill that it replaces"),
        },
        first=("period_from", "period_to", "electricity_kwh", "evidence"),
    )

    period_from: Annotated[str, Day("First day of the period")]
    period_to: Annotated[str, Day("Last day of the period")]
    electricity_kwh: Annotated[Decimal | None, Quantity("Electricity billed", "kWh")] = None
    heat_kwh: Annotated[Decimal | None, Quantity("Heat billed", "kWh")] = None
    heat_mj: Annotated[Decimal | None, Quantity("Heat billed, instead of heat_kwh", "MJ")] = None
    heat_source: Annotated[str | None, Choice("The fuel billed, if you burn several", HEAT_SOURCES)] = None
    fuel_l: Annotated[Decimal | None, Quantity("Diesel for harvests", "L")] = None
    lubricant_kg: Annotated[Decimal | None, Quantity("Lubricants for harvests", "kg")] = None
    meter: Annotated[str | None, METER] = None
    outside_pct: Annotated[
        Decimal | None, Quantity("Share kept for work outside the ledger; a serious finding", "%", most=99)
    ] = None
    replaces: Annotated[int | None, Whole("Entry of an earlier bill of yours that this one stands in for")] = None

    @property
    def amounts(self) -> dict[str, Decimal]:
        """What is billed, by field."""
        return {field: amount for field in RESOURCE_OF if (amount := getattr(self, field)) is not None}

    def problems(self) -> Iterator[Problem]:
        days = (datetime.date.fromisoformat(self.period_to) - datetime.date.fromisoformat(self.period_from)).days + 1
        if days < 1:
            yield Problem("bad_value", "The period ends before it begins.", "Check both dates.", "period_to")
        if days > MAX_BILLED_DAYS:
            yield Problem("bad_value", f"The period is over {MAX_BILLED_DAYS} days.", "Log each bill.", "period_to")
        if not self.amounts:
            yield missing("electricity_kwh", "A bill states electricity, heat, fuel or lubricant.")
        if self.heat_kwh is not None and self.heat_mj is not None:
            yield Problem("bad_value", "Heat is given in both kWh and MJ.", "Give it once.", "heat_mj")


class FellingEnd(Event, frozen=True, kw_only=True):
    """Closes a harvest: its volume becomes what its loads took, and its A1 follows."""

    TYPE = "felling_end"
    AUTHORS = ("forester",)
    SINCE = Rule.MILL_WORK
    LOOK = Look(
        title=("Fin da corta", "Fin de la corta", "End of a felling"),
        menu="Timber",
        filled_in=("volume_m3",),
    )

    batch: Annotated[str, BatchCode("The harvest's lot")]
    volume_m3: Annotated[Decimal, volume("All that its loads took")]


class LoadFactor(Event, frozen=True, kw_only=True):
    """Saves your company's tonnes per m³, for loads of roundwood that are known only by weight."""

    TYPE = "load_factor"
    AUTHORS = HOLDER_ROLES
    SINCE = Rule.MILL_WORK
    LOOK = Look(title=("Toneladas por m³", "Toneladas por m³", "Tonnes per m³"), menu="Timber", first=("t_per_m3",))

    t_per_m3: Annotated[Decimal, TONNES_PER_M3]
