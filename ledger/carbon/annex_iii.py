"""Annex III's formulas, in its order and with its symbols. Emissions are in kg CO₂e per m³.

The Annex takes amounts per m³. Events state totals, so a formula divides them by the volume that it is given.
`formulas/` chooses the inputs, raises the findings and writes the explanations. The plain sums, III.3.2's E(A3) and
III.5's total, are in `timber.py`. docs/reference/annex-iii.md lists every symbol.

Do not reorder the operations: their order decides a figure's last digit, and stored logs are replayed with it.
"""

from decimal import Decimal

from msgspec import Struct

from cerna.ledger.carbon.methodology import ONE, ZERO

MJ_PER_KWH = Decimal("3.6")


class Use(Struct, frozen=True, gc=False):
    """Something that a mill's step used, in total, and its emission factor FE per unit."""

    amount: Decimal
    unit: str
    fe: Decimal


def a1_harvest(fuel_l: Decimal, fe_d: Decimal, lube_kg: Decimal, fe_l: Decimal, felled_m3: Decimal) -> Decimal:
    """III.2.1: E(A1) = fuel · FE_D + lube · FE_L + E(bio). Burning residues is refused, so E(bio) is 0."""
    return (fuel_l * fe_d + lube_kg * fe_l) / felled_m3


def lorry_factor(fc_kg_km: Decimal, fe: Decimal) -> Decimal:
    """III.2.2: A2_FC · A2_FE, printed as 0.240 · 3.169. The Annex does not divide it by a payload."""
    return fc_kg_km * fe


def a2_haulage(distance_km: Decimal, load_t_m3: Decimal, fe_per_t_km: Decimal, reduction: Decimal) -> Decimal:
    """III.2.2: E(A2) = distance · load · FC · FE, less a biofuel's reduction. By road, FC · FE is `lorry_factor`."""
    return distance_km * load_t_m3 * fe_per_t_km * (ONE - reduction)


def green_moisture_pct(load_t_m3: Decimal, d0_kg_m3: Decimal) -> Decimal:
    """III.2.2: H_verde = 100 · (load / d₀ − 1)."""
    return 100 * (load_t_m3 * 1000 / d0_kg_m3 - 1)


def at_12_pct_moisture(green: Decimal, green_to_dry: Decimal) -> Decimal:
    """III.2.2: E(A1–A2, 12 %) = E(A1–A2, green) · D₁₂/D₅₀."""
    return green * green_to_dry


def a3_term(use: Use, output_m3: Decimal, fa: Decimal) -> Decimal:
    """One term of E(A3), such as elec · FE_W. Each term takes III.3.3's FA here."""
    return use.amount * use.fe / output_m3 * fa


def a3_fossil(
    elec: Use, qth: Use | None, adh: Use | None, pack: Use | None, output_m3: Decimal, fa: Decimal
) -> Decimal:
    """III.3.1: E(A3) = Qth · FE_th + elec · FE_W + adh · FE_adh + pack · FE_pack.

    III.3.2's E(A3f) is the same sum, with a biomass kiln's CH₄ and N₂O, Qth_bio · 0.00190, as its heat term.
    """
    total = a3_term(elec, output_m3, fa)
    for use in (qth, adh, pack):
        if use is not None:
            total += a3_term(use, output_m3, fa)
    return total


def a3_biogenic(qth_bio: Use | None, output_m3: Decimal, fa: Decimal) -> Decimal:
    """III.3.2: E(CO₂, bio) = Qth_bio · FE_CO2bio."""
    return ZERO if qth_bio is None else a3_term(qth_bio, output_m3, fa)


def allocated(emissions: Decimal, fa: Decimal) -> Decimal:
    """III.3.3: E(A1–A3)' = (E(A1–A2, 12 %) + E(A3)) · FA, for A1 or A2. A3 takes its FA in `a3_term`."""
    return emissions * fa


def a4_freight(distance_km: Decimal, density_t_m3: Decimal, fe: Decimal, corr: Decimal, reduction: Decimal) -> Decimal:
    """III.4.1: E(A4) = distance · density · FE · corr, less a biofuel's reduction."""
    return distance_km * density_t_m3 * fe * corr * (ONE - reduction)


def a5_site(
    fuel_l: Decimal,
    fe_d: Decimal,
    electric_kwh: Decimal,
    fe_w: Decimal,
    waste_kg: Decimal,
    fe_waste: Decimal,
    installed_m3: Decimal,
) -> Decimal:
    """III.4.2: E(A5) = fuel · FE_D + electric · FE_W + waste · FE_waste."""
    return (fuel_l * fe_d + electric_kwh * fe_w + waste_kg * fe_waste) / installed_m3


def with_site_loss(emissions: Decimal, taken_m3: Decimal, installed_m3: Decimal) -> Decimal:
    """III.4.3: E(A1–A4)' = E(A1–A4) / (1 − w). The loss rate w is lost / taken, so 1 − w is installed / taken."""
    return emissions * taken_m3 / installed_m3
