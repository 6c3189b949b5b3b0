"""What a person states about a trip, and how each value is tidied and checked."""

import re
import unicodedata
from typing import Annotated

from msgspec import Meta, Struct, structs
from stdnum.eu import vat

from cerna.ledger.events.identifiers import is_nif
from cerna.ledger.events.kinds import BadValueError, Code, Day, Kind, Pattern, Quantity, Text, shown
from cerna.ledger.problems import Problem, RefusedError

MAX_LINES = 100
MAX_LOAD_T = 200
MAX_LOAD_M3 = 300


class LotLoaded(Struct, frozen=True, forbid_unknown_fields=True):
    batch: str  # a lot's code or name
    volume_m3: str | None = None  # by default, all of a sawn lot and no figure for roundwood


class TripRequest(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """A new trip or a change. What is left out stays as it was, and "" removes it."""

    code: str | None = None  # chosen by the caller, so that a request can be sent twice
    repeat: str | None = None  # the code of a trip to begin from, or "last"
    reason: str | None = None  # for a change
    shipper: str | None = None
    shipper_nif: str | None = None
    shipper_address: str | None = None
    carrier: str | None = None
    carrier_nif: str | None = None
    origin: str | None = None
    destination: str | None = None
    goods: str | None = None
    mass_t: str | None = None
    volume_m3: str | None = None
    estimated: bool | None = None
    date: str | None = None
    arrival_date: str | None = None
    plate: str | None = None
    trailer_plate: str | None = None
    permit: str | None = None
    remarks: str | None = None
    receiver: str | None = None
    ref: str | None = None
    lots: Annotated[tuple[LotLoaded, ...], Meta(max_length=MAX_LINES)] | None = None
    cancelled: bool | None = None


def _compact(text: str) -> str:
    return re.sub(r"[\s.\-–]", "", text).upper()


class _Plate(Pattern):
    def __init__(self) -> None:
        super().__init__("A number plate", "(?=.*[0-9])[0-9A-Z]{4,12}", "Write the whole plate, such as 1234BCD.")

    def from_text(self, text: str) -> str:
        return _compact(text)


class _TaxNumber(Kind):
    def from_text(self, text: str) -> str:
        return _compact(text).removeprefix("ES")

    def parse(self, value: str) -> str:
        if not (is_nif(value) or (value.isascii() and vat.is_valid(value))):
            remedy = "Check its digits and its letter. Another EU country's VAT number begins with its prefix, like PT."
            raise BadValueError(f"{shown(value)} is not a valid NIF.", remedy)
        return value


class _Amount(Quantity):
    """No load reaches a thousand, so a comma can only mark decimals."""

    def from_text(self, text: str) -> str:
        return super().from_text(text.replace(",", "."))


class _SpanishDay(Day):
    def from_text(self, text: str) -> str:
        written = re.fullmatch(r"([0-9]{1,2})[/.-]([0-9]{1,2})[/.-]([0-9]{4})", text)
        return f"{written[3]}-{written[2]:0>2}-{written[1]:0>2}" if written else text


KINDS: dict[str, Kind] = {
    **dict.fromkeys(("shipper", "carrier", "receiver"), Text("A name", longest=120)),
    **dict.fromkeys(("shipper_address", "origin", "destination", "goods", "reason"), Text("A line", longest=200)),
    **dict.fromkeys(("permit", "ref", "repeat"), Text("A reference", longest=80)),
    **dict.fromkeys(("shipper_nif", "carrier_nif"), _TaxNumber("A NIF")),
    **dict.fromkeys(("plate", "trailer_plate"), _Plate()),
    **dict.fromkeys(("date", "arrival_date"), _SpanishDay("A date")),
    "code": Code("The trip's code"),
    "mass_t": _Amount("Weight", "t", positive=True, most=MAX_LOAD_T),
    "volume_m3": _Amount("Volume", "m³", positive=True, most=MAX_LOAD_M3),
    "remarks": Text("Remarks", longest=1000),
}


def tidy_value(name: str, typed: str) -> str:
    """Returns a field's value as it is kept; raises BadValueError."""
    text = unicodedata.normalize("NFC", " ".join(typed.split()))
    if text:
        text = KINDS[name].from_text(text) or text
        KINDS[name].parse(text)
    return text


def tidied(request: TripRequest) -> TripRequest:
    """Returns the request with every value as it is kept, or refuses with all that is wrong in it."""
    problems: list[Problem] = []

    def tidy(name: str, typed: str | None, field: str) -> str | None:
        try:
            return typed and tidy_value(name, typed)
        except BadValueError as error:
            is_nif_field = name.endswith("_nif")
            problems.append(Problem("bad_nif" if is_nif_field else "bad_value", error.message, error.remedy, field))
            return None

    values = {name: tidy(name, getattr(request, name), name) for name in KINDS}
    lots = request.lots and tuple(
        LotLoaded(tidy("goods", lot.batch, "lots") or "", tidy("volume_m3", lot.volume_m3, "lots") or None)
        for lot in request.lots
    )
    if lots and len(lots) > MAX_LINES:
        problems.append(Problem("bad_value", f"It names over {MAX_LINES} lots.", "Make two documents.", "lots"))
    if problems:
        raise RefusedError(problems)
    return structs.replace(request, lots=lots, **values)
