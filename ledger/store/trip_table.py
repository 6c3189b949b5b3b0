"""Trips and their PDFs. They are not in the log, so nothing can make them again: backups hold these rows."""

from collections.abc import Iterator

from msgspec import Struct, structs
from sqlalchemy import Connection, insert, or_, select, update

from cerna.ledger.store.tables import trips

ROWS_PER_QUERY = 200


class TripRow(Struct, frozen=True, forbid_unknown_fields=True):
    code: str
    token: str
    archive_token: str
    carrier: str | None
    shipper: str | None
    position: str
    record: str  # JSON, which `haulage/` reads
    pdf: bytes


class TripTable:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def get(self, code: str) -> TripRow | None:
        row = self._connection.execute(select(trips).where(trips.c.code == code)).first()
        return TripRow(*row) if row else None

    def at_address(self, token: str) -> TripRow | None:
        query = select(trips).where(or_(trips.c.token == token, trips.c.archive_token == token))
        row = self._connection.execute(query).first()
        return TripRow(*row) if row else None

    def records_of(self, party: str, before: str, limit: int) -> list[tuple[str, str]]:
        """The positions and records of the trips that a party carries or ships, latest first."""
        found: list[tuple[str, str]] = []
        for side in (trips.c.carrier, trips.c.shipper):
            query = select(trips.c.position, trips.c.record).where(side == party, trips.c.position < (before or "~"))
            rows = self._connection.execute(query.order_by(trips.c.position.desc()).limit(limit))
            found += [(row.position, row.record) for row in rows]
        return sorted(found, reverse=True)[:limit]

    def add(self, row: TripRow) -> None:
        self._connection.execute(insert(trips).values(structs.asdict(row)))

    def replace(self, row: TripRow) -> None:
        self._connection.execute(update(trips).where(trips.c.code == row.code).values(structs.asdict(row)))

    def all_rows(self) -> Iterator[TripRow]:
        query = select(trips).order_by(trips.c.code).limit(ROWS_PER_QUERY)
        after = ""
        while rows := self._connection.execute(query.where(trips.c.code > after)).all():
            yield from (TripRow(*row) for row in rows)
            after = rows[-1].code
