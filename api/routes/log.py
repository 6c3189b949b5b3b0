"""The log itself: its key, checkpoint, proofs, entries and export."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from fastapi.responses import PlainTextResponse, StreamingResponse
from typing_extensions import TypedDict

from cerna.api.requests import Count, Limit, Overseer, TheLedger
from cerna.ledger.audit.export_files import zipped_export
from cerna.ledger.log.canonical import MAX_INTEGER, to_base64
from cerna.ledger.log.checkpoint import MAX_SIGNATURES, CheckpointError
from cerna.ledger.log.cosignature import WitnessKey
from cerna.ledger.problems import refusal
from cerna.ledger.store.log_export import log_export
from cerna.ledger.views.about import About, about
from cerna.ledger.views.paging import DEFAULT_PAGE_ITEMS, Page

router = APIRouter(tags=["log"])

TreeSize = Annotated[int | None, Query(ge=1, le=MAX_INTEGER, description="By default, the latest checkpoint's")]


class InclusionProof(TypedDict):
    index: int
    size: int
    leaf_hash: str
    hashes: list[str]


class ConsistencyProof(TypedDict):
    old_size: int
    size: int
    hashes: list[str]


@router.get("/ledger")
def describe_ledger(ledger: TheLedger, request: Request) -> About:
    """The origin that statements must name, and the key that signs checkpoints."""
    with ledger.read() as snapshot:
        return about(snapshot.settings, snapshot.size, request.app.state.base_url)


@router.get("/checkpoint", response_class=PlainTextResponse)
def latest_checkpoint(ledger: TheLedger) -> str:
    """A C2SP signed note."""
    return log_export(ledger).checkpoint


@router.get("/proofs/inclusion")
def inclusion_proof(ledger: TheLedger, index: Count, size: TreeSize = None) -> InclusionProof:
    """RFC 6962's audit path for one entry, and the entry's hash, in base64."""
    with ledger.read() as snapshot:
        size = size or snapshot.size
        hashes = list(map(to_base64, snapshot.inclusion_proof(index, size)))
        (leaf_hash,) = snapshot.read_nodes([(0, index)]).values()
        return {"index": index, "size": size, "leaf_hash": to_base64(leaf_hash), "hashes": hashes}


@router.get("/proofs/consistency")
def consistency_proof(ledger: TheLedger, old_size: Count, size: TreeSize = None) -> ConsistencyProof:
    """Shows that an earlier tree is a prefix of a later one."""
    with ledger.read() as snapshot:
        size = size or snapshot.size
        hashes = list(map(to_base64, snapshot.consistency_proof(old_size, size)))
        return {"old_size": old_size, "size": size, "hashes": hashes}


@router.get("/entries")
def list_entries(
    ledger: TheLedger,
    _caller: Overseer,
    after: Annotated[str, Query(pattern="^[0-9]{0,15}$")] = "",
    limit: Limit = DEFAULT_PAGE_ITEMS,
) -> Page[str]:
    """Each item is one leaf's exact text. For verifiers and the registry."""
    start = int(after) + 1 if after else 0
    with ledger.read() as snapshot:
        items = [leaf.decode() for leaf in snapshot.leaves(start, start + limit)]
        return {"items": items, "next": str(start + limit - 1) if start + limit < snapshot.size else None}


@router.get("/export", response_class=StreamingResponse, responses={200: {"content": {"application/zip": {}}}})
def export_log(
    ledger: TheLedger,
    _caller: Overseer,
    after: Annotated[int, Query(ge=0, le=MAX_INTEGER, description="Leave out this many entries")] = 0,
    witness: Annotated[
        list[str] | None,
        Query(max_length=MAX_SIGNATURES, description="End at the newest checkpoint that these keys cosigned"),
    ] = None,
) -> StreamingResponse:
    """The log as a zip, for `cerna audit`. For verifiers and the registry."""
    try:
        witnesses = [WitnessKey.parse(text) for text in witness or ()]
    except CheckpointError as error:
        raise refusal("bad_request", f"That is no witness's key: {error}.", "Check it.", "witness") from None
    headers = {"Content-Disposition": 'attachment; filename="cerna-export.zip"'}
    pieces = zipped_export(*log_export(ledger, after, witnesses))
    return StreamingResponse(pieces, media_type="application/zip", headers=headers)
