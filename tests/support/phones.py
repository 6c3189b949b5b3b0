"""The installable app, driven as its users drive it."""

import datetime

import pytest
from playwright.sync_api import expect

from tests.support.browser import TIMEOUT_MS

# What Chromium logs when the network is down, or the ledger refuses.
NETWORK_NOISE = ["Failed to load resource"]
TODAY = f"{datetime.datetime.now(datetime.UTC):%F}"

expect.set_options(timeout=TIMEOUT_MS)


def invitation(cerna, server, party):
    return f"{server}/app#{cerna.json('party', 'invite', party)['link'].partition('#')[2]}"


def enrol(page, link):
    page.goto(link)
    page.locator("main button.sign").click()
    page.wait_for_url("**/app#/")
    expect(page.locator("#dock")).to_be_visible()
    return page


@pytest.fixture
def phone(new_page, cerna, server):
    """Opens a phone that is enrolled for a party."""
    return lambda party, **options: enrol(new_page(allow=NETWORK_NOISE, **options), invitation(cerna, server, party))


def visit(page, path):
    """Waits for this very screen, since the last one may still be drawing."""
    script = """path => {
        delete document.querySelector("main").dataset.address;
        document.querySelector("main").replaceChildren();
        location.hash === path ? dispatchEvent(new Event("hashchange")) : (location.hash = path);
    }"""
    page.evaluate(script, f"#/{path}")
    page.wait_for_function("() => document.querySelector('main').dataset.address === location.hash")
    expect(page.locator("h1")).to_be_visible()


def type_in(page, answers):
    """Answers by the beginning of each field's label."""
    for label, answer in answers.items():
        field = page.locator(f".field:has(> label:text-matches('^{label}'))").locator("input, select").first
        field.select_option(label=answer) if field.evaluate("e => e.tagName") == "SELECT" else field.fill(answer)


def press_sign(page):
    page.locator("main button.sign").click()


def sign(page):
    """Signs, in spite of any warning."""
    page.locator("main button.sign").click()
    page.wait_for_function("() => location.hash === '#/outbox' || document.querySelector('.warnings > *')")
    if page.locator(".warnings > *").count():
        page.locator("main button.sign").click()
    page.wait_for_url("**#/outbox")


def expect_states(page, *states):
    """The outbox's badges, from the top."""
    expect(page.locator(".event .spread .badge")).to_have_text(list(states))


def sync(page):
    page.evaluate("import('/app/outbox.js').then(outbox => outbox.sync())")


def lose_reply(route):
    """The server takes the request, and its answer never arrives."""
    route.fetch()
    route.abort()
