"""A run's outputs, packs, returns and gains. None of them adds carbon."""

from decimal import Decimal

from msgspec.structs import replace

from cerna.ledger.carbon.findings import Finding, brief
from cerna.ledger.carbon.formulas.legs import delivery
from cerna.ledger.carbon.timber import DELIVERED, Timber
from cerna.ledger.carbon.working import Working, formula
from cerna.ledger.events.types.mill import Gain, Output, Packing, Return
from cerna.ledger.events.types.timber import BYPRODUCTS
from cerna.ledger.problems import refusal

# What a lot holds in all, as amounts per m³.
_SPREAD = (
    *("density_kg_m3", "dry_wood_kg_m3", "felled_dry_wood_kg_m3", "a1", "a2_roundwood", "a2_freight"),
    *("a3_fossil", "a3_biogenic", "a4", "adhesive_kg_m3", "electricity_kwh_m3"),
)


@formula(Output)
def output(working: Working, event: Output, timber: Timber, _volume_m3: Decimal) -> Timber:
    for family in (working.methodology.glued_products, working.methodology.board_products):
        if event.product in family and family.isdisjoint(timber.products):
            message = f"The run makes {', '.join(timber.products)}, so {event.product} cannot come out of it."
            working.refuse(refusal("wrong_stage", message, "Log the gluing as a step of its own.", "product"))
            break
    return replace(timber, products=(event.product,), byproduct=timber.byproduct or event.product in BYPRODUCTS)


@formula(Packing)
def packing(_working: Working, _event: Packing, timber: Timber, _volume_m3: Decimal) -> Timber:
    if not timber.products:
        raise refusal("wrong_stage", "The lot is still roundwood, and a pack holds pieces.", "Saw it first.", "from")
    return timber


@formula(Return)
def return_journey(working: Working, event: Return, timber: Timber, volume_m3: Decimal) -> Timber:
    """It emits as a delivery does, but brings nothing to a site."""
    carried = delivery(working, event, timber, volume_m3)
    return carried if DELIVERED in timber.traits else replace(carried, traits=carried.traits - {DELIVERED})


@formula(Gain)
def gain(working: Working, event: Gain, timber: Timber, booked_m3: Decimal) -> Timber:
    if timber.declared:
        message = "Declared timber has the volume of its supplier's document."
        raise refusal("declared_rework", message, "Correct the declaration's volume.", "type")
    counted_m3 = booked_m3 + event.volume_m3
    working.show(
        "Spread", booked_m3 / counted_m3, "mass balance", "{} m³ booked / {} m³ counted", booked_m3, counted_m3
    )
    working.findings.append(Finding("stock_gain", "volume_m3", False, brief(event.volume_m3), unit="m³"))
    spread = {name: amount * booked_m3 / counted_m3 for name in _SPREAD if (amount := getattr(timber, name))}
    return replace(timber, **spread)
