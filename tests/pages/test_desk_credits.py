"""Verifying and moving credits from the browser. `bought` timber gives §4.6's example: 700 t net, and 567 credits."""

import json

import pytest
from playwright.sync_api import expect

from cerna.api.client import Client
from cerna.ledger.demo.stage import REGISTRY
from tests.support.credits import bought
from tests.support.desk import act, answer_checklist, attach, confirm, download, review, sign_act
from tests.support.phones import lose_reply, phone, sync, type_in, visit
from tests.support.rows import chain

__all__ = ["phone"]

SUBMISSIONS = "**/statements/bulk"


@pytest.fixture
def credited(world):
    world.add(bought("B", 1000))
    world.make_eligible()
    world.verify()
    return world.project()["code"]


def statements(world, event_type):
    with world.ledger.read() as snapshot:
        logged = [json.loads(leaf)["statement"] for leaf in snapshot.leaves()]
    return [statement for statement in logged if statement["type"] == event_type]


def held(world, server, party):
    with Client(server, world.key(party)) as client:
        return client.get(f"/accounts/{world.code(party)}")["held"]


def begin_transfer(page, project, answers=None):
    visit(page, f"spend/transfer/{project}")
    type_in(page, {"Credits": "25", "Receiver": "buyer"} | (answers or {}))
    return review(page)


def test_what_is_shown_is_what_is_signed_and_a_double_tap_signs_once(phone, world, server, credited):
    page, size = phone("all"), world.size
    dialog = begin_transfer(page, credited)
    expect(dialog).to_contain_text("You transfer 25 credits of ESCOLA (000001–000025) to buyer.")
    dialog.get_by_role("button", name="Back").click()
    sync(page)
    assert world.size == size

    page.locator("main button.sign").evaluate("button => { button.click(); button.click() }")
    expect(dialog).to_have_count(1)
    shown = json.loads(dialog.locator("pre").text_content())
    dialog.locator("button.sign").evaluate("button => { button.click(); button.click() }")
    expect(page.locator("main")).to_contain_text(f"recorded as entry {size}")
    assert statements(world, "transfer") == [shown]
    assert held(world, server, "buyer") == 25


def test_a_lost_reply_blocks_another_movement_until_it_is_answered(phone, world, server, credited):
    page = phone("all", service_workers="block")
    page.route(SUBMISSIONS, lose_reply)
    begin_transfer(page, credited).locator("button.sign").click()
    expect(page.locator("main")).to_contain_text("Do not sign it again")
    expect(page.locator("main button.sign")).to_be_disabled()
    page.reload()
    expect(page.locator("main")).to_contain_text("No other can be signed until it comes")
    expect(page.locator("form")).to_have_count(0)
    page.unroute_all(behavior="wait")
    sync(page)
    visit(page, "account")
    expect(page.locator(".cards")).to_contain_text("000026–000567")
    assert (len(statements(world, "transfer")), held(world, server, "buyer")) == (1, 25)


def test_a_transfer_cut_off_before_it_is_signed_says_that_nothing_was_signed(phone, world, server, credited):
    page = phone("all", service_workers="block")
    dialog = begin_transfer(page, credited)
    page.context.set_offline(True)
    dialog.locator("button.sign").click()
    expect(page.locator("main").get_by_role("alert")).to_contain_text("Nothing was signed")
    page.context.set_offline(False)
    sync(page)
    assert statements(world, "transfer") == []
    sign_act(page)
    assert held(world, server, "buyer") == 25


def test_two_devices_cannot_both_move_the_credits_that_they_showed(phone, world, server, credited):
    first, second, third = phone("all"), phone("all"), phone("all", service_workers="block")
    for page in (first, second, third):
        begin_transfer(page, credited)
    waiting = []
    third.route(SUBMISSIONS, lambda route: waiting.append(route))
    with third.expect_request(SUBMISSIONS):
        third.locator("dialog button.sign").click()
    confirm(first)
    second.locator("dialog button.sign").click()
    expect(second.locator("main")).to_contain_text("The account has changed")
    expect(third.locator("main")).to_contain_text("Sending")
    waiting[0].continue_()
    expect(third.locator("main")).to_contain_text("You no longer hold those credits")
    assert held(world, server, "buyer") == 25


