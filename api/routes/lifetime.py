"""What the desk needs to mend an entry, take a project over, or act for a party that has ceased."""

from typing import Annotated

from fastapi import APIRouter, Path

from cerna.api.requests import SignedReader, TheLedger
from cerna.ledger.log.canonical import MAX_INTEGER
from cerna.ledger.problems import refusal
from cerna.ledger.replay.consents import Ceased
from cerna.ledger.replay.mending import Mendable, answering_party
from cerna.ledger.replay.promoters import Promoters
from cerna.ledger.replay.records import Project, index_key
from cerna.ledger.views.lifetime import CessationView, CorrectableView
from cerna.ledger.views.projects import ProjectSummary, project_summary

router = APIRouter(tags=["registry"])


@router.get("/correctable/{entry}")
def correctable_entry(
    ledger: TheLedger, reader: SignedReader, entry: Annotated[int, Path(ge=0, le=MAX_INTEGER)]
) -> CorrectableView:
    """A reversal, retirement or receipt as it stands, for whoever may correct it."""
    with ledger.read() as snapshot:
        kept = snapshot.state.get(Mendable, index_key(entry))
        reader.require_among("its author", answering_party(snapshot.state, kept) if kept else None)
    if kept is None:
        raise refusal("not_found", "That entry is not a reversal, retirement or receipt.", "Check it.", "entry")
    return {"entry": entry, "statement": kept.statement_id, "type": kept.type, "date": kept.date, "data": kept.data}


@router.get("/offers")
def offered_projects(ledger: TheLedger, reader: SignedReader) -> list[ProjectSummary]:
    """The projects that their promoters have offered to the caller."""
    with ledger.read() as snapshot:
        offers = snapshot.state.scan(Promoters, reader.party.key) if reader.party else []
        return [project_summary(snapshot.state, snapshot.state.need(Project, offer.key)) for offer in offers]


@router.get("/cessations")
def ceased_parties(ledger: TheLedger, reader: SignedReader) -> list[CessationView]:
    reader.require_oversight()
    with ledger.read() as snapshot:
        ceased = snapshot.state.scan(Ceased)
    return [{"party": each.key, "entry": each.entry, "date": each.date} for each in ceased if not each.withdrawn]
