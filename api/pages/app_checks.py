"""The values behind the warnings that the app can give with no signal."""

from typing_extensions import TypedDict

from cerna.ledger.carbon.methodology import load_methodology
from cerna.ledger.events.papers import PATTERNS
from cerna.ledger.formats.sheets.vocabulary import spellings


class UsualRange(TypedDict):
    low: str
    high: str
    unit: str


class OfflineChecks(TypedDict):
    papers: dict[str, str]  # patterns
    eudr_applies_from: str
    eligible_products: list[str]
    common_names: dict[str, list[str]]  # by botanical name
    ranges: dict[str, UsualRange]


def offline_checks() -> OfflineChecks:
    methodology = load_methodology()
    return {
        "papers": {name: pattern.pattern for name, pattern in PATTERNS.items()},
        "eudr_applies_from": methodology.eudr_applies_from,
        "eligible_products": sorted(methodology.eligible_products),
        "common_names": spellings("species"),
        "ranges": {
            name: {"low": str(each.low), "high": str(each.high), "unit": each.unit}
            for name, each in methodology.ranges.items()
        },
    }