def test_an_invoice_number_moves_credits_once(phone, world, server, credited):
    page = phone("all")
    begin_transfer(page, credited, {"Invoice": "F-118"})
    confirm(page)
    begin_transfer(page, credited, {"Invoice": "f-118"}).locator("button.sign").click()
    expect(page.locator("main")).to_contain_text("That number is already recorded")
    assert held(world, server, "buyer") == 25


def test_a_buyer_retires_and_cancels_but_never_more_than_it_holds(phone, world, credited):
    world.add([{"type": "transfer", "date": "2025-10-01", "project": "ESCOLA", "credits": 25, "to": "buyer"}])
    page = phone("buyer")
    page.get_by_role("link", name="Retire").click()
    type_in(page, {"Credits": "26", "On behalf": "Conservas"})
    page.locator("main button.sign").click()
    expect(page.get_by_label("Credits", exact=True)).to_have_attribute("aria-invalid", "true")
    type_in(page, {"Credits": "10"})
    sign_act(page)
    assert download(page, "Certificate").startswith(b"%PDF")
    act(page, f"spend/cancellation/{credited}", {"Credits": "1", "Reason": "Bought in error"})
    expect(page.locator("tbody .badge")).to_have_text(["−1", "−10", "+25"])
    assert world.project()["serials"] == {
        "issued": 567,
        "held": 556,
        "retired": 10,
        "cancelled": 1,
        "ecosoc": 0,
        "transferred": 25,
    }


def test_a_loss_is_reported_settled_and_repaid(phone, world, credited):
    world.add([{"type": "transfer", "date": "2025-10-01", "project": "ESCOLA", "credits": 520, "to": "buyer"}])
    promoter, verifier = phone("all"), phone("verifier")
    loss = {"B ·": "100", "What happened": "Fire", "The promoter is": "Yes: it was deliberate or negligent"}
    visit(verifier, f"act/reversal/{credited}")
    type_in(verifier, loss)
    summary = review(verifier)
    expect(summary.locator(".values")).to_have_text("B · 100\xa0m³")
    expect(summary.locator(".alert")).to_contain_text("you can correct or void it")
    confirm(verifier)
    visit(promoter, "account")
    expect(promoter.locator("main")).to_contain_text("Credits frozen: 47")
    expect(promoter.locator(".cards .alert")).to_have_count(1)
    expect(promoter.locator(".cards .alert")).to_contain_text("will cancel")
    expect(promoter.get_by_role("link", name="Transfer")).to_have_count(0)

    visit(verifier, f"verify/{credited}")
    expect(verifier.locator(".tabs a")).to_have_text(["Extraordinary"])
    answer_checklist(verifier)
    sign_act(verifier)
    expect(verifier.locator("main")).to_contain_text("47 unsold and cancelled, 0 covered by the pool and 34 as debt")

    world.add([{"type": "transfer", "date": "2025-10-02", "project": "ESCOLA", "credits": 40, "to": "all"}], "buyer")
    visit(promoter, "account")
    promoter.get_by_role("link", name="Repay the debt").click()
    type_in(promoter, {"Credits": "34"})
    sign_act(promoter)
    expect(promoter.locator("tbody .badge")).to_have_text(["−34", "+40", "−47", "−520", "+567"])
    expect(promoter.locator(".cards .figure")).to_have_text("6")


def test_the_public_page_counts_only_the_timber_that_is_left(world, server, page):
    entry = world.add(bought("B", 1000))[-1]
    world.make_eligible()
    world.verify()
    loss = {"losses": f"{entry}:100", "cause": "Fire", "intentional": "no"}
    world.add([{"type": "reversal", "date": "2025-10-01", "project": "ESCOLA", **loss}])
    page.goto(f"{server}/registry/projects/{world.project()['code']}")
    expect(page.locator("#about")).to_contain_text("900 m³, level B (1,000 m³ installed, 100 m³ lost)")


