"""Queries on the hot paths, handed straight to the driver. They are written with `?` for each parameter."""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, TypeVar

from sqlalchemy import Connection

from cerna.ledger.store.metering import count_rows

KEYS_PER_QUERY = 496
KEYS_ROUNDED_TO = 8  # by repeating the last, so that SQLite has few statements to prepare
ROWS_PER_WRITE = 10_000

INSERT_ENTRY = "INSERT INTO entries (position, party, statement_id, hashes, leaf) VALUES (?, ?, ?, ?, ?)"
INSERT_CHECKPOINT = "INSERT INTO checkpoints (size, note) VALUES (?, ?)"
INSERT_ATTACHMENT = (
    "INSERT INTO attachments (digest, party, entry, field, name, salt, content) VALUES (?, ?, ?, ?, ?, ?, ?)"
)
SAVE_COSIGNATURE = (
    "INSERT INTO cosignatures (size, witness, line) VALUES (?, ?, ?) "
    "ON CONFLICT (size, witness) DO UPDATE SET line = excluded.line"
)

Row = tuple[Any, ...]
T = TypeVar("T")


def chunks(items: Sequence[T], size: int = KEYS_PER_QUERY) -> Iterator[Sequence[T]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def _sqlite_of(connection: Connection) -> sqlite3.Connection | None:
    """SQLAlchemy takes longer over a small query than SQLite does. PostgreSQL needs it, to notice a lost server."""
    driver = connection.connection.driver_connection
    return driver if isinstance(driver, sqlite3.Connection) else None


def rows_of(connection: Connection, query: str, *parameters: object) -> list[Any]:
    if sqlite := _sqlite_of(connection):
        return sqlite.execute(query, parameters).fetchall()
    return list(connection.exec_driver_sql(query.replace("?", "%s"), parameters))


def rows_among(connection: Connection, query: str, values: Sequence[object], *parameters: object) -> list[Any]:
    """Runs a query that ends in a column's name, for the rows where that column has one of `values`."""
    if not values:
        return []
    count_rows(len(values))
    if not (sqlite := _sqlite_of(connection)):
        return rows_of(connection, f"{query} = ANY(?)", *parameters, list(values))
    rows: list[Any] = []
    for some in map(list, chunks(values)):
        some += some[-1:] * (-len(some) % KEYS_ROUNDED_TO if len(some) > 1 else 0)
        rows += sqlite.execute(f"{query} IN (?{',?' * (len(some) - 1)})", (*parameters, *some))
    return rows


def write_rows(connection: Connection, statement: str, rows: Iterable[Row]) -> None:
    if sqlite := _sqlite_of(connection):
        sqlite.executemany(statement, rows)
        return
    remaining = iter(rows)
    while some := list(islice(remaining, ROWS_PER_WRITE)):
        connection.exec_driver_sql(statement.replace("?", "%s"), some)
