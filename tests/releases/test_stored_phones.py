"""A phone that a release left with work unsent opens in today's app, and sends it all once."""

import json
from contextlib import closing

from cerna.ledger.demo.cast import HAULIER
from cerna.ledger.home import Home
from tests.releases.home_facts import ADOPTED_LOT
from tests.releases.phone_storage import load_phone, stored_values
from tests.releases.stored_folders import for_each_release_with, unpack
from tests.support.browser import chromium, new_page
from tests.support.phones import NETWORK_NOISE, expect_states, sync
from tests.support.server import serving
from tests.support.trips import BASE_URL

__all__ = ["chromium", "new_page"]


@for_each_release_with("phone.json")
def test_a_stored_phone_sends_its_outbox_and_its_trip(new_page, cerna, stored, tmp_path):
    dumped = json.loads((stored / "phone.json").read_bytes())
    items = stored_values(dumped, "outbox")
    assert [item["state"] for item in items] == ["sent", "unknown", "waiting"]
    unpack(stored / "home.tar.xz", tmp_path / "home")
    page = new_page(allow=NETWORK_NOISE)
    with closing(Home().open()) as ledger, serving(ledger, base_url=BASE_URL) as server:
        load_phone(page, server, dumped)
        page.goto(f"{server}/app#/outbox")
        sync(page)
        expect_states(page, "Recorded", "Recorded", "Recorded")
        with ledger.read() as snapshot:
            assert snapshot.size == json.loads((stored / "figures.json").read_bytes())["size"] + 1
            assert all(snapshot.attachment(file["digest"]) for file in items[-1]["files"])
    assert cerna.json("show", ADOPTED_LOT)["left_m3"] == "70.000"  # of 100 m³, less three loads of 10
    plates = [trip["details"]["plate"] for trip in cerna.json("deca", "--as", HAULIER, "--list")]
    assert sorted(plate.replace(" ", "") for plate in plates) == ["1234BCD", "5678BCD"]
