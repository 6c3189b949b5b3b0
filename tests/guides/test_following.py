"""The guides' main tasks, done in a browser from an empty ledger to an audited credit.

This takes the guides' pictures. With CERNA_GUIDE_PICTURES=1 it runs in every language, and stores them in the package.
"""

import os

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from cerna.api.pages.app_guides import PICTURE_SCALE, PICTURES, guides
from cerna.api.pages.app_words import app_words
from cerna.cli.days import utc_today
from cerna.ledger.home import Home
from cerna.ledger.language.words import LANGUAGES, catalogue
from tests.guides.reader import Reader
from tests.support.desk import attach
from tests.support.phones import NETWORK_NOISE, TODAY, enrol
from tests.support.server import serving

STORES_PICTURES = bool(os.environ.get("CERNA_GUIDE_PICTURES"))
BASE_URL = "https://madeira.example"
FORESTER, HAULIER, MILL = "Montes Exemplo", "Portes Exemplo", "Serradoiro Exemplo"
BUILDER, VERIFIER, BUYER = "Obras Exemplo", "Verifica Exemplo", "Conservas Exemplo"
PROJECT = "Escola de Exemplo"


def register_parties(admin, new_reader):
    admin.picture("empty-ledger", ".first-step")
    readers = []
    for name, roles, details in (
        (MILL, ["mill"], {"custody_certificate": "PEFC/14-99-00010"}),
        (FORESTER, ["forester"], {"tax_id": "B00000018", "address": "Rúa do Exemplo 1, Lalín"}),
        (HAULIER, ["haulier"], {"tax_id": "B00000026"}),
        (BUILDER, ["installer", "promoter"], {"tax_id": "B00000034"}),
        (BUYER, ["buyer"], {}),
        (VERIFIER, ["verifier"], {}),
    ):
        admin.tab("parties")
        admin.tap("parties.register")
        admin.fill(name=name, **details)
        for role in roles:
            admin.tick(f"terms.role.{role}")
        admin.sign_act()
        if name == BUYER:
            continue
        admin.tap("parties.invite")
        admin.tap("invite.button")
        link = admin.page.locator("code.link").inner_text()
        if name == MILL:
            admin.picture("invitation", ".heading", ".qr + p")
        readers.append(new_reader(link))
    admin.open("parties", VERIFIER)
    admin.tap("parties.accredit")
    admin.fill(body="ENAC", number="V-1", valid_until="2099-12-31")
    admin.sign_act()
    admin.tab("parties")
    admin.picture("parties", ".heading", "main table")
    return readers


def fell(forester):
    forester.tab("stock")
    forester.tap("action.harvest")
    forester.fill(lot="MONTE-1", species="Pinus pinaster", volume_m3="150", fuel_l="1500", lubricant_kg="120")
    forester.fill(certificate="PEFC/14-99-99999", due_diligence="25ESAB12CD3456")
    forester.picture("harvest", "h1", "[data-name=due_diligence]")
    forester.sign()
    forester.tab("company")
    forester.fill(haulier=HAULIER)
    forester.tap("company.grant")
    expect(forester.page.locator("main .list").last).to_contain_text(HAULIER)
    forester.tab("stock")


def haul(haulier):
    page = haulier.page
    haulier.tab("trips")
    haulier.tap("trips.new")
    haulier.fill(mass_t="25", shipper=FORESTER, origin="Monte do Exemplo", destination="Lugo", receiver=MILL)
    haulier.fill(goods="Madera en rollo", plate="1234BCD")
    haulier.tap("trips.issue")
    expect(page.locator(".qr")).to_be_visible()
    haulier.picture("trip", ".heading", ".qr + *")
    haulier.tap("trips.log")
    page.locator("main a", has_text="MONTE-1").click()
    haulier.fill(mass_t="24.6", ref="101", distance_km="32")
    haulier.sign()

    haulier.open("stock", "MONTE-1")
    haulier.tap("action.transport")
    haulier.fill(mass_t="25.2", ref="102")
    haulier.picture("load", ".heading", "[data-name=distance_km]")
    haulier.sign()

    haulier.tab("stock")
    page.context.set_offline(True)
    haulier.tap("action.load_again")
    haulier.fill(mass_t="23.4", ref="103")
    haulier.sign()
    expect(page.locator("#signal")).to_have_text(haulier.words["no_signal"])
    haulier.picture("outbox", ".masthead", ".event")
    page.context.set_offline(False)
    haulier.tab("stock")
    expect(page.locator("#dock .count")).to_have_count(0)


