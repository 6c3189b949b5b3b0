"""Queries on the hot paths, handed straight to the driver. They are written with `?` for each parameter."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, TypeVar

from sqlalchemy import Connection

KEYS_PER_QUERY = 500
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


def rows_among(connection: Connection, query: str, values: Sequence[object], *parameters: object) -> list[Any]:
    """Runs a query that ends in a column's name, for the rows where that column has one of `values`."""
    if not values:
        return []
    if connection.dialect.name == "postgresql":
        return list(connection.exec_driver_sql(f"{query.replace('?', '%s')} = ANY(%s)", (*parameters, list(values))))
    rows: list[Any] = []
    for some in chunks(values):
        rows += connection.exec_driver_sql(f"{query} IN (?{',?' * (len(some) - 1)})", (*parameters, *some)).all()
    return rows


def write_rows(connection: Connection, statement: str, rows: Iterable[Row]) -> None:
    if connection.dialect.name == "postgresql":
        statement = statement.replace("?", "%s")
    remaining = iter(rows)
    while some := list(islice(remaining, ROWS_PER_WRITE)):
        connection.exec_driver_sql(statement, some)
