"""The installable app, from enrolment to the ledger, in a phone-sized Chromium."""

import io
import json

import zxingcpp
from PIL import Image
from playwright.sync_api import expect

from cerna.api.client import Client
from cerna.cli.days import utc_today
from tests.support.browser import PHONE, QUIET, chromium_path
from tests.support.phones import (
    NETWORK_NOISE,
    TODAY,
    enrol,
    expect_states,
    invitation,
    lose_reply,
    phone,
    sign,
    sync,
    type_in,
    visit,
)
from tests.support.rows import harvest, processing, transport
from tests.support.world import refused

__all__ = ["phone"]

MARKUP = '<img src=x onerror="window.hacked=1"><b>'
HARVEST = {"Lot name": "MONTE-7", "Species": "Pinus pinaster", "Volume": "120,5", "Diesel": "1100", "Lubricants": "95"}
SUBMISSIONS = "**/statements/bulk"


def log_harvest(page, **changes):
    visit(page, "log/harvest")
    type_in(page, HARVEST | changes)
    sign(page)


def load(page, code, answers):
    visit(page, f"b/{code}")
    # Not a click, which is lost if a sync redraws the link between press and release.
    visit(page, page.get_by_role("link", name="Load a lorry").get_attribute("href").removeprefix("#/"))
    type_in(page, answers)


def test_from_enrolment_to_offline_loads_that_outlive_the_browser(chromium, phone, cerna, server, world, tmp_path):
    forester = phone("forester")
    log_harvest(forester)
    expect_states(forester, "Recorded")
    visit(forester, "company")
    type_in(forester, {"Haulier": "haulier"})
    forester.get_by_role("button", name="Give a mandate").click()
    sync(forester)
    expect(forester.get_by_role("button", name="Withdraw: haulier")).to_be_visible()
    code = world.batch("MONTE-7")["code"]

    def start(**options):
        context = chromium.browser_type.launch_persistent_context(
            tmp_path / "profile", executable_path=chromium_path(), args=QUIET, locale="en-GB", **PHONE, **options
        )
        return context, context.pages[0]

    ticket = tmp_path / "ticket.png"
    Image.new("RGB", (4000, 3000), "white").save(ticket)
    context, lorry = start()
    try:
        enrol(lorry, invitation(cerna, server, "haulier"))
        lorry.evaluate("navigator.serviceWorker.ready")
        lorry.goto(f"{server}/b/{code}")
        lorry.get_by_role("link", name="Open in the app").click()
        expect(lorry.get_by_text("120.5 m³").first).to_be_visible()
        sync(lorry)
        size = world.size
        context.set_offline(True)
        first = {"Volume loaded": "25", "Net weight": "24,36", "Ticket number": "T-1", "Receiver": "mill"}
        load(lorry, code, first | {"Distance": "42,5", "Number plate": "1234 BCD", "Fuel": "HVO"})
        lorry.locator("input[name=evidence]").set_input_files(ticket)
        sign(lorry)
        context.close()

        context, lorry = start(offline=True)
        lorry.goto(f"{server}/b/{code}")  # what the camera opens
        expect(lorry.get_by_text("95.5 m³")).to_be_visible()
        load(lorry, code, {"Volume loaded": "30", "Net weight": "29,1", "Ticket number": "T-2"})
        sign(lorry)
        expect_states(lorry, "Waiting", "Waiting")
        assert world.size == size
        context.set_offline(False)
        expect_states(lorry, "Recorded", "Recorded")
    finally:
        context.close()

    assert world.size == size + 2
    with Client(server, world.key("mill")) as mill, Client(server, world.key("haulier")) as haulier:
        lots = sorted(mill.items("/stock"), key=lambda lot: lot["arriving"]["entry"])
        one, two = (world.batch(lot["code"])["events"][-1]["data"] for lot in lots)
        assert [(lot["exact_m3"], lot["arriving"]["mass_t"]) for lot in lots] == [("25", "24.36"), ("30", "29.1")]
        assert (two["distance_km"], two["fuel_type"], two["ref"]) == ("42.5", "hvo", "T-2")
        assert json.loads(haulier.attachment(two["private"]).content) == {"plate": "1234 BCD"}
        with refused("forbidden"):
            mill.attachment(two["private"])
        assert Image.open(io.BytesIO(haulier.attachment(one["evidence"][0]).content)).size == (1600, 1200)
    assert "1234 BCD" not in (world.export() / "entries.jsonl").read_text()
    assert world.audit().ok