def test_each_row_that_is_not_on_record_says_how_it_gets_there(phone, credited):
    page = phone("all")
    visit(page, f"project/{credited}")
    expect(page.locator("main")).to_contain_text("no credits are waiting to be issued")
    rows = page.locator(".not-on-record li")
    expect(rows.filter(has_text="Public report").get_by_role("link")).to_have_text("Publish")
    rows.filter(has_text="Financial additionality").get_by_role("link").click()
    attach(page, cost_comparison="Timber costs more")
    sign_act(page)
    expect(rows.filter(has_text="Financial additionality")).to_have_count(0)
    rows.filter(has_text="Built area").get_by_role("link").click()
    type_in(page, {"Built area": "420"})
    sign_act(page)
    expect(rows.filter(has_text="Built area")).to_have_count(0)


def test_a_verifier_signs_only_the_figures_that_were_on_screen(phone, world):
    hauled = world.add(chain())[1]
    world.make_eligible()
    world.accredit()
    page, code = phone("verifier"), world.project()["code"]
    visit(page, f"verify/{code}")
    page.locator("main button.sign").click()
    expect(page.locator("main")).to_contain_text("Some findings have not been acknowledged")
    expect(page.locator("main")).to_contain_text("Still to answer: Project's name")
    answer_checklist(page)
    visit(page, "projects")
    visit(page, f"verify/{code}")
    expect(page.locator(".answers :checked")).to_have_count(22)
    type_in(page, {"Result": "Conforming"})
    page.locator("[data-name=summary] textarea").fill("Seen on site")

    world.correct(hauled, distance_km=45)
    expect(review(page)).to_contain_text("36.805")
    page.locator("dialog button.sign").click()
    expect(page.locator("main")).to_contain_text("The project changed while you examined it")
    assert statements(world, "verification") == []

    page.get_by_role("button", name="Examine the project as it now stands").click()
    expect(page.locator("main")).to_contain_text("Your answers to what is the same are kept")
    blank = page.locator(".checklist > li:not(:has(:checked)) b")
    expect(blank).to_have_text(["Emissions A1–A5", "Net benefit"])  # 5 km more do not cost a whole credit
    expect(page.locator("[data-name=summary] textarea")).to_have_value("Seen on site")
    size = world.size
    world.add([{"type": "party", "date": "2025-01-15", "name": "Other", "roles": "buyer"}], REGISTRY)
    answer_checklist(page)
    sign_act(page)
    (signed,) = statements(world, "verification")
    assert (signed["data"]["log_size"], signed["data"]["net_t"]) == (size, world.project()["net_t"].rstrip("0"))


def test_a_non_conformity_is_answered_by_a_plan(phone, world, credited):
    promoter, verifier = phone("all"), phone("verifier")
    visit(verifier, f"verify/{credited}")
    verifier.get_by_role("radiogroup", name="Risk plan").get_by_label("No").check()
    answer_checklist(verifier)
    verifier.locator("main button.sign").click()
    expect(verifier.get_by_label("Result")).to_have_attribute("aria-invalid", "true")
    verifier.get_by_role("button", name="Add a non-conformity").click()
    type_in(verifier, {"Result": "Non-conforming", "Severity": "Major", "What is wrong": "No fire plan: none + none"})
    sign_act(verifier)
    latest = world.project()["verifications"][-1]
    assert [item for item, answer in latest["answers"].items() if not answer] == ["risk_plan"]
    assert latest["non_conformities"] == [{"severity": "major", "text": "No fire plan: none + none"}]

    visit(promoter, "projects")
    assert b"corrective" in download(promoter, "Add to a calendar")
    promoter.get_by_role("link", name="File a corrective plan").click()
    attach(promoter, evidence="We will write one")
    sign_act(promoter)
    assert world.project()["verifications"][-1]["corrective_plan"]
