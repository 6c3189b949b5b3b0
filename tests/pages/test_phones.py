"""What phones' browsers do to the app, acted out in Chromium."""

import io

import pytest
from PIL import Image
from playwright.sync_api import expect

from cerna.ledger.formats.label_photos import qr_texts
from cerna.ledger.reports.labels import render_labels
from tests.support.browser import assert_accessible
from tests.support.phones import (
    NETWORK_NOISE,
    TODAY,
    enrol,
    expect_states,
    invitation,
    phone,
    sign,
    sync,
    type_in,
    visit,
)
from tests.support.rows import harvest
from tests.support.world import refused

__all__ = ["phone"]

IPHONE = "Mozilla/5.0 (iPhone; CPU iPhone OS 18_1 like Mac OS X) AppleWebKit/605.1.15 Version/18.1 Mobile Safari/604.1"
HARVEST = {"Lot name": "MONTE-7", "Species": "Pinus pinaster", "Volume": "120,5", "Diesel": "1100", "Lubricants": "95"}


def label_photo(world, lot, file_format="JPEG"):
    """A label, askew on a brown background."""
    label = Image.open(io.BytesIO(render_labels([world.batch(lot)], "https://madeira.example", "png"))).convert("RGB")
    photo, saved = Image.new("RGB", (3000, 4000), "sienna"), io.BytesIO()
    photo.paste(label.rotate(17, Image.Resampling.BICUBIC, expand=True, fillcolor="sienna"), (700, 900))
    photo.save(saved, file_format)
    return saved.getvalue()


def test_an_iphone_is_led_to_install_before_its_invitation_is_used(new_page, cerna, server, world):
    link = invitation(cerna, server, "forester")
    size = world.size
    safari = new_page(user_agent=IPHONE, permissions=["clipboard-read", "clipboard-write"])
    safari.goto(link)
    safari.get_by_role("button", name="Copy the invitation").click()
    expect(safari.get_by_text("Copied.")).to_be_visible()
    expect(safari.get_by_role("button", name="Enrol")).to_be_hidden()
    assert_accessible(safari)
    assert world.size == size

    installed = new_page(user_agent=IPHONE)
    installed.add_init_script("navigator.standalone = true")
    installed.goto(f"{server}/app")
    installed.locator("form input").fill(safari.evaluate("navigator.clipboard.readText()"))
    installed.get_by_role("button", name="Continue").click()
    installed.get_by_role("button", name="Enrol").click()
    expect(installed.locator("#dock")).to_be_visible()
    assert world.size == size + 1


def test_a_queue_in_safari_is_never_told_to_install(new_page, cerna, server):
    safari = new_page(user_agent=IPHONE, allow=NETWORK_NOISE)
    safari.goto(invitation(cerna, server, "forester"))
    safari.get_by_text("Stay in the browser").click()
    safari.get_by_role("button", name="Enrol").click()
    safari.wait_for_url("**/app#/")
    safari.context.set_offline(True)
    visit(safari, "log/harvest")
    type_in(safari, HARVEST)
    sign(safari)
    expect(safari.locator("main")).to_contain_text("An app installed now would start empty")
    expect(safari.locator("main")).not_to_contain_text("home screen")


def test_a_browser_without_ed25519_is_told_what_works(page, server):
    page.add_init_script("crypto.subtle.generateKey = () => Promise.reject(new TypeError('Type error'))")
    page.goto(f"{server}/app")
    expect(page.locator("main [lang=en]")).to_contain_text("iOS 17 or later, Chrome 137 or later")
    expect(page.locator("main [lang=gl]")).to_contain_text("iOS 17 ou posterior")
    expect(page.locator("main")).not_to_contain_text("TypeError")


def test_a_browser_that_fails_to_make_some_keys_still_starts_and_enrols(new_page, cerna, server):
    page = new_page(allow=NETWORK_NOISE)
    page.add_init_script("""{
        const generate = crypto.subtle.generateKey.bind(crypto.subtle);
        let calls = 0;
        crypto.subtle.generateKey = (...given) =>
            ++calls <= 3 ? Promise.reject(new DOMException("", "OperationError")) : generate(...given);
    }""")
    enrol(page, invitation(cerna, server, "forester"))
    page.reload()
    expect(page.locator("h1")).to_have_text("forester")


def test_a_label_is_read_from_a_photo_and_picked_from_stock_without_signal(phone, world):
    world.add([harvest("A"), harvest("B")], "forester")
    page = phone("forester")

    def photograph(content):
        visit(page, "scan")
        file = {"name": "label.jpg", "mimeType": "image/jpeg", "buffer": content}
        page.locator("input[type=file]").set_input_files(file)

    photo, wall = label_photo(world, "B"), io.BytesIO()
    photograph(photo)
    expect(page.locator("h1")).to_have_text("B")
    Image.new("RGB", (800, 600), "grey").save(wall, "JPEG")
    photograph(wall.getvalue())
    expect(page.get_by_role("alert")).to_contain_text("shows no Cerna label")
    page.context.set_offline(True)
    photograph(photo)
    expect(page.get_by_role("alert")).to_contain_text("Reading a photo needs signal")
    page.get_by_label("Or choose a lot").select_option(world.batch("A")["code"])
    expect(page.locator("h1")).to_have_text("A")


@pytest.mark.parametrize("content", [b"", b"%PDF-1.7", b"\xff\xd8\xff\xe0 cut short"])
def test_what_is_no_photo_is_refused(content):
    with refused("unreadable"):
        qr_texts(content)