def test_a_refusal_is_mended_and_what_built_on_it_follows(phone, world):
    page = phone("all")
    world.add([harvest("MONTE-7")])
    page.context.set_offline(True)
    log_harvest(page)
    page.locator(".lots a").click()
    page.get_by_role("link", name="Load a lorry").click()
    page.get_by_role("button", name="All 120.5").click()
    type_in(page, {"Distance": "40"})
    sign(page)
    page.context.set_offline(False)
    expect_states(page, "Refused", "Waiting")
    expect(page.locator("main")).to_contain_text("You already have a lot of that name")
    expect(page.locator("main")).to_contain_text("It waits for an earlier event: Harvest MONTE-7")
    page.get_by_role("link", name="Mend").click()
    expect(page.get_by_label("Lot name")).to_have_attribute("aria-invalid", "true")
    type_in(page, {"Lot name": "MONTE-8"})
    sign(page)
    expect_states(page, "Recorded", "Recorded")
    felled, hauled = world.batch("MONTE-8")["events"]
    assert (felled["data"]["fuel_l"], hauled["data"]["input_m3"]) == ("1100", "120.5")


def test_a_load_of_a_lot_that_the_phone_has_never_seen_waits_for_its_mandate(phone, world):
    page = phone("haulier")
    page.context.set_offline(True)
    world.add([harvest("A")], "forester")
    load(page, world.batch("A")["code"], {"Volume loaded": "20", "Distance": "40", "Receiver": "mill"})
    sign(page)
    page.context.set_offline(False)
    expect_states(page, "On hold")
    expect(page.locator(".event")).to_contain_text("give you a mandate")
    world.add([{"type": "mandate", "date": TODAY, "haulier": "haulier"}], "forester")
    sync(page)
    expect_states(page, "Recorded")
    assert world.batch("A")["left_m3"] == "80.000"


def test_a_lost_reply_and_two_tabs_make_one_entry(phone, world, server):
    page = phone("forester")
    size, bodies = world.size, set()
    page.context.on("request", lambda request: "/statements" in request.url and bodies.add(request.post_data))
    page.context.route(SUBMISSIONS, lose_reply)
    log_harvest(page)
    sync(page)
    expect_states(page, "Unconfirmed")
    assert world.size == size + 1
    expect(page.locator(".event").locator("button, a.button")).to_have_count(0)
    other = page.context.new_page()
    other.goto(f"{server}/app#/stock")
    expect(other.locator(".list .figure")).to_have_text(["120.5 m³"])
    page.context.unroute_all(behavior="wait")
    other.evaluate("dispatchEvent(new Event('online'))")
    sync(page)
    expect_states(page, "Recorded")
    expect(other.locator(".list .figure")).to_have_text(["120.5 m³"])
    assert (world.size, len(bodies)) == (size + 1, 1)


def test_an_event_that_the_server_fails_on_holds_up_only_its_own_lot(phone, world):
    page = phone("forester")

    def fail_on_one(route):
        route.fulfill(status=502, body="Bad gateway") if "MONTE-7" in route.request.post_data else route.continue_()

    page.context.route(SUBMISSIONS, fail_on_one)
    log_harvest(page)
    load(page, page.locator(".lots a").get_attribute("href")[4:], {"Volume loaded": "20", "Distance": "40"})
    sign(page)
    log_harvest(page, **{"Lot name": "MONTE-8"})
    expect_states(page, "Unconfirmed", "Waiting", "Recorded")
    page.context.unroute_all(behavior="wait")
    sync(page)
    expect_states(page, "Recorded", "Recorded", "Recorded")
    assert world.batch("MONTE-7")["left_m3"] == "100.500"


def test_a_ticket_counts_once_whether_it_comes_by_sheet_or_by_phone(phone, world):
    world.add([harvest("monte-7", ref="albará 7", date=TODAY)], "forester")
    page = phone("forester")
    page.context.set_offline(True)
    visit(page, "log/harvest")
    page.get_by_text("More details").click()
    type_in(page, HARVEST | {"Ticket number": "ALBARÁ 7"})
    sign(page)
    page.context.set_offline(False)
    expect(page.locator(".event")).to_contain_text("That number is already recorded")
    page.get_by_role("link", name="Mend").click()
    type_in(page, {"Ticket number": "Albará 8", "Lot name": "MONTE-8"})
    sign(page)
    expect_states(page, "Recorded")


