"""A haulier's day in the app: trips prepared with signal, loads logged without it."""

import io
import os

import zxingcpp
from PIL import Image
from playwright.sync_api import expect

from tests.support.browser import assert_accessible
from tests.support.pdfs import Pdf
from tests.support.phones import lose_reply, phone, sync, type_in, visit
from tests.support.rows import drying, harvest, transport
from tests.support.trips import issue, office, server

__all__ = ["phone", "server"]

TRIP = {
    "Shipper": "Madeiras de Fóra",
    "NIF of the shipper": "B00000019",
    "Address": "Rúa do Exemplo 1, Lalín",
    "Origin": "Monte do Exemplo",
    "Destination": "Lugo",
    "Goods": "Madera en rollo",
    "Weight": "25",
    "Number plate": "1234 bcd",
}


def trips(world, party="haulier"):
    return office(world, party).trips("", 10)


def look(page, name):
    assert_accessible(page)
    if folder := os.environ.get("CERNA_SCREENSHOTS"):
        page.screenshot(path=f"{folder}/{name}.png", full_page=True)


def sign_load(page):
    page.locator("main button.sign").click()
    page.wait_for_function("() => location.hash.startsWith('#/trip/') || document.querySelector('.warnings > *')")
    if page.locator(".warnings > *").count():
        page.locator("main button.sign").click()
    expect(page.locator("main")).to_contain_text("Its load is signed")


def test_a_trip_is_not_valid_until_the_server_has_it(phone, world):
    page = phone("haulier")
    page.context.set_offline(True)
    visit(page, "trip-form")
    type_in(page, TRIP)
    page.get_by_role("button", name="Make the document").click()
    expect(page.locator("[data-name=carrier_nif]")).to_contain_text("This is needed")  # the ledger has none
    type_in(page, {"NIF of the carrier": "B00000026"})
    look(page, "trip-form")
    page.get_by_role("button", name="Make the document").click()
    expect(page.get_by_role("alert")).to_contain_text("Not a valid DeCA yet")
    expect(page.locator(".qr")).to_have_count(0)

    page.context.set_offline(False)
    expect(page.get_by_role("alert")).to_contain_text("NIF of the shipper: It is not a valid NIF")
    page.get_by_role("link", name="Mend").click()
    type_in(page, {"NIF of the shipper": "B00000018"})
    page.route("**/api/v1/deca", lose_reply, times=1)
    with page.expect_event("requestfailed"):
        page.get_by_role("button", name="Make the document").click()
    expect(page.get_by_role("alert")).to_contain_text("Not a valid DeCA yet")
    sync(page)
    (trip,) = trips(world)
    assert zxingcpp.read_barcode(Image.open(io.BytesIO(page.locator(".qr").screenshot()))).text == trip.url
    expect(page.locator("main")).to_contain_text(trip.archive_url)

    page.get_by_role("link", name="Change its details").click()
    type_in(page, {"Reason": "Peso real", "Weight": "26,1"})
    page.get_by_role("button", name="Amend the document").click()
    expect(page.locator("dl.facts")).to_contain_text("26.1 t")
    expect(page.locator("dl.facts")).not_to_contain_text("≈")


def test_a_repeated_trip_is_loaded_in_the_forest_and_amended_at_the_same_address(phone, world, tmp_path):
    world.add([harvest("MONTE-7"), {"type": "mandate", "date": "2025-03-04", "haulier": "haulier"}], "forester")
    issue(world, date="2026-01-12", receiver="mill", lots=[{"batch": "MONTE-7"}])
    page = phone("haulier")
    page.evaluate("navigator.serviceWorker.ready")
    visit(page, "trips")
    page.get_by_role("button", name="Repeat").click()
    expect(page.locator(".qr")).to_be_visible()
    sync(page)
    url = trips(world)[0].url

    page.context.set_offline(True)
    page.reload()
    expect(page.locator(".qr")).to_be_visible()
    look(page, "trip")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save the PDF").click()
    assert Pdf(download.value.path()).scanned() == url
    page.get_by_role("link", name="Log the load").click()
    expect(page.get_by_label("Net weight")).to_have_value("")  # an estimate is not a measurement
    type_in(page, {"Net weight": "26,14", "Distance": "42"})
    sign_load(page)
    expect(page.locator("main")).to_contain_text("A change is not in the document yet (26.14 t)")
    visit(page, "trips")
    look(page, "trips")
    visit(page, "outbox")
    page.get_by_role("link", name="Change").click()
    type_in(page, {"Net weight": "26,41"})
    sign_load(page)

    page.context.set_offline(False)
    sync(page)
    trip = trips(world)[0]
    assert (trip.url, len(trip.versions), trip.details.mass_t, trip.details.estimated) == (url, 3, "26.41", False)
    (item,) = page.evaluate("import('/app/storage.js').then((kept) => kept.allItems())")
    data = item["statements"][0]["statement"]["data"]
    assert (item["state"], data["mass_t"], data["to"], "private" in data) == ("sent", "26.41", world.code("mill"), True)
    assert "1234BCD" not in (world.export() / "entries.jsonl").read_text()


def test_a_mills_delivery_note_becomes_a_lorry_of_packs(phone, world):
    world.add([harvest("P"), transport("P"), drying("P"), harvest("Q"), transport("Q"), drying("Q")])
    trip = issue(world, "all", shipper=None, carrier="haulier", receiver="installer", ref="ALB-9", mass_t="30")
    page = phone("all")
    visit(page, f"trip-form/{trip.code}")
    for lot in "PQ":
        page.get_by_label("Add a lot or pack").select_option(world.batch(lot)["code"])
    type_in(page, {"Reason": "Paquetes cargados"})
    page.get_by_role("button", name="Amend the document").click()
    expect(page.locator("dl.facts")).to_contain_text("P, Q")
    look(page, "trip-note")
    page.get_by_role("link", name="Log the load").click()
    type_in(page, {"Distance": "80"})
    sign_load(page)
    sync(page)
    legs = [world.batch(lot)["events"][-1] for lot in "PQ"]
    assert [(leg["to"], leg["data"]["ref"], leg["data"]["mass_t"]) for leg in legs] == [
        ("installer", "ALB-9", "15")
    ] * 2
    assert len(trips(world, "all")[0].versions) == 2


def test_several_trips_are_prepared_from_the_last_and_one_is_cancelled(phone, world):
    issue(world)
    page = phone("haulier")
    visit(page, "trip-form")
    type_in(page, {"How many": "2"})
    page.get_by_role("button", name="Make the document").click()
    expect(page.locator(".badge.good")).to_have_count(3)
    page.locator("a.item").first.click()
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Cancel the trip").click()
    expect(page.locator("main .badge")).to_have_text("Cancelled")
    expect(page.locator(".qr")).to_have_count(0)
    assert sorted(trip.details.cancelled for trip in trips(world)) == [False, False, True]
