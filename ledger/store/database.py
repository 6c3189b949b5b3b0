"""Connections and transactions. A commit returns only once it is on disk."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, create_engine, event, exc, inspect, make_url, text

from cerna.ledger.problems import refusal

SCHEMA_REVISION = "0001"
LOCK_WAIT_S = 60  # longer than a large import holds the write lock


def _configure_sqlite(connection: Any, _record: object) -> None:
    connection.isolation_level = None  # transactions are begun below, where their kind is known
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")


class Database:
    def __init__(self, url: str) -> None:
        try:
            backend = make_url(url).get_backend_name()
        except exc.ArgumentError:
            backend = ""
        if backend != "sqlite":
            raise refusal("bad_database", "The database URL is not SQLite's.", "Use sqlite:///path/to/file.")
        self.engine = create_engine(url, connect_args={"timeout": LOCK_WAIT_S}, max_overflow=-1)
        event.listen(self.engine, "connect", _configure_sqlite)

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Connection]:
        try:
            with self.engine.begin() as connection:
                connection.exec_driver_sql(begin)
                yield connection
        except exc.DatabaseError as error:
            remedy = "Check its disk and permissions, then try again; a repeat never writes twice."
            raise refusal("database_unavailable", f"The database failed: {error.orig}.", remedy, retry=True) from error

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """Every query inside sees the same moment."""
        with self._transaction("BEGIN") as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """Holds the ledger's one write lock, across processes."""
        with self._transaction("BEGIN IMMEDIATE") as connection:
            yield connection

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
