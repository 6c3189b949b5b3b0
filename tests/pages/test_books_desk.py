"""The mill's desk, in a wide browser."""

import io

import openpyxl
from playwright.sync_api import expect

from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.home import Home
from tests.support.browser import DESK, assert_accessible
from tests.support.desk import download
from tests.support.paths import ROOT
from tests.support.phones import enrol, invitation, phone, visit
from tests.support.server import serving

__all__ = ["phone"]


def test_a_manager_reads_the_books(world, cerna, phone):
    cerna("import", ROOT / "tests/examples/mill-day.csv", "--as", "all")
    pending = {"lot": "VIGA-1", "volume_m3": "0.4", "electricity_kwh": "pending"}
    world.log("all", "processing", "2025-05-02", **pending)
    page = phone("all", **DESK)
    lots = page.locator("table.ledger tbody th")
    expect(page.locator(".product-total b")).to_have_text(["245 m³", "14.3 m³", "5.8 m³", "6.2 m³"])
    assert_accessible(page)
    page.get_by_label("State").select_option(label="Packed")
    page.get_by_role("button", name="Lot", exact=True).click()
    page.get_by_role("button", name="Lot", exact=True).click()
    expect(lots).to_have_text(["PAQ-12", "PAQ-11", "PAQ-10", "PAQ-09", "PAQ-08"])  # the last two kept 20 litres
    page.get_by_label("State").select_option(label="All")
    page.get_by_label("Search").fill("pale")
    expect(lots).to_have_text(["PALÉ-1"])
    page.get_by_label("Search").fill("")
    page.get_by_label("At the end of").fill("2025-03-04")
    expect(lots).to_have_text(["MONTE-2", "MONTE-1", "CARGA-1"])

    visit(page, "books/movements")
    page.get_by_label("From", exact=True).fill("2025-03-01")
    page.get_by_label("To", exact=True).fill("2025-03-31")
    expect(page.locator(".chart rect.in")).to_have_count(31)
    expect(page.locator("tbody td.num")).to_have_text(["−13.046", "−21.454", "−20.500", "+150.000", "+150.000"])
    assert_accessible(page)

    visit(page, "books/balance")
    expect(page.locator("tbody tr").first.locator("td")).to_have_text(
        ["PEFC", "–", "–", "300.000", "55.000", "–", "–", "245.000"]
    )
    workbook = openpyxl.load_workbook(io.BytesIO(download(page, "Volume balance (.xlsx)")))
    assert workbook.active["I2"].value == 245

    visit(page, "books/trace")
    page.get_by_label("The lot's name").fill("carga-1")
    page.get_by_role("link", name="Used up").click()
    page.locator(".flow .building", has_text="VIVENDA").click()
    expect(page.locator("tbody th")).to_have_text(["PAQ-08", "PAQ-09"])
    assert_accessible(page)

    visit(page, "books/energy")
    expect(page.locator("tbody th")).to_have_text(["VIGA-1"])


def test_an_empty_ledger_shows_its_administrator_the_first_step(tmp_path, cerna, new_page):
    ledger = Home(tmp_path / "home").create(REGISTRY)
    with serving(ledger) as server:
        page = enrol(new_page(**DESK), invitation(cerna, server, REGISTRY))
        page.get_by_role("link", name="Register the first company").click()
        expect(page.get_by_label("Municipality")).to_be_visible()
        page.context.close()
    ledger.close()
