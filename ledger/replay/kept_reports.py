"""Every version of a public report is kept (§7.2.3): its promoter cannot erase one, and only the registry can."""

from collections.abc import Iterable

from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.state import Record


class KeptReport(Record, frozen=True):
    """By publisher and digest, so that naming another party's file takes nothing from that party."""

    KIND = "kept_report"

    entry: int


def keep_report(act: Act, digests: Iterable[str]) -> None:
    for digest in digests:
        act.state.put(KeptReport(f"{act.author.key}:{digest}", act.index))


def require_erasable(act: Act, digest: str) -> None:
    if "registry" not in act.author.roles and (kept := act.state.get(KeptReport, f"{act.author.key}:{digest}")):
        message = f"Entry {kept.entry} published {digest[:12]}… as a public report, and every version is kept (§7.2.3)."
        raise refusal("report_kept", message, "Publish a new version, or ask the registry to erase it.", "digests")
