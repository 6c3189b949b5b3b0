"""Marked secrets are planted, and each kind of reader crawls all that it can reach."""

import json
import re
import zipfile
from contextlib import closing

import httpx
import pytest

from cerna.api.app import create_app
from cerna.api.client import Client
from cerna.api.rate_limit import RateLimit
from cerna.ledger.audit.bundle import audit_bundle
from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.home import Home
from cerna.ledger.rotation import rotate_ledger_key
from cerna.ledger.store.backup import Backup, write_backup
from cerna.ledger.store.ledger import Ledger
from cerna.ledger.store.restore import restore
from cerna.ledger.views.access import is_personal
from tests.carbon.declared_rows import bis
from tests.support.crawler import Crawler
from tests.support.rows import chain, delivery, disposal, drying, harvest, installation, regroup, transport
from tests.support.server import serving
from tests.support.world import World, refused

SOLE_TRADER, PRIVATE_PROMOTER, SUPPLIER = "00000023T", "X0000023T", "00000024R"
COORDINATES = "42.881234"
PERSONAL = {SOLE_TRADER, PRIVATE_PROMOTER, SUPPLIER, "ZZVERIF1"}
OF_OTHERS = {"ZZ-NOTE", "ZZ-HOUSE", "ZZ-REASON", "ZZ-EARLY", "ZZ-PRICE", "ZZ-DRIVER", "ZZ-LOT", "ZZ-RUN", "37.125"}
RIVAL = "ZZ-Rival"


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    """A mill sells part of its boards T1 to `installer` as MINE, and the rest to a rival who draws on them again."""
    world = World(Home(tmp_path_factory.mktemp("planted") / "home"))
    world.log(REGISTRY, "party", "2025-01-16", party="forester", tax_id=SOLE_TRADER)
    world.log(REGISTRY, "party", "2025-01-16", party="promoter", tax_id=PRIVATE_PROMOTER)
    world.add_party(RIVAL, "installer + promoter")
    world.log(REGISTRY, "party", "2025-01-16", party="installer", roles="installer + verifier")  # never accredited
    world.add_party("Lapsed", "verifier")
    world.accredit("Lapsed", valid_until="2024-12-31")
    private = {"price": "ZZ-PRICE", "driver": "ZZ-DRIVER", "due_diligence": "25ESAB12CD3456 / verification ZZVERIF1"}
    world.add(
        [
            harvest("M1", volume_m3=300, fuel_l=3000, lubricant_kg=300, **private),
            transport("M1", mass_t=300, to="mill"),
        ],
        "forester",
    )
    sawn = {
        "electricity_kwh": None,
        "pending": "electricity_kwh",
        "allocation": "0.7",
        "density_kg_m3": 540,
        "moisture_pct": 12,
    }
    bill = {"type": "energy_bill", "date": "2025-05-01", "period_from": "2025-04-01", "period_to": "2025-04-30"}
    world.add(
        [
            drying("T1", "M1:200", volume_m3=100, heat_mj=100_000, **sawn),
            drying("ZZ-LOT", "M1:100", ref="ZZ-RUN", **sawn),
            bill | {"electricity_kwh": 7500},
            disposal("T1", date="2025-05-02", reason="ZZ-EARLY"),
            delivery("MINE", "T1:50", to="installer"),
            disposal("T1", date="2025-05-20", volume_m3="1.875", reason="ZZ-REASON"),
            delivery("T1", date="2025-05-21", ref="ZZ-NOTE", to=RIVAL),
            bis("BOUGHT", supplier_tax_id=SUPPLIER),
        ],
        "mill",
    )
    world.add(
        [installation("T1", project="ZZ-HOUSE", volume_m3=9, lost_m3=0), regroup("R", "T1:1", date="2025-07-01")], RIVAL
    )
    world.log("promoter", "project", "2025-01-20", project="ESCOLA", installers="installer")
    world.add([installation("MINE")], "installer")
    world.make_eligible(promoter="promoter", coordinates=f"{COORDINATES}, -8.541234")
    world.verify()
    assert world.batch("T1")["left_m3"] == "37.125"
    with closing(world.ledger), serving(world.ledger) as url, httpx.Client(base_url=url, timeout=120) as http:
        world.url, world.http = url, http
        yield world


@pytest.fixture
def crawl(planted, monkeypatch):
    monkeypatch.setattr(RateLimit, "wait_s", lambda *_: 0)
    monkeypatch.setattr(RateLimit, "charge", lambda *_: True)

    def as_party(party):
        crawler = Crawler(planted.http, create_app(None, planted.url), planted, party and planted.key(party))
        return crawler.crawl(planted.label_path("MINE"), planted.label_path("BOUGHT"))

    return as_party


def test_whoever_scans_a_label_finds_no_secret(planted, crawl):
    crawler = crawl(None)
    assert crawler.found({*PERSONAL, *OF_OTHERS, RIVAL, COORDINATES}) == {}
    reached = {
        lot for lot in ("M1", "T1", "MINE", "ZZ-LOT", "R") if planted.batch(lot)["code"] in crawler.known["code"]
    }
    assert reached == {"M1", "T1", "MINE"}


