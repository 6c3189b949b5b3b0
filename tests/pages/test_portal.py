"""The public portal. ESCOLA is examples/one-batch.csv: 36.805 t net and 31 credits."""

import httpx
import pytest

from cerna.ledger.language.words import LANGUAGES
from tests.support.browser import DESK, assert_accessible, unfold
from tests.support.rows import chain

MARKUP = "<img src=x onerror=alert(1)>{0}"


def trade(world, event_type, author, credits, **cells):
    row = {"type": event_type, "date": "2025-10-14", "project": "ESCOLA", "credits": credits, **cells}
    world.add([row], author)


@pytest.fixture
def school(world):
    """Credits 1 to 20 were sold, of which 1 to 5 were retired; the promoter cancelled 2."""
    world.installation = world.add(chain())[-1]
    world.make_eligible(place=MARKUP)
    world.verify(summary=MARKUP)
    world.add([{"type": "public_report", "date": "2025-10-06", "project": "ESCOLA", "published": "report.txt"}])
    trade(world, "transfer", "all", 20, to="buyer")
    trade(world, "retirement", "buyer", 5, beneficiary=MARKUP, purpose=MARKUP)
    trade(world, "cancellation", "all", 2, reason=MARKUP)
    return world.project()["code"]


def figures(locator):
    return dict(zip(locator.locator("dt").all_inner_texts(), locator.locator("dd").all_inner_texts(), strict=True))


def test_a_visitor_goes_from_the_totals_to_a_project_its_report_and_a_credit(school, server, page):
    book = {"Issued": "31", "Transferred": "20", "Retired": "5", "Cancelled": "2"}
    page.goto(server)
    page.locator("main").get_by_role("link", name="Public registry").click()
    assert figures(page.locator(".hero .book")) == figures(page.locator(".project .book")) == book
    assert "In circulation: 24" in page.locator(".legend").inner_text()
    page.get_by_role("link", name="ESCOLA").click()
    assert figures(page.locator(".hero .book")) == book
    assert "36.805 t" in page.locator("#carbon").inner_text()
    assert [each.split()[0] for each in page.locator("#credits h3").all_inner_texts()] == [
        *("Cancellation", "Retirement", "Transfer", "Issue")
    ]
    report = page.locator("#reports").get_by_role("link", name="Version 1").get_attribute("href")
    assert httpx.get(server + report).text.startswith("report.txt")
    page.get_by_role("link", name=f"{school}-000001").first.click()
    assert "cannot be sold or used again" in page.locator("#credit").inner_text()


def test_a_serial_look_up_does_not_name_a_private_holder(school, server, new_page):
    page = new_page(allow=["404"])
    page.goto(f"{server}/registry/serials")
    for typed, words in ((f" {school.lower()}-6 ", "A private holder"), (f"{school}-32", "No credit has that")):
        page.get_by_label("Serial number").fill(typed)
        with page.expect_navigation():
            page.get_by_role("button", name="Find").click()
        assert words in page.locator("main").inner_text()
        assert "buyer" not in page.locator("main").inner_text()


def test_a_draft_is_not_public(world, server):
    world.add(chain())
    assert "ESCOLA" not in httpx.get(f"{server}/registry").text
    for code in (world.project()["code"], "%00", "x"):
        answer = httpx.get(f"{server}/registry/projects/{code}")
        assert (answer.status_code, "ESCOLA" in answer.text) == (404, False)


def test_a_failed_verification_shows_on_the_project_and_on_its_timber(world, school, server, page):
    world.verify(date="2025-11-03", result="non_conforming")
    page.goto(f"{server}/b/{world.batch('P')['code']}")
    assert "Project in doubt" in page.locator(".hero").inner_text()
    unfold(page).get_by_role("link", name="ESCOLA").click()
    assert "unsold credits are frozen" in page.locator(".alert.bad").inner_text()
    assert "The delivery notes do not match" in page.locator("#verifications").inner_text()


def test_verifiers_show_whether_their_accreditation_holds(world, server, page):
    page.goto(f"{server}/registry/verifiers")
    assert "No verifier" in page.locator("main").inner_text()
    for cells, words in (
        ({}, "Accredited"),
        ({"valid_until": "2024-06-30"}, "Expired"),
        ({"withdrawn": "yes"}, "Withdrawn"),
    ):
        world.accredit(**cells)
        page.reload()
        assert page.locator(".project .badge").inner_text() == words


def test_the_methodology_lists_its_factors_with_their_sources(server, new_page):
    page = new_page(locale="es-ES", allow=["404"])
    page.goto(f"{server}/registry/methodologies")
    rows = [" ".join(row.split()) for row in page.locator("tbody tr").all_inner_texts()]
    for row in ("Gasóleo 3,18 kg CO₂e/L III.2.1", "Biomasa, CH₄ y N₂O 0,0019 kg CO₂e/MJ III.3.2", "B 10 % §4.4"):
        assert row in rows
    assert "Pinus taeda 470 – –" in rows
    assert [row for row in rows if "_" in row] == []
    assert page.goto(f"{server}/registry/methodologies/galicia-9").status == 404


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_page_is_accessible_and_markup_stays_text(world, school, server, new_page, language):
    loss = {"project": "ESCOLA", "losses": f"{world.installation}:5", "cause": MARKUP, "intentional": "no"}
    world.add([{"type": "reversal", "date": "2026-02-09", **loss}])
    page = new_page(locale=language, **(DESK if language == "en" else {}))
    marked_up = {
        "": 1,
        f"/projects/{school}": 6,
        f"/serials?serial={school}-1": 2,
        "/verifiers": 0,
        "/methodologies": 0,
    }
    for path, times in marked_up.items():
        assert page.goto(f"{server}/registry{path}").status == 200
        assert page.locator("main").inner_text().count(MARKUP) == times
        assert page.locator("main img").count() == 0
        assert_accessible(page)
