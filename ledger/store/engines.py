"""What differs between SQLite and PostgreSQL: how to connect, and how a transaction begins."""

from typing import Any, NamedTuple

from sqlalchemy import URL, Engine, create_engine, event, exc, make_url

from cerna.ledger.problems import refusal
from cerna.ledger.store.standby import WRITE_MARK

LOCK_WAIT_S = 60  # longer than a large import holds the write lock
MAX_CONNECTIONS = 6  # so that three servers and a command fit in PgBouncer's default pool of 20
SQLITE_CACHE_KIB = 64 * 1024  # at most, for each connection; the default 2 MiB makes an import write pages twice
SQLITE_WAL_PAGES = 4_000  # between copies into the main file; commits are durable in the log already
SQLITE_KEPT_WAL_BYTES = 32 * 1024 * 1024  # or the log stays as large as the largest import
WRITE_LOCK_ID = int.from_bytes(b"cerna")

# A host that vanishes is noticed within half a minute, by either side. The URL's own parameters win.
_POSTGRESQL_DEFAULTS = {
    "application_name": "cerna",
    "client_encoding": "utf8",
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "keepalives_count": "4",
    "tcp_user_timeout": "30000",
}
_POSTGRESQL_SESSION = f"""
    SET lock_timeout = '{LOCK_WAIT_S}s'; SET client_min_messages = warning;
    SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 4;
    SELECT set_config('synchronous_commit', CASE current_setting('synchronous_commit')
        WHEN 'remote_apply' THEN 'remote_apply' ELSE 'on' END, false)
"""


class Backend(NamedTuple):
    engine: Engine
    begin_reading: str
    begin_writing: str


def backend_for(text: str) -> Backend:
    try:
        url = make_url(text)
        if url.drivername == "sqlite" and url.database not in (None, "", ":memory:"):
            return _sqlite(url)
        if url.drivername in ("postgresql", "postgres", "postgresql+psycopg"):
            return _postgresql(url)
    except (exc.ArgumentError, ValueError):
        pass
    remedy = "Use postgresql://user@host/database or sqlite:///path/to/file."
    raise refusal("bad_database", "The database URL is neither PostgreSQL's nor a SQLite file's.", remedy)


def _sqlite(url: URL) -> Backend:
    # Last in, first out: a connection's page cache survives only its own commits.
    engine = create_engine(
        url, connect_args={"timeout": LOCK_WAIT_S}, max_overflow=-1, pool_use_lifo=True, hide_parameters=True
    )

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _record: object) -> None:
        connection.isolation_level = None  # `Database` begins transactions, since it knows their kind
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA fullfsync = ON")  # on macOS, a plain fsync stops at the drive's cache
        connection.execute("PRAGMA secure_delete = ON")
        connection.execute(f"PRAGMA cache_size = -{SQLITE_CACHE_KIB}")
        connection.execute(f"PRAGMA wal_autocheckpoint = {SQLITE_WAL_PAGES}")
        connection.execute(f"PRAGMA journal_size_limit = {SQLITE_KEPT_WAL_BYTES}")

    return Backend(engine, "BEGIN", "BEGIN IMMEDIATE")


def _postgresql(url: URL) -> Backend:
    engine = create_engine(
        url.set(drivername="postgresql+psycopg", query={**_POSTGRESQL_DEFAULTS, **url.query}),
        connect_args={"autocommit": True},  # `Database` begins transactions, since it knows their kind
        pool_size=MAX_CONNECTIONS,
        max_overflow=0,
        pool_timeout=LOCK_WAIT_S,
        pool_use_lifo=True,
        hide_parameters=True,
        use_native_hstore=False,
    )

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _record: object) -> None:
        connection.execute(_POSTGRESQL_SESSION)
        found = connection.execute("SELECT current_setting('fsync'), current_setting('server_encoding')").fetchone()
        if found != ("on", "UTF8"):
            connection.close()
            message = f"PostgreSQL has fsync {found[0]} and the encoding {found[1]}."
            raise refusal("bad_database", message, "A ledger needs fsync on, and a UTF8 database.")

    # A writer reads at READ COMMITTED, so that it sees what the lock's last holder wrote while it waited.
    begin_writing = f"BEGIN ISOLATION LEVEL READ COMMITTED; SELECT pg_advisory_xact_lock({WRITE_LOCK_ID}); {WRITE_MARK}"
    return Backend(engine, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY", begin_writing)
