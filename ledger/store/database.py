"""Connections and transactions. A commit returns only once it is on disk, and on a synchronous standby's."""

import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from sqlalchemy import Connection, exc, inspect, text

from cerna.ledger.problems import refusal
from cerna.ledger.store import standby
from cerna.ledger.store.engines import LOCK_WAIT_S, backend_for

SCHEMA_REVISION = "0005"
DATABASE_ERRORS = (exc.DBAPIError, exc.TimeoutError, sqlite3.Error)


class Database:
    def __init__(self, url: str) -> None:
        self.engine, self._begin_reading, self._begin_writing = backend_for(url)
        self._standby_is_late = False
        self._probing = threading.Lock()
        self._confirmed_at_s = float("-inf")  # when the last probe that succeeded began
        self._given_up_at_s = float("-inf")

    @contextmanager
    def _connected(self) -> Iterator[Connection]:
        try:
            with self.engine.connect() as connection:
                yield connection
        except DATABASE_ERRORS as error:
            is_busy = isinstance(error, exc.TimeoutError)
            whole = "every connection is busy" if is_busy else str(getattr(error, "orig", error))
            # Only the first line: PostgreSQL's further ones can quote a row.
            cause = whole.partition("\n")[0].rstrip(".")
            remedy = (
                "Check that it is running, and its disk and permissions; then try again. A repeat never writes twice."
            )
            raise refusal("database_unavailable", f"The database failed: {cause}.", remedy, retry=True) from error

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Connection]:
        with self._connected() as connection:
            try:
                connection.exec_driver_sql(begin)
            except exc.DBAPIError as error:
                if not error.connection_invalidated:
                    raise
                connection.rollback()  # the server restarted while this connection lay in the pool
                connection.exec_driver_sql(begin)
            yield connection
            connection.commit()

    def reading(self) -> AbstractContextManager[Connection]:
        """Every query inside sees the same moment."""
        return self._transaction(self._begin_reading)

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """Holds the ledger's one write lock, across processes. Ends once any standby has all that it saw."""
        if self._standby_is_late:
            self.require_replicated()  # so that no more entries pile up which it lacks
        with self._transaction(self._begin_writing) as connection:
            yield connection
            if self.engine.name == "postgresql":
                self._commit_with_standby(connection, standby.COMMIT_WAIT_S)

    def _commit_with_standby(self, connection: Connection, wait_s: float) -> None:
        self._standby_is_late = not standby.commit_is_confirmed(connection, wait_s)
        if self._standby_is_late:
            self._given_up_at_s = time.monotonic()
            raise standby.no_standby()

    def require_replicated(self) -> None:
        """Refuses unless the synchronous standby, if one is named, has all that is committed. Callers share a probe."""
        if self.engine.name != "postgresql":
            return
        asked_at_s = time.monotonic()
        with self._probing:
            if self._confirmed_at_s > asked_at_s:
                return
            if self._given_up_at_s > asked_at_s:
                raise standby.no_standby()
            began_at_s = time.monotonic()
            with self._transaction(f"BEGIN; {standby.WRITE_MARK}") as connection:
                self._commit_with_standby(connection, standby.PROBE_WAIT_S)
            self._confirmed_at_s = began_at_s

    def require_primary(self, connection: Connection) -> None:
        if self.engine.name == "postgresql" and connection.scalar(text("SELECT pg_is_in_recovery()")):
            message = "The database is a replica, which takes no writes."
            raise refusal("database_unavailable", message, "Point CERNA_DATABASE_URL at the primary.", retry=True)

    def scrub(self, wait_ms: int) -> bool:
        """Empties SQLite's write-ahead log, which still holds deleted bytes. False if a reader was in the way."""
        if self.engine.name != "sqlite":
            return True
        with self._connected() as connection:
            connection.exec_driver_sql(f"PRAGMA busy_timeout = {wait_ms}")
            try:
                return not connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").one()[0]
            finally:
                connection.exec_driver_sql(f"PRAGMA busy_timeout = {LOCK_WAIT_S * 1000}")

    def migrate(self) -> None:
        with self.reading() as connection:
            if inspect(connection).has_table("alembic_version") and _revision(connection) == SCHEMA_REVISION:
                return
        from alembic import command, config, util  # slow to import, and seldom needed

        settings = config.Config()
        settings.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
        with self.writing() as connection:
            settings.attributes["connection"] = connection
            try:
                command.upgrade(settings, "head")
            except util.CommandError:
                message = f"The database is at revision {_revision(connection)}, which this release does not know."
                raise refusal("unknown_version", message, "Use a newer release of Cerna.") from None


def _revision(connection: Connection) -> str | None:
    revision: str | None = connection.scalar(text("SELECT version_num FROM alembic_version"))
    return revision
