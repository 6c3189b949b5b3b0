"""Shares a total in proportion, so that the parts add up to it exactly."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal, localcontext
from itertools import accumulate, pairwise

SHARE_DECIMALS = 6


def shared_by(total: Decimal, weights: Sequence[Decimal]) -> list[Decimal]:
    """Parts have six decimals, or as many as the numbers given. Running totals are rounded, so no error builds up."""
    with localcontext(prec=80):
        decimals = max(SHARE_DECIMALS, *(-int(each.normalize().as_tuple().exponent) for each in (total, *weights)))
        unit = Decimal(1).scaleb(-decimals)
        whole = sum(weights)
        so_far = [(total * weight / whole).quantize(unit, ROUND_HALF_UP) for weight in accumulate(weights)]
        return [after - before for before, after in pairwise([Decimal(0), *so_far])]
