"""A bill of quantities and its ex-ante credits, as in Annex I, 5.2."""

from typing_extensions import TypedDict

from cerna.ledger.replay.basis import methodology_for
from cerna.ledger.replay.estimates import Bill, estimate_of, item_counts
from cerna.ledger.replay.records import Project
from cerna.ledger.replay.state import State
from cerna.ledger.views.balances import BalanceView, balance_view
from cerna.ledger.views.figures import exact, rounded


class BillItemView(TypedDict):
    description: str | None
    product: str
    element: str
    species: str | None
    service_life_years: int
    level: str
    volume_m3: str
    share_pct: str
    stored_kg_m3: str
    emissions_kg_m3: str
    net_t: str
    counts: bool


class EstimateView(BalanceView):
    entry: int
    date: str
    items: list[BillItemView]


def estimate_view(state: State, project: Project) -> EstimateView | None:
    bill = state.get(Bill, project.key)
    if bill is None:
        return None
    total_m3, methodology = sum(item.volume_m3 for item in bill.items), methodology_for(state, project)
    items: list[BillItemView] = [
        {
            "description": item.description,
            "product": item.product,
            "element": item.element,
            "species": item.species,
            "service_life_years": item.service_life_years,
            "level": item.level,
            "volume_m3": exact(item.volume_m3),
            "share_pct": rounded(100 * item.volume_m3 / total_m3),
            "stored_kg_m3": exact(item.stored_kg_m3),
            "emissions_kg_m3": exact(item.emissions_kg_m3),
            "net_t": rounded(item.volume_m3 * (item.stored_kg_m3 - item.emissions_kg_m3) / 1000),
            "counts": item_counts(item, methodology),
        }
        for item in bill.items
    ]
    return {**balance_view(estimate_of(state, project)), "entry": bill.entry, "date": bill.date, "items": items}
