"""Ex-ante credits (CCE), from a bill of quantities (§2.8.1). They have no serials, so nothing can move them."""

from decimal import Decimal, localcontext

from cerna.ledger.carbon.credits import Balance, credit_balance
from cerna.ledger.carbon.methodology import ARITHMETIC, ZERO, Methodology
from cerna.ledger.events.types.projects import BillItem
from cerna.ledger.replay.basis import methodology_for
from cerna.ledger.replay.records import Project
from cerna.ledger.replay.state import Record, State


class Bill(Record, frozen=True):
    """A project's latest bill of quantities."""

    KIND = "bill"

    entry: int
    date: str
    items: tuple[BillItem, ...]


def item_counts(item: BillItem, methodology: Methodology) -> bool:
    return (
        item.product in methodology.eligible_products
        and item.element in methodology.eligible_elements
        and item.service_life_years >= methodology.least_service_life_years
    )


def counting_items(state: State, project: Project) -> list[BillItem]:
    bill, methodology = state.get(Bill, project.key), methodology_for(state, project)
    return [item for item in bill.items if item_counts(item, methodology)] if bill else []


def estimate_of(state: State, project: Project) -> Balance:
    stored_kg = emissions_kg = ZERO
    volumes: dict[str, Decimal] = {}
    with localcontext(ARITHMETIC):
        for item in counting_items(state, project):
            stored_kg += item.volume_m3 * item.stored_kg_m3
            emissions_kg += item.volume_m3 * item.emissions_kg_m3
            volumes[item.level] = volumes.get(item.level, ZERO) + item.volume_m3
        return credit_balance(stored_kg / 1000, emissions_kg / 1000, volumes, methodology_for(state, project))
