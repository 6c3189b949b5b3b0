"""Completes what was stated about a trip from the ledger and from earlier trips."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, cast

import msgspec
from msgspec import structs

from cerna.ledger.events.codes import searchable
from cerna.ledger.events.kinds import BadValueError
from cerna.ledger.haulage.delivery_note import goods_in, note_lines, total_m3
from cerna.ledger.haulage.requests import TripRequest, tidy_value
from cerna.ledger.haulage.trips import Details, Line, Trip, days_after
from cerna.ledger.problems import Problem, RefusedError, refusal
from cerna.ledger.replay.lookups import has_mandate
from cerna.ledger.replay.records import Party
from cerna.ledger.replay.state import State
from cerna.ledger.views.access import Reader, is_personal
from cerna.ledger.views.search import find_party

MAX_DAYS_AHEAD = 366
MAX_TRIP_DAYS = 31

# The fields of `Details`, while some are still missing.
Values = dict[str, str | bool | tuple[Line, ...] | None]

_NOT_REPEATED = ("date", "arrival_date", "remarks", "ref", "lines", "cancelled")
_NEEDED = {
    "shipper_nif": "the shipper's NIF",
    "shipper_address": "the shipper's address",
    "carrier_nif": "the carrier's NIF",
    "origin": "the place of origin",
    "destination": "the destination",
    "goods": "the nature of the goods",
    "date": "the date of the trip",
    "plate": "the lorry's number plate",
    "shipper": "the shipper's name",
    "carrier": "the carrier's name",
}


class Side(NamedTuple):
    """The shipper or the carrier."""

    name: str
    party: Party | None  # None outside the ledger


class Completion:
    """`earlier` holds the author's latest trips, newest first."""

    def __init__(self, state: State, reader: Reader, author: Party, earlier: Sequence[Trip], today: str) -> None:
        self.state = state
        self.reader = reader
        self.author = author
        self.earlier = earlier
        self.today = today

    def new_trip(self, request: TripRequest, model: Trip | None) -> tuple[Details, Party | None, Party | None]:
        """Returns its details, its shipper and its carrier. `model` is a trip to repeat."""
        values: Values = {}
        shipper_name = request.shipper
        carrier_name = request.carrier
        if model:
            values = {name: value for name, value in structs.asdict(model.details).items() if name not in _NOT_REPEATED}
            values |= {"date": self.today, "estimated": True}  # the last load's weight is not this one's
            shipper_name = shipper_name or model.shipper_code or model.details.shipper
            carrier_name = carrier_name or model.carrier_code or model.details.carrier
        shipper, carrier = self._sides(shipper_name, carrier_name)
        for role, side in (("shipper", shipper), ("carrier", carrier)):
            if values.get(role) != side.name:
                values |= self._known_of(role, side)
        values = self._restated(values, request, is_new=True) | {"shipper": shipper.name, "carrier": carrier.name}
        return self._checked(values, shipper.party, carrier.party), shipper.party, carrier.party

    def changed_trip(self, trip: Trip, request: TripRequest) -> Details:
        """Returns the details after a change. A party in the ledger stays who it is."""
        values = self._restated(structs.asdict(trip.details), request, is_new=False)
        parties: dict[str, Party | None] = {}
        for role, code in (("shipper", trip.shipper_code), ("carrier", trip.carrier_code)):
            party = parties[role] = self.state.need(Party, code) if code else None
            if party and (name := getattr(request, role)) is not None:
                if self._side(name).party != party:
                    message = f"The {role} of this document is {party.name}."
                    raise refusal("party_is_fixed", message, "Cancel it, and make another.", role)
                values[role] = party.name
        return self._checked(values, parties["shipper"], parties["carrier"])

    def _side(self, name: str) -> Side:
        try:
            party = find_party(self.state, name)
        except RefusedError:
            return Side(name, None)
        return Side(party.name, party)

    def _sides(self, shipper_name: str | None, carrier_name: str | None) -> tuple[Side, Side]:
        """The author is whichever of the two is not named."""
        own = Side(self.author.name, self.author)
        shipper = self._side(shipper_name) if shipper_name else own
        carrier = self._side(carrier_name) if carrier_name else own
        if shipper == carrier:
            role = "shipper" if "haulier" in self.author.roles else "carrier"
            remedy = f"Name the {role}. A company that carries its own goods needs no DeCA."
            raise refusal("missing", "A DeCA names two parties: the shipper and the carrier.", remedy, role)
        if own not in (shipper, carrier):
            message = f"{own.name} is neither the shipper nor the carrier."
            raise refusal("wrong_role", message, "Make the document as one of them.", "carrier")
        if carrier.party and "haulier" not in carrier.party.roles:
            remedy = "Name the carrier, or ask the registry to give it the haulier's role."
            raise refusal("wrong_role", f"{carrier.name} is not a haulier.", remedy, "carrier")
        return shipper, carrier

    def _registered_nif(self, party: Party | None) -> str | None:
        """A natural person's is taken only by itself, or by a party that shares a mandate with it."""
        if party is None or "tax_id" not in party.details:
            return None
        own = self.author.key
        is_partner = has_mandate(self.state, party.key, own) or has_mandate(self.state, own, party.key)
        if is_personal(party.details["tax_id"]) and not (is_partner or self.reader.is_among(party.key)):
            return None
        try:
            return tidy_value("shipper_nif", party.details["tax_id"])
        except BadValueError:
            return None  # so it has to be stated

    def _known_of(self, role: str, side: Side) -> Values:
        """A party's NIF and a shipper's address, from the ledger and from the last trip that named it."""
        name = searchable(side.name)
        last = next((trip.details for trip in self.earlier if searchable(getattr(trip.details, role)) == name), None)
        known: Values = {f"{role}_nif": self._registered_nif(side.party) or getattr(last, f"{role}_nif", None)}
        if role == "shipper":
            registered = side.party.details.get("address") if side.party else None
            known["shipper_address"] = last.shipper_address if last else registered
        return known

    def _restated(self, before: Values, request: TripRequest, *, is_new: bool) -> Values:
        """Lays what the request states over earlier values."""
        stated = {name: value for name, value in structs.asdict(request).items() if value is not None}
        values: Values = {
            name: None if stated[name] == "" else stated[name] for name in Details.__struct_fields__ if name in stated
        }
        if request.mass_t or request.volume_m3:
            values.setdefault("estimated", False)
        if request.receiver:
            values["receiver"] = self._side(request.receiver).name
        if request.lots is not None:
            lines = values["lines"] = note_lines(self.state, self.reader, request.lots)
            if lines and (total_m3(lines) or is_new):
                values.setdefault("volume_m3", total_m3(lines))
            if lines and is_new:
                values.setdefault("goods", goods_in(lines))
        # A figure that was only an estimate must not pass for measured once the other one is.
        if before.get("estimated") and values.get("estimated") is False and (request.mass_t or request.volume_m3):
            lines = cast(tuple[Line, ...], values.get("lines", before.get("lines", ())))
            values = {"mass_t": None, "volume_m3": total_m3(lines)} | values
        return before | values

    def _checked(self, values: Values, shipper: Party | None, carrier: Party | None) -> Details:
        if problems := list(self._missing(values, {"shipper": shipper, "carrier": carrier})):
            raise RefusedError(problems)
        details = msgspec.convert(values, Details)
        if problems := list(self._contradictions(details, shipper, carrier)):
            raise RefusedError(problems)
        return details

    def _missing(self, values: Values, parties: dict[str, Party | None]) -> Iterator[Problem]:
        for name, what in _NEEDED.items():
            if values.get(name):
                continue
            role = name.removesuffix("_nif")
            remedy = "State it."
            if name.endswith("_nif"):
                why = "The ledger gives none" if parties[role] else f"No party in the ledger is called {values[role]}"
                remedy = f"{why}, so state it; it is remembered for next time."
            yield Problem("missing", f"A DeCA needs {what}.", remedy, name)
        if not (values.get("mass_t") or values.get("volume_m3")):
            remedy = "State it, as an estimate if need be; where it cannot be weighed, state the volume."
            yield Problem("missing", "A DeCA needs the weight of the goods.", remedy, "mass_t")

    def _contradictions(self, details: Details, shipper: Party | None, carrier: Party | None) -> Iterator[Problem]:
        for field, party in (("shipper_nif", shipper), ("carrier_nif", carrier)):
            if (registered := self._registered_nif(party)) and registered != getattr(details, field):
                remedy = "Leave it out, or have the registry mend the party."
                yield Problem("nif_differs", f"The ledger has the NIF {registered} for it.", remedy, field)
        if details.trailer_plate == details.plate:
            yield Problem("bad_value", "The trailer has the lorry's plate.", "State its own.", "trailer_plate")
        if details.date > days_after(self.today, MAX_DAYS_AHEAD):
            yield Problem("bad_value", f"{details.date} is over a year away.", "Check the year.", "date")
        elif not details.date <= (details.arrival_date or details.date) <= days_after(details.date, MAX_TRIP_DAYS):
            message = f"The arrival must be on {details.date}, or up to {MAX_TRIP_DAYS} days later."
            yield Problem("bad_value", message, "Check both dates.", "arrival_date")