def correct(haulier):
    haulier.open("outbox", "MONTE-1-102")
    haulier.tap("action.correct")
    haulier.fill(distance_km="35", why="32 → 35")
    haulier.sign("correct.sign")
    haulier.tab("stock")
    expect(haulier.page.locator("#dock .count")).to_have_count(0)


def saw_and_ship(mill):
    for place in range(3):
        mill.tab("stock")
        if place == 2:
            mill.picture("mill-stock", ".heading", ".arriving")
        mill.tap("action.receipt")
        mill.fill(yard="PARQUE")
        mill.sign()
    mill.tab("stock")
    mill.tap("action.saw")
    mill.fill(input_m3="20.5")
    for place, (lot, volume_m3) in enumerate({"VIGA-1": "9.8", "PALÉ-1": "2.1", "ESTELA-1": "5.6"}.items()):
        mill.fill(f".output >> nth={place}", volume_m3=volume_m3, lot=lot)
    mill.tick("pending.tick")
    mill.picture("saw", "h1", ".output")
    mill.sign()
    mill.open("stock", "VIGA-1")
    mill.tap("action.drying")
    mill.page.locator("main .beside button").first.click()
    mill.fill(volume_m3="9.4", heat_kwh="2050", heat_source="biomass", electricity_kwh="430", moisture_pct="14")
    mill.sign()
    mill.tab("stock")
    mill.tap("action.pack")
    mill.fill(packs="4", pieces="28", thickness_mm="100", width_mm="200", length_mm="4000", lot="PAQ")
    mill.sign()
    assert mill.download(mill.page.get_by_role("button", name=mill.words["labels.button"])).path().stat().st_size
    mill.tab("stock")
    mill.tap("action.lots_delivery")
    for number in range(1, 5):
        mill.tick(f"PAQ-{number:02}")
    mill.fill(ref="S-1", to=BUILDER, distance_km="66", mass_t="5", loading="full")
    mill.sign()
    mill.tab("stock")
    mill.tap("action.bill")
    expect(mill.page.locator("main .hint.centred")).to_have_text(mill.words["energy.needs_signal"])
    mill.fill(electricity_kwh="1200")
    mill.tap("energy.see")
    mill.sign("warning.agree")


def upload_sheet(mill, path):
    mill.tab("stock")
    mill.tap("action.sheet")
    mill.download(mill.page.get_by_role("link", name=mill.words["sheet.template"])).save_as(path)
    workbook = load_workbook(path)
    sheet = workbook.worksheets[0]
    headers = catalogue("sheet", mill.page.locator("html").get_attribute("lang"))
    columns = {cell.value.partition(" (")[0]: cell.column for cell in sheet[1]}
    for row, (lot, source, volume_m3) in enumerate([("TÁBOA-1", "MONTE-1-103:6", 3), ("TÁBOA-2", "MONTE-1-103:4", 2)]):
        cells = {"type": mill.words["terms.type.processing"], "date": utc_today(), "lot": lot, "from": source}
        cells |= {
            "volume_m3": volume_m3,
            "product": mill.words["terms.product.sawn"],
            "electricity_kwh": 45 * volume_m3,
        }
        for name, value in cells.items():
            sheet.cell(row + 2, columns[headers[f"column.{name}"]], value)
    workbook.save(path)
    mill.page.locator("input[name=sheet]").set_input_files(path)
    mill.picture("sheet", "h1", "main button.sign")
    mill.sign("sheet.sign")


def read_books(mill):
    mill.page.set_viewport_size({"width": 1100, "height": 800})
    mill.tab("books")
    expect(mill.page.locator("main table").first).to_contain_text("TÁBOA-2")
    mill.tap("books.trace")
    mill.page.get_by_role("searchbox").fill("MONTE-1-101")
    mill.page.locator("main a.item").first.click()
    mill.picture("books", ".masthead", ".panel:has(svg)")


def open_project(builder):
    builder.tab("projects")
    builder.tap("projects.open")
    builder.fill(name=PROJECT, municipality="Lalín", works="new", use="educational", works_began=TODAY)
    builder.tick(BUILDER)
    builder.sign_act()


