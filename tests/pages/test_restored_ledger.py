"""A phone whose ledger is restored from a backup that lacks its last events."""

import shutil
from contextlib import closing

import pytest

from cerna.ledger.home import Home
from cerna.ledger.views.search import find_batch
from tests.support.phones import NETWORK_NOISE, enrol, expect_states, invitation, sign, sync, type_in, visit
from tests.support.server import serving

HARVEST = {"Species": "Pinus pinaster", "Volume": "120", "Diesel": "1100", "Lubricants": "95"}


@pytest.mark.parametrize("entries_meanwhile", [0, 3])
def test_it_sends_again_only_what_was_lost(new_page, cerna, world, tmp_path, monkeypatch, entries_meanwhile):
    page, backup = new_page(allow=NETWORK_NOISE), tmp_path / "backup.zip"
    with serving(world.ledger) as server:
        enrol(page, invitation(cerna, server, "forester"))
        for count, lot in enumerate(("KEPT", "LOST-1", "LOST-2"), 1):
            visit(page, "log/harvest")
            type_in(page, {"Lot name": lot, **HARVEST})
            sign(page)
            expect_states(page, *["Recorded"] * count)
            if lot == "KEPT":
                saved = cerna.json("backup", "--out", backup)["entries"]

    keys_only = shutil.ignore_patterns("ledger.sqlite3*", "last-checkpoint")
    monkeypatch.setenv("CERNA_HOME", str(shutil.copytree(world.home.path, tmp_path / "new", ignore=keys_only)))
    monkeypatch.setenv("CERNA_DATABASE_URL", "")
    cerna("restore", backup)
    for number in range(entries_meanwhile):
        cerna("party", "add", f"Buyer {number}", "--role", "buyer")

    submitted = []
    page.on("request", lambda request: request.method == "POST" and submitted.append(request.post_data_json))
    with closing(Home().open()) as restored, serving(restored, int(server.rpartition(":")[2])):
        sync(page)
        sync(page)
        expect_states(page, "Recorded", "Recorded", "Recorded")
        with restored.read() as now:
            assert now.size == saved + entries_meanwhile + 2
            assert [find_batch(now.state, lot, None).left_m3 for lot in ("KEPT", "LOST-1", "LOST-2")] == [120] * 3
    assert [body["statements"][0]["statement"]["data"]["lot"] for body in submitted] == ["LOST-1", "LOST-2"]
