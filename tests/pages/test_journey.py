"""One lot from the forest to the buyer's page, with nothing but phones. The figures are examples/one-batch.csv's."""

from playwright.sync_api import expect

from cerna.ledger.demo.stage import REGISTRY
from tests.support.browser import assert_accessible
from tests.support.desk import act, answer_checklist, attach, confirm, review, sign_act
from tests.support.phones import NETWORK_NOISE, TODAY, enrol, expect_states, phone, sign, sync, type_in, visit

__all__ = ["phone"]


def log(page, path, answers):
    sync(page)
    visit(page, path)
    page.locator("details").evaluate_all("all => all.forEach(each => each.open = true)")
    type_in(page, answers)
    sign(page)


def recorded(page):
    sync(page)
    expect(page.locator("main")).to_contain_text("Recorded")
    expect(page.locator("#dock .count")).to_have_count(0)


def test_from_enrolment_to_a_verified_label(phone, new_page, server, world):
    admin = phone(REGISTRY)

    def join(name, role, answers=None):
        visit(admin, "register")
        type_in(admin, {"Name": name} | (answers or {}))
        admin.get_by_label(role, exact=True).check()
        sign_act(admin)
        admin.get_by_role("link", name="Invite by link or QR").click()
        admin.locator("main button.sign").click()
        expect(admin.locator("svg.qr")).to_be_visible()
        return enrol(new_page(allow=NETWORK_NOISE), admin.locator("code.link").inner_text())

    forester, lorry, installer = join("Montes", "Forester"), join("Portes", "Haulier"), join("Montaxes", "Installer")
    mill = join("Serra", "Mill", {"Chain-of-custody": "PEFC/14-99-00010"})
    promoter, verifier = join("Obras", "Promoter", {"Company.s tax": "b-00000018"}), join("Audita", "Verifier")
    accreditation = {"Accreditation body": "ENAC", "Number": "V-1", "Valid until": "2099-12-31"}
    act(admin, f"accredit/{world.code('Audita')}", accreditation)

    visit(promoter, "details")
    type_in(promoter, {"Name": "Escola", "Type of works": "New building", "Use": "Educational", "Works begin": TODAY})
    promoter.get_by_label("Montaxes").check()
    sign_act(promoter)
    project = world.project("Escola")["code"]

    felled = {"Lot name": "P", "Species": "Pinus pinaster", "Volume under": "100", "Diesel": "1000"}
    log(forester, "log/harvest", felled | {"Lubricants": "100", "FSC": "PEFC/14-99-99999", "EUDR": "25ESAB12CD3456"})
    visit(forester, "company")
    type_in(forester, {"Haulier": "Portes"})
    forester.get_by_role("button", name="Give a mandate").click()
    expect(forester.get_by_role("button", name="Withdraw: Portes")).to_be_visible()
    sync(forester)
    lot = world.batch("P")["code"]

    sync(lorry)
    lorry.context.set_offline(True)
    size, road = world.size, {"Means of": "Road", "Fuel$": "Diesel"}
    load = {"Volume loaded": "100", "Net weight": "100", "Receiver": "Serra", "Distance": "40"}
    log(lorry, f"log/transport/{lot}", load | road)
    expect_states(lorry, "Waiting")
    assert world.size == size
    lorry.context.set_offline(False)
    expect_states(lorry, "Recorded")

    kiln = {"Volume in": "100", "Volume out": "50", "Product": "Sawn timber", "Electricity": "2500"}
    kiln |= {"Heat.*MJ": "50000", "Heat source": "Biomass", "Density": "560", "Moisture": "12", "Allocation": "0.7"}
    log(mill, f"log/drying/{lot}", kiln | {"Packaging.*kg": "100", "Kind of packaging": "Plastic"})
    delivery = {"Volume loaded": "50", "Net weight": "28", "Receiver": "Montaxes", "Distance": "100"}
    log(mill, f"log/delivery/{lot}", delivery | road | {"Loading$": "Full load"})
    recorded(mill)
    site = {"Project": "Escola", "Element": "Structure", "Volume installed": "47.5", "Site loss": "2.5", "Diesel": "95"}
    site |= {"Electricity": "950", "Waste.*kg": "1425", "Waste route": "Energy recovery", "Service life": "50"}
    log(installer, f"log/installation/{lot}", site)
    recorded(installer)

    def mend(blocker):
        promoter.locator(".blockers li", has_text=blocker).get_by_role("link").click()
        expect(promoter.locator("form")).to_be_visible()

    visit(promoter, f"project/{project}")
    expect(promoter.locator(".blockers li")).to_have_count(4)
    mend("Galician municipality")
    expect(promoter.get_by_label("Municipality")).to_be_focused()
    promoter.keyboard.type("santiago de compostela")
    sign_act(promoter)
    mend("declarations")
    for box in promoter.get_by_role("checkbox").all():
        box.check()
    sign_act(promoter)
    mend("monitoring and risk plan")
    attach(promoter, monitoring_plan="Yearly inspections")
    sign_act(promoter)
    mend("works certificate")
    attach(promoter, works_certificate="47.5 m³ installed")
    type_in(promoter, {"Certified volume": "47.5"})
    sign_act(promoter)
    expect(promoter.locator("main")).to_contain_text("Nothing. A verifier can now verify it.")

    buyer = new_page()
    buyer.goto(f"{server}/b/{lot}")
    expect(buyer.locator("#status .good")).to_have_count(0)

    visit(verifier, "projects")
    verifier.get_by_role("link", name="Escola").click()
    verifier.get_by_role("link", name="Verify").click()
    expect(verifier.locator(".seen")).to_contain_text("36.805 t")
    assert_accessible(verifier)
    answer_checklist(verifier)
    expect(review(verifier)).to_contain_text(f"36.805 t net and 31 credits, with {world.size} entries")
    confirm(verifier)
    visit(promoter, "account")
    expect(promoter.locator(".cards")).to_contain_text("000001–000031")

    buyer.reload()
    expect(buyer.locator("#status .good")).to_contain_text("Verified.")
    expect(buyer.locator("#journey")).to_contain_text("Verified by Audita")
    expect(buyer.locator("#check .good")).to_be_visible()
    expect(buyer.locator("body")).to_have_attribute("data-check", "passed")
    assert world.audit().ok
