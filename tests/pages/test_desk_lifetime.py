"""A project's later life, from the browser. `bought` timber gives 567 credits, and 100 m³ lost costs 81."""

import pytest
from playwright.sync_api import expect

from cerna.ledger.demo.stage import REGISTRY
from tests.support.credits import bought
from tests.support.desk import act, attach, confirm, review, sign_act
from tests.support.phones import phone, type_in, visit

__all__ = ["phone"]


def log(world, author, event_type, **cells):
    return world.add([{"type": event_type, "date": "2025-10-01", "project": "ESCOLA", **cells}], author)[0]


@pytest.fixture
def installed(world):
    entry = world.add(bought("B", 1000))[-1]
    world.make_eligible()
    world.verify()
    return entry


def test_a_promoter_mends_its_mistakes_and_passes_the_project_on(phone, world, installed):
    code = world.project()["code"]
    retirement = log(world, "all", "retirement", credits=5, beneficiary="Twon")
    log(world, "all", "reversal", losses=f"{installed}:1000", cause="Fire", intentional="no")
    page = phone("all")
    visit(page, f"project/{code}/checks")
    page.get_by_role("link", name="Correct", exact=True).click()
    type_in(page, {"B · ": "100"})
    type_in(page, {"Reason": "A zero too many"})
    expect(review(page)).to_contain_text("100\xa0m³")
    confirm(page)
    assert world.project()["owed"] == 81
    page.get_by_role("link", name="Void").click()
    type_in(page, {"Reason": "It was the shed"})
    sign_act(page)
    assert world.project()["owed"] == 0

    visit(page, f"amend/{retirement}")
    type_in(page, {"On behalf of": "Town"})
    type_in(page, {"Reason": "A typo"})
    sign_act(page)
    expect(page.locator("main")).to_contain_text("Retirement Town")

    visit(page, f"act/monitoring_record/{code}")
    type_in(page, {"Condition of the timber": "Sound"})
    page.locator("textarea").fill("Roof and gutters")
    sign_act(page)
    act(page, f"act/succession/{code}", {"New promoter": "promoter"})
    successor = phone("promoter")
    visit(successor, "projects")
    successor.get_by_role("button", name="Take the project over").click()
    confirm(successor)
    expect(successor.locator("main")).to_contain_text("from all to promoter")


def test_the_registry_acts_for_a_promoter_that_is_gone_and_buyers_see_the_debt(phone, world, server, installed):
    code = world.project()["code"]
    log(world, "all", "transfer", credits=567, to="buyer")
    world.verify(date="2025-10-01", non_conformities="minor:A gutter leaks")
    registry, verifier = phone(REGISTRY), phone("verifier")
    act(registry, f"cease/{world.code('all')}", {}, evidence="Wound up")
    expect(registry.locator("main")).to_contain_text("Ceased")
    visit(verifier, f"verify/{code}")
    expect(verifier.locator("main")).to_contain_text("1 of 1 installations")
    act(verifier, f"act/consent/{code}", {"What is agreed, and why": "The registry files the plan"})
    act(registry, f"act/corrective_plan/{code}", {}, evidence="The plan")
    visit(registry, f"act/withdrawal/{code}")
    type_in(registry, {"Ground for cancelling": "Loss of permanence"})
    type_in(registry, {"Reason": "Demolished"})
    attach(registry, evidence="The licence")
    sign_act(registry)

    buyer, warning = phone("buyer"), "Credits outstanding, with no timber behind them: 567"
    visit(buyer, f"spend/retirement/{code}")
    expect(buyer.locator("main")).to_contain_text(warning)
    buyer.goto(f"{server}/registry/projects/{code}?language=en")
    expect(buyer.locator("main")).to_contain_text(warning)
