"""What a lot's label says, for those who print it themselves."""

from fastapi import APIRouter

from cerna.api.requests import LabelReader, TheLedger, lot_for
from cerna.ledger.views.packs import LabelView, label_view

router = APIRouter(tags=["stock"])


@router.get("/batches/{code}/label")
def read_label_facts(ledger: TheLedger, reader: LabelReader, code: str) -> LabelView:
    """The lot, and a pack's pieces, size, moisture, date and certificates."""
    with ledger.read() as snapshot:
        return label_view(snapshot.state, lot_for(reader, snapshot.state, code))
