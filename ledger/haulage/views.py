"""A trip as commands and routes show it."""

from msgspec import Struct

from cerna.ledger.haulage.trips import Details, Trip


class TripChange(Struct):
    made_at: str
    author: str
    reason: str | None


class TripView(Struct):
    code: str
    url: str  # what the QR code holds
    open_until: str  # the last day on which `url` answers
    archive_url: str  # for a party outside the ledger
    archive_until: str
    carrier_code: str | None
    shipper_code: str | None
    created_at: str
    modified_at: str
    late: bool  # made after the day of the trip
    version: int
    details: Details
    changes: list[TripChange]


class TripPage(Struct):
    items: list[TripView]
    next: str | None


def trip_view(trip: Trip) -> TripView:
    return TripView(
        code=trip.code,
        url=trip.url,
        open_until=trip.open_until,
        archive_url=trip.archive_url,
        archive_until=trip.archive_until,
        carrier_code=trip.carrier_code,
        shipper_code=trip.shipper_code,
        created_at=trip.versions[0].made_at,
        modified_at=trip.versions[-1].made_at,
        late=trip.is_late,
        version=len(trip.versions),
        details=trip.details,
        changes=[TripChange(each.made_at, each.author, each.reason) for each in trip.versions[1:]],
    )


def trip_page(trips: list[Trip], limit: int) -> TripPage:
    """`trips` holds one more than `limit` if another page follows."""
    return TripPage([trip_view(trip) for trip in trips[:limit]], trips[limit - 1].position if trips[limit:] else None)