def test_enrolment_survives_a_lost_reply_and_an_invitation_works_once(new_page, cerna, server):
    link, page = invitation(cerna, server, "mill"), new_page(allow=NETWORK_NOISE)
    page.context.route(SUBMISSIONS, lose_reply)
    page.goto(link)
    page.get_by_role("button", name="Enrol").click()
    expect(page.get_by_role("alert")).to_contain_text("No answer came")
    page.context.unroute_all(behavior="wait")
    page.goto(f"{server}/app")
    page.get_by_role("button", name="Finish enrolling").click()
    expect(page.locator("h1")).to_have_text("mill")
    extractable = "import('/app/storage.js').then(kept => kept.recall('device')).then(it => it.key.secret.extractable)"
    assert page.evaluate(extractable) is False

    late = new_page(allow=NETWORK_NOISE)
    late.goto(link)
    late.get_by_role("button", name="Enrol").click()
    expect(late.get_by_role("alert")).to_contain_text("This invitation was used")


def test_a_revoked_phone_keeps_its_events_until_it_is_invited_again(phone, new_page, cerna, server, world):
    office, page = phone("forester"), new_page(allow=NETWORK_NOISE)
    office.on("dialog", lambda dialog: dialog.accept())
    visit(office, "invite")
    office.get_by_role("button", name="Make the invitation").click()
    link = zxingcpp.read_barcode(Image.open(io.BytesIO(office.locator(".qr").screenshot()))).text
    assert link == office.locator("code.link").text_content()
    page.goto(link)
    type_in(page, {"This device": "Forwarder"})
    page.get_by_role("button", name="Enrol").click()
    expect(page.locator("h1")).to_have_text("forester")
    page.context.set_offline(True)
    log_harvest(page)

    sync(office)
    visit(office, "company")
    office.get_by_role("button", name="Revoke: Forwarder").click()
    expect(office.get_by_text("Forwarder")).to_have_count(0)
    page.context.set_offline(False)
    expect_states(page, "Refused")
    expect(page.get_by_text("This phone has been revoked")).to_be_visible()

    enrol(page, invitation(cerna, server, "forester"))
    visit(page, "outbox")
    page.get_by_role("button", name="Sign again").click()
    expect_states(page, "Recorded")
    assert len(world.batch("MONTE-7")["events"]) == 1


def test_an_ambiguous_number_is_asked_and_markup_stays_text(phone, world):
    page = phone("all")
    visit(page, "log/harvest")
    page.get_by_text("More details").click()
    texts = {"Lot name": MARKUP, "Species": MARKUP, "Ticket number": MARKUP, "Public remark": MARKUP}
    type_in(page, HARVEST | texts | {"Diesel": "1.100"})
    page.locator("button.sign").click()
    expect(page.locator(".error button")).to_have_text(["1100", "1.1"])
    page.get_by_role("button", name="1100").click()
    sign(page)
    expect_states(page, "Recorded")
    batch = world.batch(MARKUP)
    assert batch["events"][0]["data"]["fuel_l"] == "1100"
    for path in ("stock", f"b/{batch['code']}", f"log/transport/{batch['code']}", "labels", "outbox"):
        visit(page, path)
        expect(page.locator("main")).to_contain_text(MARKUP)
        expect(page.locator("main img")).to_have_count(0)


def test_numbers_are_read_and_shared_exactly(page, server):
    page.goto(f"{server}/app")
    expect(page.locator("h1")).to_be_visible()

    def call(name, *arguments):
        return page.evaluate(f"given => import('/app/decimal.js').then(it => it.{name}(...given))", arguments)

    for typed, mark, meant in [
        *[(text, ",", ["1234.5"]) for text in ("1.234,5", "1,234.5", "1 234,50", "1234.5", " 01234,5 ")],
        *[(text, ",", []) for text in ("1,2,3", "1.23.456", "12 34", "1e3", ",", "24 t", "٣")],
        ("24,360", ",", ["24.36"]),
        ("24.360", ",", ["24360", "24.36"]),
        ("24,360", ".", ["24.36", "24360"]),
        ("0.125", ",", ["0.125"]),
        ("1.000.000", ",", ["1000000"]),
        (",5", ",", ["0.5"]),
        ("100", ",", ["100"]),
        ("0", ",", ["0"]),
        ("−7,5", ",", ["-7.5"]),
    ]:
        assert call("readings", typed, mark) == meant, typed
    assert call("shares", "100", ["1", "1", "1"]) == ["33.334", "33.333", "33.333"]
    assert call("shares", "0.00003", ["0.2", "0.1"]) == ["0.00002", "0.00001"]
    assert call("sum", ["0.1", "0.2"]) == "0.3"


