"""What a witness or an auditor needs in order to follow the ledger's keys."""

from typing_extensions import TypedDict

from cerna.ledger.replay.handlers.trust import retired_keys
from cerna.ledger.replay.state import State


class HandoverView(TypedDict):
    entry: int
    retired_key: str
    ledger_key: str
    after: int
    after_hash: str
    handover: str


def handovers_view(state: State) -> list[HandoverView]:
    return [
        {
            "entry": retired.retired_at,
            "retired_key": retired.key,
            "ledger_key": retired.successor.ledger_key,
            "after": retired.successor.after,
            "after_hash": retired.successor.after_hash,
            "handover": retired.successor.handover,
        }
        for retired in retired_keys(state)
    ]
