"""When a project's promoter parted with its credits. The pool never pays for those that went after a loss."""

from msgspec import Struct
from msgspec.structs import replace

from cerna.ledger.replay.issues import issues_of
from cerna.ledger.replay.state import Record, State


class Sale(Struct, frozen=True, array_like=True, gc=False):
    date: str
    recorded_on: str
    credits: int


class Sales(Record, frozen=True):
    """By project code: a line for each day, less what was bought back or has been counted in a settlement."""

    KIND = "sales"

    sales: tuple[Sale, ...]


def _sales_of(state: State, project: str) -> tuple[Sale, ...]:
    record = state.get(Sales, project)
    return record.sales if record else ()


def note_sale(state: State, project: str, sale: Sale) -> None:
    sales = _sales_of(state, project)
    if sales and (sales[-1].date, sales[-1].recorded_on) == (sale.date, sale.recorded_on):
        sale = replace(sale, credits=sale.credits + sales[-1].credits)
        sales = sales[:-1]
    state.put(Sales(project, (*sales, sale)))


def strike_sales(state: State, project: str, credits: int, since: str = "") -> int:
    """Strikes off up to that many of the credits sold on or after a day, the latest first. Returns how many.

    A sale is dated by the day that it was recorded, so that back-dating it gains nothing. But where even the first
    issue was recorded after that day, the whole history was entered afterwards, and its own dates are all there is.
    """
    issues = issues_of(state, project).issues
    was_live = bool(issues) and issues[0].recorded_on < since
    kept, struck = [], 0
    for sale in reversed(_sales_of(state, project)):
        sold_on = max(sale.date, sale.recorded_on) if was_live else sale.date
        part = min(sale.credits, credits - struck) if sold_on >= since else 0
        struck += part
        if part < sale.credits:
            kept.append(replace(sale, credits=sale.credits - part))
    if struck:
        state.put(Sales(project, tuple(reversed(kept))))
    return struck
