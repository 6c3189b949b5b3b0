"""Long names of lots stay distinct in diagrams and documents, and formulas are in the reader's language."""

import re

from playwright.sync_api import expect

from cerna.ledger.language.words import catalogue
from tests.support.pdfs import Pdf
from tests.support.phones import phone, visit
from tests.support.rows import chain, harvest, processing, transport

__all__ = ["phone"]

LONG_NAMES = ["ASERRADA-250414-7QA", "ASERRADA-250414-K2B"]


def saw_two_lots(world):
    sawings = [processing(name, "A:40", volume_m3=20, electricity_kwh=900) for name in LONG_NAMES]
    world.add([harvest("A"), transport("A"), *sawings])


def test_the_trace_keeps_the_ends_of_long_names(phone, world):
    saw_two_lots(world)
    page = phone("all", viewport={"width": 1280, "height": 800})
    visit(page, f"books/trace/{world.batch('A')['code']}")
    expect(page.locator(".flow .box text:first-of-type")).to_have_text(["A", "ASER…250414-7QA", "ASER…250414-K2B"])


def test_the_balance_keeps_a_name_on_one_line(world, cerna, tmp_path):
    saw_two_lots(world)
    cerna("balance", "--as", "all", "--from", "2025-03-01", "--to", "2025-04-30", "--out", tmp_path / "balance.pdf")
    Pdf(tmp_path / "balance.pdf").says(*LONG_NAMES)


def test_formulas_have_no_english_for_a_spanish_reader(phone, world):
    entries = world.add(chain())
    world.accredit()
    page, shown = phone("verifier", locale="es"), ""
    for entry in entries:
        visit(page, f"project/{world.project()['code']}/timber/{entry}")
        shown += page.get_by_role("region", name="Fórmulas").locator("tbody").inner_text() + " "
    spanish = " ".join(catalogue("app_formulas", "es").values())
    assert "de verde a seco" in shown
    assert set(re.findall(r"[^\W\d]{4,}", shown)) <= set(re.findall(r"\w+", spanish))
