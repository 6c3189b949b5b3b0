"""Trips for tests, and a server whose public address is HTTPS."""

import msgspec
import pytest

from cerna.ledger.haulage.office import Office
from cerna.ledger.haulage.requests import TripRequest
from cerna.ledger.views.access import Reader
from cerna.ledger.views.search import find_party
from tests.support.phones import TODAY
from tests.support.server import serving

BASE_URL = "https://madeira.example"
STATED = {
    "shipper_nif": "B00000018",
    "shipper_address": "Rúa do Exemplo 1, Lalín",
    "carrier_nif": "B00000026",
    "origin": "Monte do Exemplo",
    "destination": "Serradoiro de Lugo",
    "goods": "Madera en rollo de pino",
    "mass_t": "24.6",
    "date": TODAY,
    "plate": "1234BCD",
}


@pytest.fixture
def server(world):
    with serving(world.ledger, base_url=BASE_URL) as url:
        yield url


def office(world, name):
    with world.ledger.read() as snapshot:
        party = find_party(snapshot.state, name)
    return Office(world.ledger, party, Reader(party))


def issue(world, author="haulier", **changes):
    return office(world, author).issue(
        msgspec.convert({"shipper": "forester"} | STATED | changes, TripRequest), BASE_URL
    )
