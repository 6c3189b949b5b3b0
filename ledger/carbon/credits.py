"""From installed timber to credits (§4.3 to §4.6)."""

from collections.abc import Collection, Iterable
from decimal import Decimal, localcontext

from msgspec import Struct
from msgspec.structs import replace

from cerna.ledger.carbon.methodology import ARITHMETIC, ONE, ZERO, Methodology
from cerna.ledger.carbon.working import Installed

KILOGRAM_T = Decimal("0.001")
_MILLILITRE_M3 = Decimal("0.000001")
# Rounding here first keeps the 28th digit of a division from tipping an exact half kilogram.
_NOISE_T = Decimal("1e-12")
_WIDE = ARITHMETIC.copy()
_WIDE.prec = 80  # so that rounding never runs out of digits, however absurd a figure


class Balance(Struct, frozen=True, array_like=True):
    stored_t: Decimal
    emissions_t: Decimal
    net_t: Decimal
    level: str | None  # None while nothing counts
    uncertainty: Decimal
    pool_t: Decimal
    credits: int
    volume_by_level_m3: dict[str, Decimal]


def credit_balance(
    stored_t: Decimal, emissions_t: Decimal, volume_by_level_m3: dict[str, Decimal], methodology: Methodology
) -> Balance:
    with localcontext(_WIDE):
        net_t = max(ZERO, stored_t - emissions_t).quantize(_NOISE_T).quantize(KILOGRAM_T)
        # Later letters are worse, so a tie goes to the worse level.
        level = max(volume_by_level_m3, key=lambda name: (volume_by_level_m3[name], name), default=None)
        uncertainty = methodology.factors[f"uncertainty.{level}"].value if level else ZERO
        certain_t, pool_share = net_t * (ONE - uncertainty), methodology.factors["guarantee_pool"].value
        pool_t, credits = certain_t * pool_share, int(certain_t * (ONE - pool_share))
    return Balance(stored_t, emissions_t, net_t, level, uncertainty, pool_t, credits, volume_by_level_m3)


def project_balance(installations: Iterable[tuple[Installed, Decimal]], methodology: Methodology) -> Balance:
    """Sums (installation, m³ reversed) pairs. Reversed carbon leaves the balance, and its emissions stay."""
    stored_kg = emissions_kg = ZERO
    volumes: dict[str, Decimal] = {}
    with localcontext(ARITHMETIC):
        for installed, reversed_m3 in installations:
            if installed.level and not installed.reasons:
                stored_kg += (installed.volume_m3 - reversed_m3) * (installed.per_m3.stored or ZERO)
                emissions_kg += installed.volume_m3 * installed.per_m3.emissions
                volumes[installed.level] = volumes.get(installed.level, ZERO) + installed.volume_m3
        return credit_balance(stored_kg / 1000, emissions_kg / 1000, volumes, methodology)


def within_certificate(
    installations: Collection[tuple[Installed, Decimal]], certified_m3: Decimal
) -> list[tuple[Installed, Decimal]]:
    """Scales (installation, m³ reversed) pairs down, pro rata, to a certified volume. A loss keeps its size (§2.8)."""
    total_m3 = sum([installed.volume_m3 for installed, _ in installations], ZERO)
    if total_m3 <= certified_m3:
        return list(installations)
    scaled = []
    seen_m3 = given_m3 = ZERO
    with localcontext(_WIDE):
        for installed, reversed_m3 in installations:
            # Rounding the running total makes the parts add up to the certified volume.
            seen_m3 += installed.volume_m3
            volume_m3 = (seen_m3 * certified_m3 / total_m3).quantize(_MILLILITRE_M3) - given_m3
            given_m3 += volume_m3
            scaled.append((replace(installed, volume_m3=volume_m3), min(reversed_m3, volume_m3)))
    return scaled
