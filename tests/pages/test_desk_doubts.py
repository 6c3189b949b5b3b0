"""Doubts on the desk, and papers in the app."""

from playwright.sync_api import expect

from cerna.ledger.demo.stage import REGISTRY
from tests.support.desk import act, confirm
from tests.support.papers import DUE_DILIGENCE_CELLS, NO_PAPERS, PAPERS
from tests.support.phones import phone, type_in, visit
from tests.support.rows import chain, harvest

__all__ = ["phone"]


def test_the_verifier_rules_on_a_doubt_that_the_promoter_sees_too(phone, world):
    world.add([harvest("MONTE", felling_licence="lu 2025/007")], "forester")
    world.add(chain(harvest={"felling_licence": "LU-2025-7"}))
    world.make_eligible(timber_cost_eur_m2=900, baseline_cost_eur_m2=1300)
    world.accredit()
    code = world.project()["code"]

    promoter = phone("all")
    visit(promoter, f"project/{code}")
    expect(promoter.locator(".doubt")).to_contain_text("the same felling")
    expect(promoter.locator(".not-on-record")).to_contain_text("Built area")
    expect(promoter.locator("main")).to_contain_text("costs less than")
    expect(promoter.locator(".doubt form")).to_have_count(0)

    page = phone("verifier")
    visit(page, f"verify/{code}")
    expect(page.locator("main .panel").first.locator("tr", has_text="LU-2025-7")).to_contain_text("lu 2025/007")
    type_in(page, {"Decision": "Accepted", "Reason, to be printed": "Two stands under one licence"})
    page.locator(".doubt button.sign").click()
    confirm(page)
    expect(page.locator(".doubt")).to_contain_text("Two stands under one licence")
    assert world.checklist()["blockers"] == []


def test_the_registry_suspends_a_certificate(phone, world):
    world.add(chain())
    page = phone(REGISTRY)
    act(page, "suspend", {"The certificate": "PEFC/14-99-99999", "Suspended from": "2025-01-01"})
    assert world.project()["credits"] == 0


def test_the_app_reads_papers_as_the_ledger_does(phone):
    script = """async ([papers, cells]) => {
      const { namesPaper, readDueDiligence } = await import("/app/papers.js");
      const read = cells.map((cell) => [cell, readDueDiligence(cell)]);
      return [
        papers.filter((cell) => namesPaper(cell)),
        read.map(([cell, each]) => [cell, each.public, each.verificationNumbers, each.isWellFormed]),
      ];
    }"""
    papers, cells = phone("forester").evaluate(script, [NO_PAPERS + PAPERS, [each[0] for each in DUE_DILIGENCE_CELLS]])
    assert (papers, cells) == (PAPERS, list(map(list, DUE_DILIGENCE_CELLS)))
