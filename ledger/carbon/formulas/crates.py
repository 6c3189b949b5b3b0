"""A run of crates keeps its timber's figures, as packaging."""

from decimal import Decimal

from msgspec.structs import replace

from cerna.ledger.carbon.timber import Timber
from cerna.ledger.carbon.working import Working, formula
from cerna.ledger.events.types.crates import CrateRun


@formula(CrateRun)
def crate_run(_working: Working, _event: CrateRun, timber: Timber, _volume_m3: Decimal) -> Timber:
    return replace(timber, products=("packaging",))
