"""The guides inside the app."""

from playwright.sync_api import expect

from cerna.api.pages.app import app_files
from tests.support.browser import DESK, assert_accessible
from tests.support.phones import phone, type_in, visit

__all__ = ["phone"]

KEPT_PICTURES = """async () => {
    const names = (await caches.keys()).filter((name) => name.startsWith("cerna-pictures"));
    return names.length ? (await (await caches.open(names[0])).keys()).length : 0;
}"""


def pictures_in(language):
    return [name for name in app_files() if name.startswith(f"pictures/{language}/")]


def wait_for_pictures(page, count):
    for _ in range(300):
        if page.evaluate(KEPT_PICTURES) == count:
            return
        page.wait_for_timeout(100)
    assert page.evaluate(KEPT_PICTURES) == count


def open_help(page):
    page.locator("#help").click()
    expect(page.locator(".help [aria-pressed=true]")).to_be_visible()
    return page.locator("dialog")


def unfold_all(page):
    page.locator(".help details").evaluate_all("all => all.forEach(each => each.open = true)")


def test_help_opens_before_enrolling_and_is_accessible(new_page, server):
    page = new_page(locale="gl-ES", viewport={"width": 320, "height": 640})
    page.goto(f"{server}/app")
    assert_accessible(page)
    dialog = open_help(page)
    for title in ("Administración", "Glosario"):
        dialog.get_by_role("button", name=title).click()
        unfold_all(page)
        assert_accessible(page)
        assert dialog.evaluate("dialog => dialog.scrollWidth <= dialog.clientWidth")
    expect(dialog.locator("dt", has_text="Dúbida")).to_contain_text("Doubt")


def test_a_mills_guide_comes_first_with_its_pictures_and_no_signal(phone):
    page = phone("mill", locale="es-ES")
    wait_for_pictures(page, len(pictures_in("es")))
    page.context.set_offline(True)
    page.reload()
    dialog = open_help(page)
    expect(dialog.locator(".help button").first).to_have_text("Aserradero")
    unfold_all(page)
    expect(dialog).to_contain_text("En Existencias, pulsa Hacer paquetes.")
    widths = dialog.locator("img").evaluate_all(
        "all => Promise.all(all.map(each => (each.loading = 'eager', each.decode()).then(() => each.naturalWidth)))"
    )
    assert len(widths) >= 3 and all(widths)


def test_many_tabs_do_not_cover_the_help_on_a_laptop(phone):
    page = phone("all", **DESK | {"viewport": {"width": 1024, "height": 700}}, locale="es-ES")
    dock, languages = (page.locator(part).bounding_box() for part in ("#dock", ".languages"))
    assert page.locator("#dock a").count() > 6
    assert dock["x"] + dock["width"] <= languages["x"]


def test_help_keeps_a_half_filled_form_and_the_readers_place(phone):
    page = phone("forester")
    visit(page, "log/harvest")
    type_in(page, {"Lot name": "MONTE-9"})
    dialog = open_help(page)
    unfold_all(page)
    task = dialog.get_by_text("Correct a mistake")
    task.scroll_into_view_if_needed()
    dialog.get_by_role("button", name="Close").click()
    expect(page.get_by_label("Lot name")).to_have_value("MONTE-9")
    open_help(page)
    expect(task).to_be_in_viewport()
    expect(dialog.locator("details:not([open])")).to_have_count(0)


def test_a_picture_that_fails_stops_nothing_and_comes_later(phone, monkeypatch):
    names = pictures_in("en")
    with monkeypatch.context() as patch:
        patch.delitem(app_files(), names[0])
        page = phone("forester")
        wait_for_pictures(page, len(names) - 1)
    page.context.set_offline(True)
    page.reload()
    expect(open_help(page)).to_contain_text("Log a harvest")
    page.context.set_offline(False)
    page.reload()
    wait_for_pictures(page, len(names))
