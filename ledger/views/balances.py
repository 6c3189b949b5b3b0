"""A balance as an estimate or a certificate states it."""

from typing_extensions import TypedDict

from cerna.ledger.carbon.credits import Balance
from cerna.ledger.views.figures import exact, rounded


class BalanceView(TypedDict):
    stored_t: str
    emissions_t: str
    net_t: str
    level: str | None
    uncertainty: str
    pool_t: str
    credits: int
    volume_by_level_m3: dict[str, str]


def balance_view(balance: Balance) -> BalanceView:
    return {
        "stored_t": rounded(balance.stored_t),
        "emissions_t": rounded(balance.emissions_t),
        "net_t": rounded(balance.net_t),
        "level": balance.level,
        "uncertainty": rounded(balance.uncertainty),
        "pool_t": rounded(balance.pool_t),
        "credits": balance.credits,
        "volume_by_level_m3": {level: exact(m3) for level, m3 in sorted(balance.volume_by_level_m3.items())},
    }
