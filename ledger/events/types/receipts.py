"""The receiver's side of a leg."""

from decimal import Decimal
from typing import Annotated

from cerna.ledger.events.kinds import Quantity
from cerna.ledger.events.look import Look
from cerna.ledger.events.types.corrections import AboutEntry
from cerna.ledger.events.types.timber import HOLDER_ROLES, YARD, volume
from cerna.ledger.revisions import Rule


class LoadReceipt(AboutEntry, frozen=True, kw_only=True):
    """Confirms that a transport or delivery arrived. A different weight is a finding."""

    TYPE = "receipt"
    AUTHORS = HOLDER_ROLES
    LOOK = Look(
        title=("Recepción", "Recepción", "Receipt"),
        menu="Timber",
        action=("Confirmar a recepción", "Confirmar la recepción", "Confirm receipt"),
    )

    mass_t: Annotated[Decimal | None, Quantity("Net weight on your own weighbridge", "t", positive=True)] = None
    volume_m3: Annotated[
        Decimal | None, volume("The volume as you measured it; it replaces an estimate"), Rule.MILL_WORK
    ] = None
    yard: Annotated[str | None, YARD, Rule.MILL_WORK] = None
