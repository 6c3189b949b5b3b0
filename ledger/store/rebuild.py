"""Makes the replay's records again from the log."""

from sqlalchemy import Connection, delete, insert, select

from cerna.ledger.audit.history import History, temporary_history
from cerna.ledger.audit.replayer import Replayer
from cerna.ledger.log.checkpoint import read_checkpoint
from cerna.ledger.log.screening import screened
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.store.group_commit import Progress
from cerna.ledger.store.record_table import LAYOUT_FACT, RecordTable, records_layout
from cerna.ledger.store.snapshot import Snapshot
from cerna.ledger.store.tables import facts, records

ENTRIES_PER_SAVE = 20_000


def records_are_current(connection: Connection) -> bool:
    return bool(connection.scalar(select(facts.c.value).where(facts.c.name == LAYOUT_FACT)) == records_layout())


def rebuild_records(connection: Connection, progress: Progress | None = None) -> int:
    """Replays every entry with all of an audit's checks. Returns how many there were."""
    connection.execute(delete(records))
    snapshot = Snapshot(connection)
    with temporary_history(snapshot.size) as history:
        _replay_all(snapshot, history, progress)
    connection.execute(delete(facts).where(facts.c.name == LAYOUT_FACT))
    connection.execute(insert(facts), {"name": LAYOUT_FACT, "value": records_layout()})
    return snapshot.size


def _replay_all(snapshot: Snapshot, history: History, progress: Progress | None) -> None:
    table = RecordTable(snapshot.connection)
    replayer = Replayer(snapshot.state, history)
    remedy = "The tables are unchanged. Restore the log from a backup."
    for index, (leaf, sound) in enumerate(screened(snapshot.leaves())):
        try:
            replayer.replay(leaf, sound)
        except RefusedError as error:
            if error.problems[0].code == "unknown_version":
                raise
            raise refusal("damaged_log", f"Entry {index} fails: {error.problems[0].message}", remedy) from None
        if index % ENTRIES_PER_SAVE == 0:
            table.save(snapshot.state.take_changes())
            snapshot.state.forget()
            history.spill()
        if progress:
            progress(1)
    if snapshot.size and read_checkpoint(snapshot.checkpoint()).root != replayer.tree.root():
        raise refusal("damaged_log", "The entries do not match the last checkpoint.", remedy)
    table.save(snapshot.state.take_changes())
