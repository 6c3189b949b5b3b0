"""What a phone learns without a reload, and how it tells keys apart."""

from playwright.sync_api import expect

from cerna.ledger.demo.stage import REGISTRY
from tests.pages.test_app_loads import MANDATE, look
from tests.support.phones import TODAY, phone, sync, type_in, visit
from tests.support.rows import chain, delivery, drying, harvest, transport

__all__ = ["phone"]

PROJECT = {"type": "project", "date": "2025-02-03", "project": "ESCOLA"}


def test_opening_the_stock_brings_a_new_mandate(phone, world):
    page = phone("haulier")
    expect(page.locator("main")).to_contain_text("No company has given you a mandate")
    visit(page, "outbox")
    sync(page)
    world.add([harvest("CHAN"), MANDATE], "forester")
    page.evaluate("() => { const now = performance.now.bind(performance); performance.now = () => now() + 11_000; }")
    visit(page, "stock")
    expect(page.locator("main")).to_contain_text("CHAN")


def test_an_empty_list_of_projects_says_why_and_fills_without_wiping_the_form(phone, world):
    world.add([harvest("P"), transport("P"), drying("P"), delivery("P", to="installer")])
    page = phone("installer")
    visit(page, f"log/installation/{world.batch('P')['code']}")
    project = page.locator("[data-name=project]")
    expect(project).to_contain_text("No project names your company")
    look(page, "no-projects")
    type_in(page, {"Volume installed": "12"})
    world.add([PROJECT | {"project": "PAZO", "installers": "installer"}])
    sync(page)
    expect(project.locator("option").last).to_have_text("PAZO")
    expect(project).not_to_contain_text("No project names")
    expect(page.get_by_label("Volume installed")).to_have_value("12")


def test_search_finds_a_lot_that_is_all_installed(phone, world):
    world.add([PROJECT, *chain("VIGA")])
    page = phone("all")
    page.locator("#search").fill("viga")
    page.get_by_role("link", name="VIGA").click()
    expect(page.locator(".timeline li").first.get_by_role("link", name="Correct")).to_be_visible()


def test_the_servers_key_is_told_from_a_phones_and_warns_before_it_is_revoked(phone, world):
    page = phone(REGISTRY)
    visit(page, "company")
    expect(page.locator("main .list b").first).to_have_text("Key of the server or a program")
    expect(page.locator("main .list b").last).to_contain_text(TODAY[:4])
    look(page, "keys")
    asked = []
    page.once("dialog", lambda dialog: (asked.append(dialog.message), dialog.dismiss()))
    page.get_by_role("button", name="Revoke: Key of the server").click()
    assert "cerna party invite" in asked[0]

    visit(page, f"party/{world.code('mill')}")
    page.get_by_role("button", name="Revoke: Key of the server").click()
    expect(page.locator("dialog .says")).to_contain_text("not an invited phone's")
    look(page, "revoke")
    page.locator("dialog button.sign").click()
    expect(page.locator("main")).to_contain_text("Keys revoked")


def test_the_bar_of_a_company_with_many_roles_fits_a_phone(phone):
    page = phone("all")
    page.set_viewport_size({"width": 360, "height": 640})
    page.get_by_role("link", name="Español").click()
    expect(page.locator("#dock")).to_contain_text("Existencias")
    edges = page.locator("#dock .name").evaluate_all("all => all.map(each => each.getBoundingClientRect().toJSON())")
    assert len(edges) >= 7
    assert edges[0]["left"] >= 0
    assert edges[-1]["right"] <= 360
    look(page, "dock")