def install(builder):
    builder.tab("stock")
    builder.tap("action.receipt")
    builder.sign()
    builder.tab("stock")
    builder.tap("action.lots_installation")
    builder.tap("picker.all")
    builder.fill(project=PROJECT, element="structure", lost_m3="0.46", fuel_l="17", electricity_kwh="116")
    builder.fill(waste_kg="225", service_life_years="50")
    builder.picture("install", "h1", "[data-name=element]")
    builder.sign()


def complete_project(builder):
    page = builder.page
    builder.open("projects", PROJECT)
    builder.picture("blockers", ".title", ".panel:has(.blockers)")
    builder.tap("blocker.mend")
    for box in page.get_by_role("checkbox").all():
        box.check()
    builder.sign_act()
    builder.tap("blocker.mend")
    attach(page, monitoring_plan="Yearly inspections")
    builder.sign_act()
    builder.tap("blocker.mend")
    attach(page, works_certificate="8.5 m³ installed")
    builder.fill(certified_m3="8.5")
    builder.sign_act()
    expect(page.locator(".blockers li")).to_have_count(0)


def verify(verifier):
    page = verifier.page
    verifier.open("projects", PROJECT)
    verifier.tap("project.tab_timber")
    verifier.picture("lineage", ".panel:has(.graph)")
    verifier.tap("do.verification")
    for box in page.locator(".acknowledge input").all():
        box.check()
    verifier.tap("verify.yes_to_rest")
    for row in page.locator(".answers:not(:has(:checked))").element_handles():
        row.query_selector("[value=yes]").check()
    verifier.picture("checklist", ".panel:has(.checklist)", ".checklist > li:nth-child(4)")
    verifier.fill(result="conforming")
    verifier.sign_act()


def sell(builder):
    builder.open("projects", PROJECT)
    builder.tap("do.public_report")
    builder.sign_act()
    builder.tab("account")
    builder.picture("account", ".heading", ".cards")
    builder.tap("do.transfer")
    builder.fill(credits="2", to=BUYER, ref="F-118")
    builder.sign_act()
    builder.tap("do.retirement")
    builder.fill(credits="1", beneficiary=BUILDER)
    builder.sign_act()
    expect(builder.page.locator(".panel", has_text=builder.words["account.history"])).to_contain_text("PDF")


def download_log(verifier, folder):
    verifier.tab("projects")
    verifier.picture("downloads", ".panel:has(.offers)", ".offers > li:nth-child(2)")
    log = verifier.download(verifier.page.get_by_role("button", name=verifier.words["download.log"]))
    log.save_as(folder / log.suggested_filename)


@pytest.fixture
def server(cerna):
    cerna("init", "--base-url", BASE_URL)
    ledger = Home().open()
    with serving(ledger, base_url=BASE_URL) as url:
        yield url
    ledger.close()


@pytest.mark.parametrize("language", LANGUAGES if STORES_PICTURES else ["gl"])
def test_the_guides_lead_from_an_empty_ledger_to_an_audited_credit(
    language, new_page, cerna, server, tmp_path, monkeypatch
):
    words = app_words(language)
    folder = PICTURES / language if STORES_PICTURES else None
    device = {"locale": language, "timezone_id": "UTC", "device_scale_factor": PICTURE_SCALE if folder else 1}

    def new_reader(link):
        page = new_page(allow=NETWORK_NOISE, service_workers="block", **device)
        return Reader(enrol(page, link), words, folder)

    admin = new_reader(cerna.json("party", "invite", "Registry")["link"].replace(BASE_URL, server))
    mill, forester, haulier, builder, verifier = register_parties(admin, new_reader)
    open_project(builder)
    fell(forester)
    haul(haulier)
    saw_and_ship(mill)
    correct(haulier)
    upload_sheet(mill, tmp_path / "cerna.xlsx")
    read_books(mill)
    install(builder)
    complete_project(builder)
    verify(verifier)
    sell(builder)
    download_log(verifier, tmp_path)

    (tmp_path / "ledger-key.txt").write_text(cerna("key"))
    monkeypatch.chdir(tmp_path)
    audited = cerna("audit", "cerna-export.zip", "--key", "ledger-key.txt", "--state", "my-audits")
    assert [words for words in (PROJECT, "Audit passed", "Credits") if words not in audited] == []
    assert cerna.json("registry")["held"] > 2
    shown = {task.picture.name for guide in guides(language) for task in guide.tasks if task.picture}
    readers = (admin, mill, forester, haulier, builder, verifier)
    assert shown == {name for reader in readers for name in reader.picture_names}
