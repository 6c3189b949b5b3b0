"""What is kept of a trip, and for how long its addresses are open."""

import datetime
from zoneinfo import ZoneInfo

from msgspec import Struct

SPAIN = ZoneInfo("Europe/Madrid")
OPEN_DAYS = 7  # after the trip, for the address in the QR code
ARCHIVE_DAYS = 366 + OPEN_DAYS  # and for the address given to a party outside the ledger


class Line(Struct, frozen=True, omit_defaults=True):
    """One lot of a delivery note, as the ledger described it when it was added."""

    batch: str
    lot: str
    products: tuple[str, ...]
    species: tuple[str, ...]
    volume_m3: str | None = None
    pack: tuple[str, ...] = ()  # pieces, then thickness, width and length in mm
    certificates: tuple[str, ...] = ()
    due_diligence: tuple[str, ...] = ()


class Details(Struct, frozen=True, kw_only=True):
    """What article 6 of Orden FOM/2861/2012 asks for, and what a delivery note adds."""

    shipper: str
    shipper_nif: str
    shipper_address: str
    carrier: str
    carrier_nif: str
    origin: str
    destination: str
    goods: str
    date: str
    plate: str
    mass_t: str | None = None
    volume_m3: str | None = None
    estimated: bool = False
    arrival_date: str | None = None
    trailer_plate: str | None = None
    permit: str | None = None
    remarks: str | None = None
    receiver: str | None = None
    ref: str | None = None
    lines: tuple[Line, ...] = ()
    cancelled: bool = False


class Version(Struct, frozen=True):
    made_at: str  # UTC, as the log writes times
    author: str  # a party's name
    reason: str | None  # None for the first
    details: Details


class Trip(Struct, frozen=True, kw_only=True):
    code: str
    token: str  # the secret in the QR code's address
    archive_token: str
    base_url: str  # kept, since a change may not move the address
    author_code: str
    carrier_code: str | None  # None for a party outside the ledger
    shipper_code: str | None
    request_digest: str  # tells a request that is sent again from another with the same code
    versions: tuple[Version, ...]

    @property
    def details(self) -> Details:
        return self.versions[-1].details

    @property
    def position(self) -> str:
        """Sorts trips by date, then by when they were made."""
        return f"{self.details.date}_{self.versions[0].made_at}_{self.code}"

    @property
    def url(self) -> str:
        return f"{self.base_url}/d/{self.token}"

    @property
    def archive_url(self) -> str:
        return f"{self.base_url}/d/{self.archive_token}"

    @property
    def open_until(self) -> str:
        return days_after(self.details.arrival_date or self.details.date, OPEN_DAYS)

    @property
    def archive_until(self) -> str:
        return days_after(self.details.arrival_date or self.details.date, ARCHIVE_DAYS)

    @property
    def is_late(self) -> bool:
        """Whether its document was made after the day of the trip, and so cannot have travelled with it."""
        return day_in_spain(self.versions[0].made_at) > self.details.date


def days_after(day: str, days: int) -> str:
    return (datetime.date.fromisoformat(day) + datetime.timedelta(days=days)).isoformat()


def time_in_spain(moment: str) -> datetime.datetime:
    return datetime.datetime.fromisoformat(moment).astimezone(SPAIN)


def day_in_spain(moment: str) -> str:
    return time_in_spain(moment).date().isoformat()
