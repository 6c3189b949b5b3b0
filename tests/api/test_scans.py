"""Repeated scans are never stale, and a long history costs a bounded amount."""

from contextlib import closing
from decimal import Decimal

import httpx
import pytest

from cerna.api import anonymous_work
from cerna.api.client import Client
from cerna.api.pages.buyer.galicia_map import spot_at, spot_of
from cerna.api.pages.buyer.story import Story
from cerna.api.rate_limit import RateLimit
from cerna.ledger.events.identifiers import GALICIAN_MUNICIPALITIES
from cerna.ledger.store.metering import row_meter
from cerna.ledger.views.search import find_batch
from tests.support.postgresql import on_both_databases
from tests.support.rows import chain, delivery, drying, harvest, transport
from tests.support.server import serving
from tests.support.world import refused
from tests.support.yard import Yard

ENGLISH = {"Accept-Language": "en"}


@on_both_databases
def test_a_page_is_kept_while_other_lots_grow_and_never_once_another_node_changes_it(world, monkeypatch):
    entries = world.add(chain())
    made = []
    monkeypatch.setattr("cerna.api.pages.batch.Story", lambda *args, **named: made.append(1) or Story(*args, **named))
    # The server has a ledger of its own on the same database, so every append here is another node's.
    with (
        closing(world.home.open()) as node,
        serving(node) as url,
        httpx.Client(base_url=url, headers=ENGLISH, timeout=120) as http,
    ):
        address = world.label_path("P")
        etag = http.get(address).headers["etag"]

        def scan():
            nonlocal etag
            answer = http.get(address, headers={"If-None-Match": etag})
            etag = answer.headers["etag"]
            return answer.status_code, answer.text

        world.add(chain("OTHER", installation=None))
        assert (scan(), len(made)) == ((304, ""), 1)
        world.add_party("Unrelated", "buyer")
        assert (scan(), len(made)) == ((304, ""), 2)  # made again, and found to be the same
        world.make_eligible()
        world.verify()
        assert "Verified by" in scan()[1]
        loss = {"project": "ESCOLA", "losses": f"{entries[-1]}:5", "cause": "Fire", "intentional": "no"}
        world.add([{"type": "reversal", "date": "2026-02-09", **loss}])
        assert "5 m³ were lost" in scan()[1]
        world.correct(entries[1], distance_km=52)
        assert ">52<" in scan()[1]
        assert scan()[0] == 304


def test_a_bill_shared_anew_by_another_lots_event_reaches_a_kept_page(world, server):
    waiting = {"electricity_kwh": None, "pending": "electricity_kwh"}
    world.add([harvest("A"), harvest("B"), drying("A", **waiting), delivery("PACK", "A:10")])

    def page():
        return httpx.get(server + world.label_path("PACK") + "&lang=en").text

    assert "Provisional" in page()
    period = {"period_from": "2025-04-01", "period_to": "2025-04-30"}
    world.add([{"type": "energy_bill", "date": "2025-05-01", "electricity_kwh": 5000, **period}])
    billed = page()
    assert "share of the period" in billed and "Provisional" not in billed and "orrected" not in billed
    world.add([drying("B", **waiting)])
    emissions = f"{Decimal(world.batch('PACK')['per_m3']['emissions']):.1f}"
    assert emissions in page() and emissions not in billed


def test_a_receipt_upstream_reaches_a_kept_page(world, server):
    leg = world.add([harvest("A"), transport("A", to="mill")])[-1]
    world.add([drying("P", "A:100")], "mill")
    address = server + world.label_path("P") + "&lang=en"
    assert "Receipt confirmed" not in httpx.get(address).text
    world.add([{"type": "receipt", "date": "2025-03-11", "entry": leg}], "mill")
    assert "Receipt confirmed" in httpx.get(address).text


def test_json_has_etags_too(world, server):
    (entry,) = world.add([harvest("P")])
    address = f"{server}/api/v1/batches/{world.batch('P')['code']}"
    known = {"If-None-Match": f'"other", {httpx.get(address).headers["etag"]}'}
    assert httpx.get(address, headers=known).status_code == 304
    world.correct(entry, fuel_l=900)
    assert httpx.get(address, headers=known).status_code == 200