def test_a_mill_confirms_a_load_and_hears_of_its_correction(phone, world):
    world.add([harvest("A"), transport("A", mass_t=100, to="mill")], "forester")
    mill, forester = phone("mill"), phone("forester")
    mill.get_by_role("link", name="Confirm receipt").click()
    type_in(mill, {"Net weight": "104,2"})
    sign(mill)
    expect(mill.locator(".findings")).to_contain_text("The receiver weighed 104.2 t, and the leg states 100 t.")

    visit(forester, "scan")
    type_in(forester, {"Label": world.batch("A")["code"].lower()})
    forester.get_by_role("button", name="Open the lot").click()
    forester.get_by_role("link", name="Correct").first.click()
    type_in(forester, {"What was wrong": "Misread the ticket", "Net weight": "104,2"})
    sign(forester)
    expect_states(forester, "Recorded")
    leg = world.batch("A")["events"][-1]
    assert leg["received_on"] in (TODAY, utc_today())  # they differ if the run has crossed midnight
    assert leg["corrections"][0]["before"] == {"mass_t": "100"}
    sync(mill)
    visit(mill, "stock")
    expect(mill.locator("main")).to_contain_text("forester: “Misread the ticket” (A)")
    expect(mill.get_by_role("link", name="Confirm receipt")).to_have_count(0)


def test_a_kiln_charge_shares_its_energy_and_is_all_or_nothing(phone, world):
    world.add([harvest("R"), processing("A", "R:40", volume_m3=20), processing("B", "R:60", volume_m3=30)])
    page = phone("all")
    page.context.set_offline(True)
    visit(page, "kiln")
    for lot in ("A", "B"):
        page.locator(".adder").select_option(world.batch(lot)["code"])
    type_in(page.locator(".draw").nth(0), {"Volume in": "20", "Volume out": "19"})
    type_in(page.locator(".draw").nth(1), {"Volume in": "30", "Volume out": "28"})
    type_in(page, {"Heat": "10000", "Heat source": "Biomass", "Electricity": "100"})
    expect(page.locator(".shares td")).to_have_text(["4000", "40", "6000", "60"])
    sign(page)
    world.add([{"type": "disposal", "date": TODAY, "lot": "B", "volume_m3": 5, "reason": "Sold"}])
    size = world.size
    page.context.set_offline(False)
    expect_states(page, "Refused")
    assert world.size == size

    sync(page)
    page.get_by_role("link", name="Mend").click()
    type_in(page.locator(".draw").nth(1), {"Volume in": "10", "Volume out": "9,5"})
    sign(page)
    expect_states(page, "Recorded")
    part = page.locator(".lots a").last.text_content()
    dried = [world.batch(lot)["events"][-1]["data"] for lot in ("A", part)]
    assert [(each["heat_kwh"], each["electricity_kwh"]) for each in dried] == [
        ("6666.667", "66.667"),
        ("3333.333", "33.333"),
    ]


def test_a_sheet_is_shown_before_it_is_signed_and_a_changed_draft_is_not(phone, world, tmp_path):
    sheet = tmp_path / "cortas.csv"
    sheet.write_text(
        "type;date;lot;from;species;volume_m3;fuel_l;lubricant_kg;distance_km;to;plate;colour\n"
        "harvest;23/03/2025;A;;Pinus pinaster;100,5;900;80;;;;red\n"
        "transport;24/03/2025;A1;A:20;;;;;42,5;mill;1234 BCD;\n"
    )
    page = phone("forester")
    size = world.size

    def upload():
        page.locator("input[name=sheet]").set_input_files(sheet)
        expect(page.get_by_label("colour")).to_have_value("")  # left out, unless it is said what it is
        page.get_by_role("button", name="Continue").click()

    visit(page, "sheet")
    for true, false in (('"42.5"', '"4.25"'), (world.code("mill"), world.code("buyer"))):
        page.route("**/drafts", lambda route: route.fulfill(json=json.loads(route.fetch().text().replace(true, false))))  # noqa: B023
        upload()
        expect(page.get_by_role("alert")).to_contain_text("Row 3: The server offers something to sign")
        page.unroute("**/drafts")
    upload()
    expect(page.locator(".list .figure")).to_have_text(["100.5 m³", "20 m³"])
    assert world.size == size
    sign(page)
    expect_states(page, "Recorded")
    assert world.batch("A1")["holder"] == "mill"
    visit(page, "sheet")
    upload()
    expect(page.locator("main")).to_contain_text("New events: 0. Rows already recorded: 2.")