def test_a_customer_that_is_an_unaccredited_verifier_finds_only_its_own_sites_plot(crawl):
    crawler = crawl("installer")
    assert crawler.found({*PERSONAL, *OF_OTHERS, COORDINATES}).keys() == {COORDINATES}
    assert crawler.found({RIVAL}, but={"/api/v1/parties"}) == {}  # every party may know who else is registered


def test_the_crawler_finds_every_secret_with_an_accredited_verifiers_key(planted):
    crawler = Crawler(planted.http, create_app(None, planted.url), planted, planted.key("verifier"))
    crawler.routes = ["/api/v1/export", "/api/v1/batches", "/api/v1/attachments/{digest}"]
    crawler._addresses = lambda: (f"/api/v1/attachments/{each}" for each in crawler.known["digest"])
    secrets = {*PERSONAL, *OF_OTHERS, RIVAL, COORDINATES}
    assert crawler.crawl("/api/v1/export", "/api/v1/batches").found(secrets).keys() == secrets


def test_oversight_ends_with_the_accreditation(planted):
    with Client(planted.url, planted.key("Lapsed")) as lapsed, refused("forbidden"):
        lapsed.get("/entries")


def test_a_code_opens_a_lot_as_first_drawn_and_its_token_or_its_makers_key_the_rest(planted):
    code = planted.batch("T1")["code"]
    token = planted.ledger.label_token(code)
    with Client(planted.url) as anyone, Client(planted.url, planted.key("mill")) as mill:
        for tried in ("", "0" * 12, "ñ" * 12, planted.ledger.label_token(planted.batch("MINE")["code"])):
            seen = anyone.get(f"/batches/{code}", t=tried)
            assert [each["type"] for each in seen["events"]] == ["harvest", "transport", "drying"]
            assert (seen["holder"], seen["left_m3"], seen["installations"]) == (None, None, [])
        for seen in (anyone.get(f"/batches/{code}", t=token.lower()), mill.get(f"/batches/{code}")):
            assert (seen["holder"], seen["left_m3"], len(seen["events"])) == (RIVAL, "37.125", 7)
    assert "History up to its split" in planted.http.get(f"/b/{code}?lang=en").text
    typed = planted.http.get("/b", params={"code": " ".join(re.findall("....", (code + token).lower()))})
    assert typed.headers["location"] == planted.label_path("T1")


def test_a_label_printed_without_a_token_opens_all_of_a_lot_that_was_never_drawn_on(planted):
    page = planted.http.get(f"/b/{planted.batch('MINE')['code']}?lang=en").text
    assert "Verified by" in page and "ESCOLA" in page


@pytest.mark.parametrize("lot", ["MINE", "T1", "BOUGHT"])
def test_a_bundle_with_stand_ins_gives_the_same_figures_and_says_what_it_could_not_check(planted, tmp_path, lot):
    code = planted.batch(lot)["code"]
    with Client(planted.url) as anyone, Client(planted.url, planted.key("verifier")) as verifier:
        anyone.download(f"/batches/{code}/exports/bundle.zip", tmp_path / "public.zip")
        verifier.download(f"/batches/{code}/exports/bundle.zip", tmp_path / "whole.zip")
        figures = anyone.get(f"/batches/{code}")["per_m3"]
    public, whole = (audit_bundle(tmp_path / name, planted.verifier_key) for name in ("public.zip", "whole.zip"))
    assert (public.failure, whole.failure, public.figures) == (None, None, figures)
    assert ["No signature was checked" in " ".join(each.cautions) for each in (public, whole)] == [True, False]
    assert json.loads(zipfile.ZipFile(tmp_path / "whole.zip").read("bundle.json"))["v"] == 1  # as the release wrote it


def test_tokens_outlive_a_change_of_key_and_a_restore(world, tmp_path):
    world.add(chain())
    code = world.batch("P")["code"]
    printed = world.ledger.label_token(code)
    rotate_ledger_key(world.ledger, world.home.keyring, world.key(REGISTRY))
    with world.ledger.read() as snapshot:
        write_backup(snapshot, tmp_path / "backup.zip")
    new_key = world.home.keyring.load(world.home.keyring.ledger_file)
    with closing(world.home.open()) as reopened, closing(Ledger(f"sqlite:///{tmp_path}/new.db", new_key)) as restored:
        restore(restored, Backup(tmp_path / "backup.zip"))
        assert reopened.label_token(code) == restored.label_token(code) == printed


def test_a_persons_number_is_known_however_it_is_written():
    assert all(map(is_personal, ["00000023T", "es 00.000.023-t", "23T", "X-0000023-T", "M0000023T", "PT123456789"]))
    assert not any(map(is_personal, ["B00000018", "ESB00000018", "Q2826000H", "P1507900G", "PT501964843", "XX00"]))
