"""Parties, and what each has been told."""

from functools import partial

from fastapi import APIRouter

from cerna.api.requests import After, Caller, Limit, Name, SignedReader, TheLedger
from cerna.ledger.replay.records import Party
from cerna.ledger.views.paging import DEFAULT_PAGE_ITEMS, Page, page_from, page_of
from cerna.ledger.views.parties import NoticeView, PartyView, notice_view, notices_for, party_view
from cerna.ledger.views.search import find_party

router = APIRouter(tags=["parties"])


@router.get("/me")
def read_caller(ledger: TheLedger, caller: Caller) -> PartyView:
    """The party whose key signed this request."""
    with ledger.read() as snapshot:
        return party_view(snapshot.state, caller)


@router.get("/parties")
def list_parties(
    ledger: TheLedger, reader: SignedReader, after: After = "", limit: Limit = DEFAULT_PAGE_ITEMS
) -> Page[PartyView]:
    with ledger.read() as snapshot:
        return page_of(snapshot.state, Party, partial(party_view, reader=reader), None, after, limit)


@router.get("/lookup/party")
def look_up_party(ledger: TheLedger, reader: SignedReader, name: Name) -> PartyView:
    with ledger.read() as snapshot:
        return party_view(snapshot.state, find_party(snapshot.state, name), reader)


@router.get("/notices")
def list_notices(
    ledger: TheLedger, caller: Caller, after: After = "", limit: Limit = DEFAULT_PAGE_ITEMS
) -> Page[NoticeView]:
    """Other parties' corrections that changed the caller's timber or projects, and changes to the rules."""
    with ledger.read() as snapshot:
        return page_from(snapshot.state, notices_for(snapshot.state, caller.key, after, limit + 1), notice_view, limit)