def test_a_photo_of_too_many_pixels_is_refused_unread():
    saved = io.BytesIO()
    Image.new("1", (8000, 7000)).save(saved, "PNG")
    with refused("too_large"):
        qr_texts(saved.getvalue())


# After `dropConnection`, the open connection fails as iOS's does: with no `close` event.
DROPPING = """
const transaction = IDBDatabase.prototype.transaction;
IDBDatabase.prototype.transaction = function (...parts) {
  window.dropConnection = () => this.close();
  const made = transaction.apply(this, parts);
  if (window.loseAnswer && parts[0] === "outbox" && parts[1] === "readwrite") {
    window.loseAnswer = false;
    Object.defineProperty(made, "oncomplete", { set: () => made.addEventListener("complete", () => made.onabort()) });
  }
  return made;
};
"""


def test_a_dropped_database_is_reopened_and_an_event_is_kept_once(phone):
    page = phone("forester")
    page.add_init_script(DROPPING)
    page.reload()
    visit(page, "log/harvest")
    page.context.set_offline(True)
    type_in(page, HARVEST)
    page.evaluate("dropConnection(), (window.loseAnswer = true)")
    sign(page)
    assert page.evaluate("window.loseAnswer") is False
    expect_states(page, "Waiting")


def test_a_half_filled_form_survives_a_restart_until_it_is_signed(phone, world, server):
    world.add([harvest("A"), harvest("B")], "forester")
    page, code = phone("forester"), world.batch("A")["code"]
    visit(page, f"log/transport/{code}")
    page.get_by_label("Add another lot").select_option(world.batch("B")["code"])
    page.get_by_label("Volume loaded").nth(1).fill("7,")
    page.locator("input[name=evidence]").set_input_files({"name": "t.txt", "mimeType": "text/plain", "buffer": b"T"})
    expect(page.locator(".files li")).to_have_count(1)
    type_in(page, {"Receiver": "mill", "Distance": "42,5", "Net weight": "24,36"})
    expect(page.locator("[aria-invalid]")).to_have_count(0)

    page.goto("about:blank")
    page.goto(f"{server}/app")
    expect(page.get_by_label("Volume loaded").nth(1)).to_have_value("7,")
    page.get_by_label("Volume loaded").nth(0).fill("20")
    page.get_by_label("Volume loaded").nth(1).fill("7,5")
    sign(page)
    expect_states(page, "Recorded")
    data = page.evaluate("import('/app/storage.js').then((kept) => kept.allItems())")[0]["statements"][0]["statement"]
    assert (data["data"]["mass_t"], data["data"]["distance_km"], len(data["data"]["evidence"])) == ("24.36", "42.5", 1)
    assert [draw["volume_m3"] for draw in data["data"]["from"]] == ["20", "7.5"]
    page.goto(f"{server}/app#/log/transport/{code}")
    page.reload()
    expect(page.get_by_label("Net weight")).to_have_value("")


def test_a_sync_between_press_and_release_does_not_swallow_the_tap(phone, world):
    world.add([harvest("A")], "forester")
    page = phone("forester")
    visit(page, "stock")
    page.locator("a.item").hover()
    page.mouse.down()
    world.add([harvest("B")], "forester")
    sync(page)
    page.wait_for_timeout(300)  # long enough for a redrawing that did not wait
    page.mouse.up()
    expect(page.locator("h1")).to_have_text("A")


# Writes the stock and a waiting load as the first release stored them, with none of today's code but the signing.
AS_RELEASED = """async ({lot, data, date}) => {
  const done = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
  const database = await done(indexedDB.open("cerna", 1));
  const store = (name) => database.transaction(name, "readwrite").objectStore(name);
  const {key, origin} = await done(store("values").get("device"));
  const {me, parties} = await done(store("values").get("seen"));
  const mandates = {hauliers: [], holders: []};
  await done(store("values").put({me, parties, mandates, notices: [], sites: [], lots: [lot], counted: []}, "seen"));
  const signed = await (await import("/app/signing.js")).signStatement(key, origin, {type: "transport", date, data});
  const shown = {route: `log/transport/${lot.code}`, lots: [{code: data.batch, lot: data.lot}]};
  await done(store("outbox").put({...shown, statements: [signed], files: [], state: "waiting"}));
}"""


def test_an_outbox_stored_by_the_first_release_still_syncs(phone, world):
    world.add([harvest("A")], "forester")
    page, batch = phone("forester"), world.batch("A")
    page.evaluate("navigator.serviceWorker.ready")
    page.context.set_offline(True)
    summary = ("code", "lot", "author", "holder", "products", "species", "volume_m3", "left_m3", "date", "voided")
    held = {"holder_code": world.code("forester"), "exact_m3": "100", "last_type": "harvest"}
    lot = {name: batch[name] for name in summary} | held | {"declared": False, "arriving": None}
    draws = [{"batch": batch["code"], "volume_m3": "25"}]
    data = {"batch": "0123456789ABCDEF", "lot": "A-01234", "from": draws, "distance_km": "40", "to": world.code("mill")}
    page.evaluate(AS_RELEASED, {"lot": lot, "data": data, "date": TODAY})
    page.reload()
    visit(page, "stock")
    expect(page.locator("a.item")).to_contain_text("75")
    visit(page, "outbox")
    expect_states(page, "Waiting")
    page.context.set_offline(False)
    expect_states(page, "Recorded")
    assert world.batch("A-01234")["holder"] == "mill"
