"""What a browser needs to check a batch's page."""

from collections.abc import Sequence
from typing import Annotated, Any

from fastapi import APIRouter, Query
from msgspec import structs
from typing_extensions import TypedDict

from cerna.api.requests import LabelReader, TheLedger, lot_for
from cerna.ledger.exports.scope import opened
from cerna.ledger.log import merkle
from cerna.ledger.log.canonical import to_base64
from cerna.ledger.views.proof import proof_leaves
from cerna.ledger.views.stand_ins import StandIns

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


class WithheldEntry(TypedDict):
    index: int
    statement: dict[str, Any]  # as the ledger reports it, without a person's tax number, and so unsigned


class BatchProof(TypedDict):
    checkpoint: str
    entries: list[ProvedEntry]
    withheld: list[WithheldEntry]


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
        proof: BatchProof = {"checkpoint": snapshot.checkpoint(), "entries": [], "withheld": []}
        stand_ins = StandIns(snapshot.state, reader)
        for index, leaf in leaves.items():
            stand_in = stand_ins.of(opened(leaf)[1])
            if stand_in is None:
                proof["entries"].append(proved(index, leaf))
            elif stand_in.type != "party" or stand_in.data.keys() & {"name", "public_key"}:
                proof["withheld"].append({"index": index, "statement": structs.asdict(stand_in)})
        return proof
