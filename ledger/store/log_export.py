"""What goes into an export of the log, whole or in part."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cerna.ledger.log.cosignature import WitnessKey
from cerna.ledger.log.merkle import Frontier
from cerna.ledger.problems import refusal
from cerna.ledger.store.ledger import Ledger
from cerna.ledger.store.snapshot import LEAVES_PER_QUERY
from cerna.ledger.store.witnessed import last_cosigned_size


class LogExport(NamedTuple):
    checkpoint: str
    leaves: Iterator[bytes]
    after: Frontier  # the tree of the entries left out


def log_export(ledger: Ledger, after: int = 0, witnesses: Sequence[WitnessKey] = ()) -> LogExport:
    """It ends at the newest checkpoint that these witnesses all cosigned or, failing that, at the newest."""
    with ledger.read() as snapshot:
        if after > snapshot.size:
            message = f"The log has only {snapshot.size:,} entries."
            remedy = "If you have audited more, audit a whole export with the same --state: it names the loss."
            raise refusal("not_found", message, remedy, "after")
        size = last_cosigned_size(snapshot, witnesses, after) or snapshot.size
        export = LogExport(
            snapshot.checkpoint(size), _leaves(ledger, after, size), Frontier.read(after, snapshot.read_nodes)
        )
    ledger.require_replicated(size)
    return export


def _leaves(ledger: Ledger, start: int, end: int) -> Iterator[bytes]:
    """Entries never change, so a slow reader need not hold a connection between pages."""
    for first in range(start, end, LEAVES_PER_QUERY):
        with ledger.read() as snapshot:
            page = list(snapshot.leaves(first, min(first + LEAVES_PER_QUERY, end)))
        yield from page
