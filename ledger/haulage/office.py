"""Issues, changes and finds control documents. Commands and routes both come here."""

from hashlib import sha256
from urllib.parse import urlsplit

import msgspec
from msgspec import structs

from cerna.ledger.events.codes import new_code, read_code
from cerna.ledger.haulage.completion import Completion
from cerna.ledger.haulage.requests import TripRequest, tidied
from cerna.ledger.haulage.trips import Trip, Version, day_in_spain
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.records import Party
from cerna.ledger.store.ledger import Ledger
from cerna.ledger.store.snapshot import Snapshot
from cerna.ledger.store.trip_table import TripRow, TripTable
from cerna.ledger.views.access import Reader

MAX_VERSIONS = 20
MAX_PDF_BYTES = 5_000_000
TRIPS_REMEMBERED = 200  # how far back a shipper's address and an outside party's NIF are looked for


def _decoded(record: str) -> Trip:
    return msgspec.json.decode(record, type=Trip)


def _row(trip: Trip) -> TripRow:
    from cerna.ledger.haulage.document import render_deca

    pdf = render_deca(trip)
    if len(pdf) > MAX_PDF_BYTES:
        raise refusal("too_large", "The document would be over 5 MB.", "Name fewer lots, or make another document.")
    record = msgspec.json.encode(trip).decode()
    parties = (trip.carrier_code, trip.shipper_code)
    return TripRow(trip.code, trip.token, trip.archive_token, *parties, trip.position, record, pdf)


def _no_such_trip(field: str) -> RefusedError:
    return refusal("not_found", "You have no trip with that code.", "`cerna deca --list` shows your trips.", field)


def pdf_at_address(ledger: Ledger, token: str) -> tuple[Trip, bytes]:
    """The document for anyone who has its address. An unknown address and a closed one get the same answer."""
    with ledger.read() as snapshot:
        row = TripTable(snapshot.connection).at_address(token) if token.isascii() and token.isalnum() else None
    if row:
        trip = _decoded(row.record)
        if day_in_spain(ledger.now()) <= (trip.open_until if token == trip.token else trip.archive_until):
            return trip, row.pdf
    raise refusal("not_found", "No document is open at this address.", "Ask its carrier or its shipper for the file.")


class Office:
    """One party's documents. `reader` says which lots and tax numbers it may put in them."""

    def __init__(self, ledger: Ledger, party: Party, reader: Reader) -> None:
        self.ledger = ledger
        self.party = party
        self.reader = reader
        self.now = ledger.now()
        self.today = day_in_spain(self.now)

    def trips(self, before: str, limit: int) -> list[Trip]:
        """Latest first, beginning after the position `before`."""
        with self.ledger.read() as snapshot:
            return self._trips(snapshot, before, limit)

    def document(self, typed_code: str) -> tuple[Trip, bytes]:
        """A trip and its PDF, which its two parties can fetch for good."""
        with self.ledger.read() as snapshot:
            row = self._own_row(snapshot, typed_code, "code")
        return _decoded(row.record), row.pdf

    def issue(self, request: TripRequest, base_url: str) -> Trip:
        """Makes a document. A request that has a code and is sent again gets its first answer."""
        if urlsplit(base_url).scheme != "https" or not urlsplit(base_url).hostname:
            message = f"A DeCA's address must be HTTPS, and this ledger's base URL is {base_url}."
            raise refusal("not_https", message, "Set CERNA_BASE_URL, on the server, to its https:// address.")
        request = tidied(request)
        digest = sha256(msgspec.json.encode([self.party.key, request])).hexdigest()
        with self.ledger.read() as snapshot:
            if request.code and (known := TripTable(snapshot.connection).get(request.code)):
                return self._issued_before(known, digest)
            completion = self._completion(snapshot)
            details, shipper, carrier = completion.new_trip(request, self._model(snapshot, request.repeat))
        trip = Trip(
            code=request.code or new_code(),
            token=new_code() + new_code(),
            archive_token=new_code() + new_code(),
            base_url=base_url.rstrip("/"),
            author_code=self.party.key,
            carrier_code=carrier.key if carrier else None,
            shipper_code=shipper.key if shipper else None,
            request_digest=digest,
            versions=(Version(self.now, self.party.name, None, details),),
        )
        row = _row(trip)  # before the write lock, which appends need too
        with self.ledger.database.writing() as connection:
            if known := TripTable(connection).get(trip.code):
                return self._issued_before(known, digest)
            TripTable(connection).add(row)
        return trip

    def amend(self, typed_code: str, request: TripRequest) -> Trip:
        """Adds a version at the same address. A change that changes nothing adds none, so it can be sent twice."""
        request = tidied(request)
        if not request.reason:
            raise refusal("missing", "A change to a DeCA needs its reason.", "Say why, in Spanish.", "reason")
        with self.ledger.read() as snapshot:
            before = self._own_row(snapshot, typed_code, "code")
            trip = _decoded(before.record)
            details = self._completion(snapshot).changed_trip(trip, request)
        if details == trip.details:
            return trip
        if self.today > trip.open_until or len(trip.versions) == MAX_VERSIONS:
            why = f"closed on {trip.open_until}" if self.today > trip.open_until else f"has {MAX_VERSIONS} versions"
            raise refusal("trip_closed", f"This document {why}, so it cannot change.", "Make a new one.")
        version = Version(self.now, self.party.name, request.reason, details)
        changed = structs.replace(trip, versions=(*trip.versions, version))
        row = _row(changed)
        with self.ledger.database.writing() as connection:
            if TripTable(connection).get(trip.code) != before:
                raise refusal("trip_changed", "The document was changed meanwhile.", "Send it again.", retry=True)
            TripTable(connection).replace(row)
        return changed

    def _trips(self, snapshot: Snapshot, before: str, limit: int) -> list[Trip]:
        return [
            _decoded(record) for _, record in TripTable(snapshot.connection).records_of(self.party.key, before, limit)
        ]

    def _completion(self, snapshot: Snapshot) -> Completion:
        earlier = self._trips(snapshot, "", TRIPS_REMEMBERED)
        return Completion(snapshot.state, self.reader, self.party, earlier, self.today)

    def _own_row(self, snapshot: Snapshot, typed_code: str, field: str) -> TripRow:
        row = TripTable(snapshot.connection).get(read_code(typed_code) or "")
        if row is None or self.party.key not in (row.carrier, row.shipper):
            raise _no_such_trip(field)
        return row

    def _model(self, snapshot: Snapshot, repeat: str | None) -> Trip | None:
        if repeat != "last":
            return _decoded(self._own_row(snapshot, repeat, "repeat").record) if repeat else None
        for trip in self._trips(snapshot, "", TRIPS_REMEMBERED):
            if not trip.details.cancelled:
                return trip
        raise _no_such_trip("repeat")

    def _issued_before(self, row: TripRow, digest: str) -> Trip:
        trip = _decoded(row.record)
        if trip.request_digest != digest:
            raise refusal("code_taken", "Another trip has that code.", "Leave it out, or choose another.", "code")
        return trip
