"""What anyone may know about a ledger."""

from typing_extensions import TypedDict

from cerna.ledger.log.statement import FORMAT_VERSION
from cerna.ledger.replay.records import Settings


class About(TypedDict):
    origin: str
    key: str  # the C2SP verifier key
    size: int
    base_url: str
    methodology: str
    format: int  # of statements
    revision: int  # of the rules


def about(settings: Settings, size: int, base_url: str) -> About:
    return {
        "origin": settings.origin,
        "key": settings.ledger_key,
        "size": size,
        "base_url": base_url,
        "methodology": settings.methodology,
        "revision": settings.revision,
        "format": FORMAT_VERSION,
    }
