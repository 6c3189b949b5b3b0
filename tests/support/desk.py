"""The desk's screens, driven as their users drive them."""

from playwright.sync_api import expect

from tests.support.phones import type_in, visit


def review(page):
    """Returns the dialog that says what will be signed."""
    page.locator("main button.sign").click()
    expect(page.locator("dialog")).to_be_visible()
    return page.locator("dialog")


def confirm(page):
    page.locator("dialog button.sign").click()
    expect(page.locator("main")).to_contain_text("recorded as entry")


def sign_act(page):
    review(page)
    confirm(page)


def act(page, path, answers, **files):
    visit(page, path)
    type_in(page, answers)
    attach(page, **files)
    sign_act(page)


def attach(page, **files):
    """Each field gets a text file with that content."""
    for field, content in files.items():
        file = {"name": f"{field}.txt", "mimeType": "text/plain", "buffer": content.encode()}
        page.locator(f"input[name={field}]").set_input_files(file)


def answer_checklist(page, result="Conforming"):
    """Acknowledges every finding, and says yes to every row that is still blank."""
    for box in page.locator(".acknowledge input").all():
        box.check()
    page.get_by_role("button", name="Answer yes to the rest").click()
    for row in page.locator(".answers:not(:has(:checked))").element_handles():
        row.query_selector("[value=yes]").check()
    type_in(page, {"Result": result})


def download(page, name):
    page.wait_for_timeout(150)  # Chromium drops downloads that come faster than ten a second
    with page.expect_download() as started:
        page.get_by_role("button", name=name).first.click()
    return started.value.path().read_bytes()
