"""A company's books: finding its lots, where one went, its stock on a day, and its movements and balance."""

from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Query, Response
from typing_extensions import TypedDict

from cerna.api.requests import Caller, Limit, Name, SignedReader, TheLedger, by_code
from cerna.api.routes.documents import Press
from cerna.ledger.events.codes import CODE_PATTERN
from cerna.ledger.exports.balance import balance_workbook
from cerna.ledger.exports.formats import FORMATS
from cerna.ledger.replay.records import Batch, Party
from cerna.ledger.replay.state import State
from cerna.ledger.reports.documents.balance import balance_document
from cerna.ledger.views.books.balance import Balance, Chart, MovementLine, Period
from cerna.ledger.views.books.finding import FoundLots, search_lots
from cerna.ledger.views.books.holdings import Holding, holdings
from cerna.ledger.views.books.trace import Trace, trace
from cerna.ledger.views.paging import DEFAULT_PAGE_ITEMS

router = APIRouter(tags=["books"])

_XLSX = FORMATS["stock.xlsx"].media_type

Whose = Annotated[str | None, Query(pattern=f"^{CODE_PATTERN}$", description="Another party's, for an overseer")]


class Movements(TypedDict):
    items: list[MovementLine]  # newest first
    count: int  # of all that match
    next: str | None
    chart: Chart


class _PeriodAsked:
    def __init__(
        self,
        caller: Caller,
        reader: SignedReader,
        period_from: Annotated[str, Query(alias="from", description="The first day, as 2025-01-01")],
        period_to: Annotated[str, Query(alias="to", description="The last day")],
        party: Whose = None,
    ) -> None:
        self.party = party or caller.key
        self.days = (period_from, period_to)
        reader.require_among("the party itself", self.party)

    def read(self, state: State) -> Period:
        return Period(state, by_code(state, Party, self.party), *self.days)


PeriodAsked = Annotated[_PeriodAsked, Depends()]


@router.get("/search/lots")
def find_lots(ledger: TheLedger, reader: SignedReader, q: Name, limit: Limit = DEFAULT_PAGE_ITEMS) -> FoundLots:
    """Lots that the caller holds or has held, by part of a name or ticket, or by code. Accents do not matter."""
    with ledger.read() as snapshot:
        return search_lots(snapshot.state, reader, q, limit)


@router.get("/batches/{code}/trace")
def read_trace(ledger: TheLedger, reader: SignedReader, code: str) -> Trace:
    """Where a lot went. A party that has held it sees as far as its own customers; overseers see all."""
    with ledger.read() as snapshot:
        return trace(snapshot.state, by_code(snapshot.state, Batch, code), reader)


@router.get("/books/stock")
def read_holdings(
    ledger: TheLedger,
    reader: SignedReader,
    on: Annotated[str | None, Query(description="At the end of this day, instead of now")] = None,
    party: Whose = None,
) -> list[Holding]:
    """The caller's stock; everyone's, for an overseer that names no party."""
    with ledger.read() as snapshot:
        if party:
            reader.require_among("the party itself", party)
            by_code(snapshot.state, Party, party)
        return holdings(snapshot.state, party or reader.only_party, on)


@router.get("/books/movements")
def list_stock_movements(
    ledger: TheLedger,
    asked: PeriodAsked,
    product: Annotated[str | None, Query(max_length=200)] = None,
    after: Annotated[str, Query(pattern="^[0-9]{0,9}$", description="`next` of the page before")] = "",
    limit: Limit = DEFAULT_PAGE_ITEMS,
) -> Movements:
    """What came into stock and left it in a period, and each product's totals over time."""
    with ledger.read() as snapshot:
        period = asked.read(snapshot.state)
        found = [each for each in reversed(period.movements) if product in (None, each.group.product)]
        end = int(after or 0) + limit
        return {
            "items": period.listed(found[end - limit : end]),
            "count": len(found),
            "next": str(end) if end < len(found) else None,
            "chart": period.chart(),
        }


@router.get("/books/balance")
def read_volume_balance(ledger: TheLedger, asked: PeriodAsked) -> Balance:
    """Volumes by product and certified claim, and yields."""
    with ledger.read() as snapshot:
        return asked.read(snapshot.state).balance()


@router.get("/books/balance.xlsx", response_class=Response, responses={200: {"content": {_XLSX: {}}}})
def read_balance_workbook(
    ledger: TheLedger, asked: PeriodAsked, language: Literal["gl", "es", "en"] = "en"
) -> Response:
    """The balance, with every document behind it."""
    with ledger.read() as snapshot:
        content = balance_workbook(asked.read(snapshot.state), language)
    headers = {"Content-Disposition": 'attachment; filename="balance.xlsx"', "Cache-Control": "private, no-cache"}
    return Response(content, headers=headers, media_type=_XLSX)


@router.get("/books/balance.pdf", response_class=Response, responses={200: {"content": {"application/pdf": {}}}})
def read_balance_document(ledger: TheLedger, asked: PeriodAsked, press: Press) -> Response:
    """The same, to print."""
    with ledger.read() as snapshot:
        document = balance_document(press.edition(snapshot), asked.read(snapshot.state))
    return press.answer(document, "balance")