@pytest.fixture
def boards(world):
    """Each of 80 days' boards. The last has 16 events a day behind it, and 3 of its own."""
    yard = Yard(world.key("all"), world.origin)
    world.ledger.append(yard.days(80))
    return yard.boards


def test_a_first_scan_reads_no_more_behind_80_days_than_behind_20(world, boards):
    def rows_read(code):
        counts = []
        with world.ledger.read() as snapshot:
            metered = row_meter.set(counts.append)
            Story(snapshot, find_batch(snapshot.state, code, None), None)
            row_meter.reset(metered)
        return sum(counts)

    assert 100 < rows_read(boards[79]) <= 1.05 * rows_read(boards[19])


def test_a_long_history_is_summed_up_truthfully_and_the_rest_is_paged(world, server, boards, cerna):
    with Client(server) as anyone, Client(server, world.key("all")) as party:
        near = anyone.get(f"/batches/{boards[-1]}")
        whole = party.get(f"/batches/{boards[-1]}")
        assert len(party.get(f"/batches/{boards[-1]}", whole="false")["events"]) == len(near["events"])
        assert list(anyone.items(f"/batches/{boards[-1]}/events", limit=500)) == whole["events"]
        with refused("forbidden"):
            anyone.get(f"/batches/{boards[-1]}", whole="true")
    assert (len(whole["events"]), whole["complete"], near["complete"]) == (80 * 16 + 3, True, False)
    assert near["per_m3"] == whole["per_m3"] and len(near["events"]) <= 1_003
    # Each day's 350 m³ join 3,500 m³, so the harvest of n days ago is (1/11) × (10/11)^n of the boards.
    shares = [Decimal(each["share"]) for each in reversed(near["events"]) if each["type"] == "harvest"]
    assert shares[:3] == [Decimal("0.091"), Decimal("0.083"), Decimal("0.075")]
    page = httpx.get(f"{server}/b/{boards[-1]}?lang=en").text
    assert "very long history" in page and "at least" in page and "km travelled" not in page
    assert "km travelled" in httpx.get(f"{server}/b/{boards[-1]}?lang=en&story=long").text
    assert len(cerna("show", boards[-1]).splitlines()) < 250 < len(cerna("show", boards[-1], "--all").splitlines())


def test_anonymous_work_is_bounded_and_charged(world, server, boards, monkeypatch, tmp_path):
    charged = []
    monkeypatch.setattr(RateLimit, "charge", lambda _limit, _host, requests: charged.append(requests) or True)
    export = f"/batches/{boards[-1]}/exports/events.csv"
    with Client(server) as anyone, Client(server, world.key("buyer")) as party:
        anyone.download(export, tmp_path / "events.csv")
        assert sum(charged) >= 2 * (80 * 16) // 100  # a step and a lot for each event
        monkeypatch.setattr(anonymous_work, "MAX_ANONYMOUS_ROWS", 1_000)
        with refused("too_much_work"):
            anyone.download(export, tmp_path / "refused.csv")
        party.download(export, tmp_path / "signed.csv")
    followed = httpx.get(f"{server}/api/v1{export}", headers={"Accept": "text/html", "Accept-Language": "gl"})
    assert (followed.status_code, followed.headers["content-language"]) == (403, "gl")
    assert httpx.get(f"{server}/b/{boards[-1]}").status_code == 200


def test_work_is_paid_for_in_waiting():
    limit = RateLimit(50, lambda: 0.0)
    assert (limit.charge("192.0.2.1", 1_499), limit.wait_s("192.0.2.1"), limit.wait_s("192.0.2.2")) == (True, 10, 0)
    assert not limit.charge("192.0.2.1", 600)


def test_every_municipality_is_on_the_map_near_its_town():
    assert all(map(spot_of, GALICIAN_MUNICIPALITIES))
    towns = {"15078": (-8.545, 42.880), "27028": (-7.556, 43.012), "32054": (-7.864, 42.336), "36057": (-8.72, 42.24)}
    for code, position in towns.items():
        assert spot_of(code) == pytest.approx(spot_at(*position), abs=9)  # about 7 km
    assert spot_at(-3.7, 40.4) is None
