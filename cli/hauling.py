"""Control documents from the command line, in this home's ledger or behind --server."""

from collections.abc import Iterator
from typing import TYPE_CHECKING
from urllib.parse import quote

import msgspec

from cerna.cli.output import print_table, say, warn
from cerna.cli.session import LocalSession, RemoteSession, Session
from cerna.ledger.haulage.office import Office
from cerna.ledger.haulage.requests import TripRequest
from cerna.ledger.haulage.views import TripView, trip_view
from cerna.ledger.replay.records import Party
from cerna.ledger.views.paging import MAX_PAGE_ITEMS

if TYPE_CHECKING:
    from cerna.api.client import Client


class LocalTrips:
    def __init__(self, session: LocalSession, party_name: str) -> None:
        session.key_of(party_name)  # as for an event: only who has its key may act for a party
        code = session.party(party_name)["code"]
        with session.ledger.read() as snapshot:
            party = snapshot.state.need(Party, code)
            reader = session.rights(snapshot.state)
        self._office = Office(session.ledger, party, reader)
        self._base_url = session.home.base_url

    def issue(self, request: TripRequest) -> TripView:
        return trip_view(self._office.issue(request, self._base_url))

    def amend(self, code: str, request: TripRequest) -> TripView:
        return trip_view(self._office.amend(code, request))

    def one(self, code: str) -> TripView:
        return trip_view(self._office.document(code)[0])

    def pdf(self, code: str) -> bytes:
        return self._office.document(code)[1]

    def every(self) -> Iterator[TripView]:
        before = ""
        while trips := self._office.trips(before, MAX_PAGE_ITEMS):
            yield from map(trip_view, trips)
            before = trips[-1].position


class RemoteTrips:
    def __init__(self, client: "Client") -> None:
        self._client = client

    def issue(self, request: TripRequest) -> TripView:
        return msgspec.convert(self._client.post("/deca", request), TripView)

    def amend(self, code: str, request: TripRequest) -> TripView:
        return msgspec.convert(self._client.post(f"/deca/{quote(code, safe='')}/changes", request), TripView)

    def one(self, code: str) -> TripView:
        return msgspec.convert(self._client.get(f"/deca/{quote(code, safe='')}"), TripView)

    def pdf(self, code: str) -> bytes:
        return self._client.content(f"/deca/{code}/pdf")

    def every(self) -> Iterator[TripView]:
        return (msgspec.convert(item, TripView) for item in self._client.items("/deca", limit=MAX_PAGE_ITEMS))


def trips_of(session: Session, party_name: str) -> LocalTrips | RemoteTrips:
    if isinstance(session, RemoteSession):
        return RemoteTrips(session.client)
    assert isinstance(session, LocalSession)
    return LocalTrips(session, party_name)


def print_trip(trip: TripView) -> None:
    details = trip.details
    state = ", cancelled" if details.cancelled else ""
    say(f"DeCA {trip.code}, version {trip.version}{state}: {details.origin} → {details.destination}, {details.date}")
    say(trip.url)
    say(f"That address is open until {trip.open_until}. The driver must have the PDF or its QR code before leaving.")
    for role, code in (("shipper", trip.shipper_code), ("carrier", trip.carrier_code)):
        if code is None:
            say(f"The {role} is outside the ledger. Give it this address, open until {trip.archive_until}:")
            say(trip.archive_url)
    say("No authority has reviewed Cerna's DeCA.")


def warn_if_late(trip: TripView) -> None:
    if trip.late:
        warn(f"The document shows that it was made after its trip of {trip.details.date}; the law asks for it before.")


def print_trips(trips: list[TripView]) -> None:
    rows = [
        (
            *(trip.code, trip.details.date, trip.details.shipper, trip.details.carrier),
            *(trip.details.origin, trip.details.destination, trip.details.plate),
            "cancelled" if trip.details.cancelled else trip.details.mass_t,
        )
        for trip in trips
    ]
    print_table("Trips", ("Code", "Date", "Shipper", "Carrier", "Origin", "Destination", "Plate", ">t"), rows)
    if not trips:
        say("There are no trips.")
