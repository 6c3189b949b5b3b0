"""What a browser needs to check a batch's page."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Query
from typing_extensions import TypedDict

from cerna.api.requests import LabelReader, TheLedger, lot_for
from cerna.ledger.log import merkle
from cerna.ledger.log.canonical import to_base64
from cerna.ledger.views.proof import proof_leaves

router = APIRouter(tags=["batches"])

MAX_ENTRIES_ASKED = 500

Indices = Annotated[
    str,
    Query(
        pattern=f"^[0-9]{{1,12}}(,[0-9]{{1,12}}){{0,{MAX_ENTRIES_ASKED - 1}}}$",
        description=f"Up to {MAX_ENTRIES_ASKED} entries of the batch's history, with commas between",
    ),
]


class ProvedEntry(TypedDict):
    index: int
    leaf: str  # its exact text
    path: list[str]  # RFC 6962's audit path, in base64


class BatchProof(TypedDict):
    checkpoint: str
    entries: list[ProvedEntry]


@router.get("/batches/{code}/proof")
def read_batch_proof(ledger: TheLedger, reader: LabelReader, code: str, entries: Indices) -> BatchProof:
    """Those events with their corrections, receipts and signers' registrations, each proved to be in the checkpoint."""
    with ledger.read() as snapshot:
        batch, wanted = lot_for(reader, snapshot.state, code), sorted({int(each) for each in entries.split(",")})
        known: dict[merkle.Node, bytes] = {}

        def read_nodes(nodes: Sequence[merkle.Node]) -> dict[merkle.Node, bytes]:
            known.update(snapshot.read_nodes([node for node in nodes if node not in known]))
            return known

        def proved(index: int, leaf: bytes) -> ProvedEntry:
            path = merkle.inclusion_proof(index, snapshot.size, read_nodes)
            return {"index": index, "leaf": leaf.decode(), "path": [to_base64(each) for each in path]}

        leaves = proof_leaves(snapshot.state, batch, wanted, snapshot.leaves_at)
        return {"checkpoint": snapshot.checkpoint(), "entries": [proved(*pair) for pair in leaves.items()]}
