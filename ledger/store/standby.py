"""Commits that wait for PostgreSQL's synchronous standby, for a limited time.

A commit is on the primary's disk before it waits. If the wait is cut short, by a restart or a cancel, the entries stay
and can be read, though no standby has them. A retry then has nothing to write, and a transaction that writes nothing
waits for nobody. So every write transaction writes a mark: a standby that has the mark has all that came before it.
"""

import threading
from contextlib import suppress
from typing import Any

from sqlalchemy import Connection

from cerna.ledger.problems import RefusedError, refusal

COMMIT_WAIT_S = 20.0
PROBE_WAIT_S = 2.0
CANCEL_AGAIN_S = 0.5

# The mark is an empty message in the write-ahead log. Unlike a row, it takes no lock and leaves nothing to vacuum.
WRITE_MARK = (
    "SELECT pg_logical_emit_message(true, 'cerna', '') "
    "WHERE current_setting('synchronous_standby_names') <> '' AND NOT pg_is_in_recovery()"
)
_WAITING_FUNCTION = "SyncRepWaitForLSN"  # its warning's text is in the server's language


def no_standby() -> RefusedError:
    message = "No synchronous standby has confirmed the database's newest entries."
    remedy = "Start the standby, or take it out of synchronous_standby_names. A repeat never writes twice."
    return refusal("database_unavailable", message, remedy, retry=True)


def commit_is_confirmed(connection: Connection, wait_s: float) -> bool:
    """Commits. False if the wait for a standby was cancelled, which PostgreSQL reports as success, with a warning."""
    driver: Any = connection.connection.driver_connection
    warned_from: list[str | None] = []
    ended = threading.Event()

    def note(warning: Any) -> None:
        warned_from.append(warning.source_function)

    def cancel_when_late() -> None:
        rest_s = wait_s
        while not ended.wait(rest_s):
            rest_s = CANCEL_AGAIN_S
            with suppress(Exception):  # a server that cannot be reached fails the commit by itself
                driver.cancel_safe(timeout=PROBE_WAIT_S)

    watch = threading.Thread(target=cancel_when_late, daemon=True)
    driver.add_notice_handler(note)
    watch.start()
    try:
        connection.commit()
    finally:
        ended.set()
        watch.join()  # or a late cancel could hit the connection's next user
        driver.remove_notice_handler(note)
    return _WAITING_FUNCTION not in warned_from
