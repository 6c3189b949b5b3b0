"""What a buyer sees first, and how the page tells a mill's work and what it must withhold."""

import re

import pytest
from playwright.sync_api import expect

from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.replay.records import Batch
from tests.support.browser import assert_accessible, unfold
from tests.support.phones import NETWORK_NOISE, enrol, phone, visit
from tests.support.rows import chain, delivery, drying, harvest, regroup, transport

__all__ = ["phone"]


def scanned(page, server, world, lot, verdict="passed"):
    page.goto(server + world.label_path(lot))
    expect(page.locator("body")).to_have_attribute("data-check", verdict, timeout=30_000)
    return page


def test_it_leads_with_the_whole_lots_carbon_and_a_map(world, server, page):
    world.add(chain(harvest={"municipality": "36024"}))
    scanned(page, server, world, "P")
    # 47.5 m³ × 916.7 kg is 43.5 t, and the example's net of 36.805 t leaves 6.7 t emitted.
    assert page.locator(".stats dd").all_inner_texts() == ["43.5", "6.7", "140"]
    assert "47.5\xa0m³. Methodology: galicia-1.0" in page.locator(".basis").inner_text()
    assert page.locator(".grew li").inner_text().split() == ["Lalín", "Pontevedra", "·", "100%"]
    on_land = """dot => document.querySelector(".reached")
        .isPointInFill(new DOMPoint(dot.cx.baseVal.value, dot.cy.baseVal.value))"""
    assert page.locator(".galicia circle").evaluate(on_land)
    assert page.evaluate("document.documentElement.scrollHeight") < 2_000
    assert_accessible(page)


@pytest.mark.parametrize("locale", ["gl-ES", "es-ES"])
def test_no_jargon_or_english_meets_a_local_reader(world, server, new_page, locale):
    world.correct(world.add(chain(harvest={"municipality": "36024"}))[0], municipality="27028")
    page = unfold(scanned(new_page(locale=locale), server, world, "P"))
    page.locator("#carbon summary").last.click()
    words = page.locator("body").inner_text()
    assert "Lalín" in words
    assert re.findall(r"JWT|JSON|cerna\.invalid|INE|36024|27028|\b(?:the|of|and|is|was)\b", words) == []


def test_a_mills_work_is_told_as_it_was_done(world, server, page):
    felling = harvest("M", volume_m3=200, fuel_l=2000, lubricant_kg=200)
    leg = world.add([felling, transport("L", "M:100 t", t_per_m3=1, to="mill", yard="Norte")])[-1]
    (receipt,) = world.add([{"type": "receipt", "date": "2025-03-11", "entry": leg, "volume_m3": 98}], "mill")
    world.correct(receipt, "mill", date="2025-03-12")
    pack = {"pieces": 100, "thickness_mm": "22.5", "width_mm": 100, "length_mm": 2500}
    world.add(
        [
            drying("T", from_yard="Norte", input_m3=90, electricity_kwh="pending"),
            {"type": "gain", "date": "2025-04-15", "lot": "T", "volume_m3": "0.5", "reason": "Counted"},
            {"type": "packing", "date": "2025-04-16", "lot": "PQ", "from": "T", "packs": 1, **pack},
        ],
        "mill",
    )
    with world.ledger.read() as snapshot:
        lot = next(each.key for each in snapshot.state.scan(Batch) if each.lot.startswith("PQ"))
    world.add([delivery(lot, to="installer")], "mill")
    world.add([{"type": "return", "date": "2025-05-20", "lot": lot, "distance_km": 100}], "installer")
    unfold(scanned(page, server, world, lot))
    assert "by order of arrival" in page.locator("#places").inner_text()
    assert page.locator("#status strong").all_inner_texts() == ["Calculated.", "Provisional."]
    for words in (
        "98\xa0m³",
        "12 Mar 2025",
        "measured later",
        "found 0.5 m³ more",
        "100 pieces of 22.5 × 100 × 2,500 mm",
        "Return",
    ):
        assert words in page.locator("#journey").inner_text()
    assert world.batch("T")["volume_m3"] == "50.500"


def test_a_withheld_registration_is_neither_shown_nor_called_checked(world, server, page, cerna):
    adding = ("party", "add", "--role", "forester", "--as", REGISTRY)
    cerna(*adding, "Monte Pequeno", "--tax-id", "00000023T")
    cerna(*adding, "Monte Aparte", "--tax-id", "00000024R", "--tax-id-apart")
    for party, verdict in (("Monte Pequeno", "partial"), ("Monte Aparte", "passed")):
        world.add([harvest(party)], party)
        with page.expect_response(re.compile("/proof")) as proof:
            scanned(page, server, world, party, verdict)
        assert not re.search("0000002[34][TR]", proof.value.text())
        assert party in page.locator(".hero").inner_text()
    assert [each["details"] for each in cerna.json("party", "list") if each["name"] == "Monte Aparte"] == [
        {"tax_id": "00000024R"}
    ]


def test_the_app_invites_a_driver_who_is_offered_only_loads(world, server, phone, new_page):
    world.add([harvest("A")])
    world.add([harvest("F"), regroup("G", "F:1")], "forester")
    office = phone("all")
    visit(office, "invite")
    office.get_by_label("What it may do").select_option("loads")
    office.locator("button.sign").click()
    driver = enrol(new_page(allow=NETWORK_NOISE), office.locator("code.link").inner_text())
    visit(driver, f"b/{world.batch('A')['code']}")
    expect(driver.locator("main a[href*='log/transport']")).not_to_have_count(0)
    expect(driver.locator("main a[href*='log/']:not([href*=transport], [href*=delivery])")).to_have_count(0)
    expect(driver.get_by_role("link", name="See the public page")).to_have_attribute("href", re.compile("&t=\\w{12}"))
    visit(driver, "company")
    expect(driver.locator("main")).to_contain_text("Only loads and receipts")
    expect(driver.get_by_role("link", name="Invite a phone")).to_have_count(0)
    visit(driver, f"b/{world.batch('F')['code']}")
    expect(driver.locator("main")).to_contain_text("Its holder and stock are for those who handled it")
    assert "null" not in driver.locator("main").inner_text()
