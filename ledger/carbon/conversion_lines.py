"""The lines that explain processing and drying. They run only when an explanation is asked for."""

from decimal import Decimal

from cerna.ledger.carbon.annex_iii import Use, a3_term
from cerna.ledger.carbon.methodology import ONE
from cerna.ledger.carbon.timber import Timber
from cerna.ledger.carbon.working import Working
from cerna.ledger.events.types.timber import Conversion


def show_allocation(working: Working, event: Conversion, before: Timber, after: Timber) -> None:
    fa = after.allocation
    if event.allocation is None and event.byproduct_m3:
        numbers = (event.volume_m3, event.all_outputs_m3, working.methodology.ranges["allocation"].low)
        working.show("FA", fa, "III.3.3", "{} m³ of products / {} m³ of all outputs, at least {}", *numbers)
    working.show("A1 allocated", after.a1, "III.3.3", "{} × {} FA", before.a1, fa)
    working.show("A2 allocated", after.a2_roundwood, "III.3.3", "{} × {} FA", before.a2_roundwood, fa)


def show_carried(working: Working, event: Conversion, timber: Timber, input_m3: Decimal) -> None:
    scale = input_m3 / event.volume_m3
    if scale == ONE:
        return
    totals = {"A2 freight": timber.a2_freight, "A3": timber.a3_fossil + timber.a3_biogenic, "A4": timber.a4}
    for figure, carried in totals.items():
        if carried:
            numbers = (carried, input_m3, event.volume_m3)
            working.show(f"{figure} carried", carried * scale, "mass balance", "{} × {} m³ in / {} m³ out", *numbers)


def show_a3(
    working: Working,
    event: Conversion,
    fa: Decimal,
    *,
    elec: Use,
    qth: Use | None,
    qth_bio: Use | None,
    adh: Use | None,
    pack: Use | None,
) -> None:
    for name, section, use in (
        ("electricity", "III.3.1", elec),
        ("biomass, biogenic", "III.3.2", qth_bio),
        ("heat", "III.3.1", qth) if qth_bio is None else ("biomass, fossil", "III.3.2", qth),
        ("adhesive", "III.3.1", adh),
        ("packaging", "III.3.1", pack),
    ):
        if use is not None:
            text = f"{{}} {use.unit} × {{}} / {{}} m³ × {{}} FA"
            numbers = (use.amount, use.fe, event.volume_m3, fa)
            working.show(f"A3 {name}", a3_term(use, event.volume_m3, fa), section, text, *numbers)


def show_dry_wood(
    working: Working, dry_wood_kg_m3: Decimal, density_kg_m3: Decimal, moisture_pct: Decimal, adhesive_kg_m3: Decimal
) -> None:
    text = "{} kg/m³ / (1 + {} / 100) − {} kg/m³ adhesive"
    working.show("Dry wood", dry_wood_kg_m3, "§3.3", text, density_kg_m3, moisture_pct, adhesive_kg_m3)
