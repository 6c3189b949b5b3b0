"""Pages in a real Chromium. Tests in `tests/pages` have these fixtures; another folder imports them in its conftest."""

import os
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

PHONE = {"viewport": {"width": 390, "height": 844}, "is_mobile": True, "has_touch": True}
DESK = {"viewport": {"width": 1280, "height": 800}, "is_mobile": False, "has_touch": False}
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-pings"]
TIMEOUT_MS = 30_000


def chromium_path():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH: apt-get install chromium")
    return path


@pytest.fixture(scope="module")
def chromium():
    """One a module: while Playwright runs, its event loop keeps other tests from starting their own."""
    path = chromium_path()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture
def new_page(chromium):
    """Opens a phone with its own storage. Any console error fails the test, and CSP violations are console errors.

    `allow` lists parts of the errors that the test expects, such as "404". Other options go to `new_context`.
    """
    contexts, errors = [], []

    def open_page(*, allow=(), **options):
        def note(message):
            if not any(part in message for part in allow):
                errors.append(message)

        context = chromium.new_context(**(PHONE | {"locale": "en-GB"} | options))
        context.set_default_timeout(TIMEOUT_MS)
        context.on("console", lambda message: note(message.text) if message.type == "error" else None)
        context.on("weberror", lambda error: note(str(error.error)))
        contexts.append(context)
        return context.new_page()

    yield open_page
    for context in contexts:
        context.close()
    assert errors == []


@pytest.fixture
def page(new_page):
    return new_page()


def assert_accessible(page):
    """No serious or critical axe violation, and nothing wider than the screen."""
    violations = Axe().run(page, options={"resultTypes": ["violations"], "preload": False}).response["violations"]
    serious = [each for each in violations if each["impact"] in ("serious", "critical")]
    assert [(each["id"], [node["html"][:200] for node in each["nodes"]]) for each in serious] == []
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def unfold(page):
    """Opens the folded parts of a label's page. It needs no script of the page's own."""
    while page.locator(".fold:not([open])").count():
        page.locator(".fold:not([open]) > summary").first.click()
    return page
