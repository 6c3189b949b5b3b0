"""A lot's figures per m³ installed, before it is installed: the stages still to come are estimated with caution."""

from decimal import Decimal, localcontext
from typing import Annotated

from msgspec import Struct

from cerna.ledger.carbon.calculate import calculate
from cerna.ledger.carbon.methodology import ARITHMETIC, ONE, Methodology
from cerna.ledger.carbon.timber import DELIVERED, Timber
from cerna.ledger.carbon.working import Installed, Working
from cerna.ledger.events.kinds import Quantity, plain
from cerna.ledger.events.model import fields_of, parse_struct
from cerna.ledger.events.types.timber import Delivery, Installation
from cerna.ledger.problems import refusal

_NO_CODE = "0" * 16


class Expected(Struct, frozen=True):
    """What a supplier knows of the stages to come."""

    site_km: Annotated[Decimal | None, fields_of(Delivery)["distance_km"].kind] = None
    loss_pct: Annotated[Decimal | None, Quantity("Site loss", "%", most=99)] = None


def read_expected(site_km: str | None, loss_pct: str | None) -> Expected:
    """From what a person typed; refuses what is not a distance or a percentage."""
    stated = {"site_km": site_km, "loss_pct": loss_pct}
    fields = fields_of(Expected)
    return parse_struct(Expected, {name: fields[name].kind.from_text(text) for name, text in stated.items() if text})


class Forecast(Struct, frozen=True):
    installed: Installed
    loss_pct: Decimal
    added_km: Decimal | None  # of a delivery that is not logged


def _loss_pct(timber: Timber, methodology: Methodology, stated: Decimal | None) -> Decimal:
    is_board = methodology.board_products.issuperset(timber.products)
    limits = methodology.ranges["board_loss" if is_board else "solid_loss"]
    if stated is not None and stated < limits.low:
        message = f"A site loss of {plain(stated)} % cannot be declared: {limits.source} begins at {limits.low} %."
        raise refusal("bad_value", message, f"State from {limits.low} to 99, or leave it out.", "loss_pct")
    return limits.high if stated is None else stated


def forecast(timber: Timber, methodology: Methodology, revision: int, date: str, expected: Expected) -> Forecast | None:
    """Site work is taken at the top of Annex III's ranges. None if no delivery is logged or expected."""
    loss_pct = _loss_pct(timber, methodology, expected.loss_pct)
    with localcontext(ARITHMETIC):
        if expected.site_km is not None:
            leg = Delivery(batch=_NO_CODE, distance_km=expected.site_km)
            timber = calculate(Working(methodology, leg, date, revision), [(timber, ONE)])
        if DELIVERED not in timber.traits:
            return None
        installed_m3 = ONE - loss_pct / 100
        site_work = Installation(
            batch=_NO_CODE,
            project=_NO_CODE,
            element="structure",
            service_life_years=methodology.least_service_life_years,
            volume_m3=installed_m3,
            lost_m3=ONE - installed_m3,
            fuel_l=methodology.ranges["site_fuel"].high * installed_m3,
            electricity_kwh=methodology.ranges["site_electricity"].high * installed_m3,
            waste_kg=methodology.ranges["site_waste"].high * installed_m3,
        )
        working = Working(methodology, site_work, date, revision)
        calculate(working, [(timber, ONE)])
    assert working.installed
    return Forecast(working.installed, loss_pct, expected.site_km)
