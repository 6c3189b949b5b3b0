"""Lets a server count the rows that one request reads, and stop it, whichever view is doing the reading."""

from collections.abc import Callable
from contextvars import ContextVar

# Called with a number of rows. It may refuse.
row_meter: ContextVar[Callable[[int], None] | None] = ContextVar("row_meter", default=None)


def count_rows(rows: int) -> None:
    if meter := row_meter.get():
        meter(rows)
