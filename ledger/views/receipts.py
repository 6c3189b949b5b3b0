"""What an author gets for a statement."""

from msgspec import Struct
from typing_extensions import TypedDict

from cerna.ledger.carbon.findings import Finding
from cerna.ledger.views.figures import FindingView, finding_view


class Receipt(Struct, frozen=True):
    """Given only after a durable commit. The same statement sent again gets the same index, time and hash."""

    id: str
    index: int
    recorded: str
    leaf_hash: str
    repeated: bool = False
    findings: tuple[Finding, ...] = ()


class ReceiptView(TypedDict):
    id: str
    index: int
    recorded: str
    leaf_hash: str
    repeated: bool
    findings: list[FindingView]  # only the first time


def receipt_view(receipt: Receipt) -> ReceiptView:
    return {
        "id": receipt.id,
        "index": receipt.index,
        "recorded": receipt.recorded,
        "leaf_hash": receipt.leaf_hash,
        "repeated": receipt.repeated,
        "findings": [finding_view(finding) for finding in receipt.findings],
    }
