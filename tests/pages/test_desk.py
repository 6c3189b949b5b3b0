"""Projects, evidence, administration and privacy at the desk."""

import io
import json
import re
import zipfile
from decimal import Decimal

import pytest
from playwright.sync_api import expect

from cerna.api.client import Client
from cerna.cli.demonstration import entry_links
from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.language.words import catalogue
from tests.support.browser import DESK, assert_accessible
from tests.support.desk import act, answer_checklist, attach, confirm, download, review, sign_act
from tests.support.phones import NETWORK_NOISE, enrol, phone, type_in, visit
from tests.support.rows import chain, delivery, drying, harvest, installation, transport

__all__ = ["phone"]

MARKUP = '<img src=x onerror="window.hacked=1"><b>'


def test_a_project_on_paper_is_validated_registered_and_published(phone, world, server):
    world.accredit()
    promoter, verifier, admin = phone("promoter", **DESK), phone("verifier"), phone(REGISTRY)
    act(promoter, "details", {"Name": "ESCOLA"})
    world.make_eligible(promoter="promoter")
    code = world.project()["code"]

    visit(promoter, f"project/{code}")
    promoter.locator(".blockers li", has_text="bill of quantities").get_by_role("link").click()
    item = {"Product": "CLT", "Element": "Structure", "Volume": "1000", "Service life": "50"}
    type_in(promoter, item | {"Data level": "B · batch statement", "Stored": "1000", "Emissions": "300"})
    expect(review(promoter)).to_contain_text("Data level: B")
    confirm(promoter)
    expect(promoter.locator("tbody tr").last).to_have_text("Credits5670")  # §4.6's example, and nothing installed
    visit(promoter, f"act/estimate/{code}")
    expect(promoter.get_by_label("Volume")).to_have_value("1000")

    visit(promoter, f"details/{code}/buildings")
    promoter.get_by_role("button", name="Add a building").click()
    type_in(promoter, {"Use": "Educational", "Name": "Aulas: 1 + 2", "Contact": "Ana, 600 000 000"})
    promoter.locator(".rows").get_by_label("Built area").fill("420,5")
    sign_act(promoter)
    building = {"floor_area_m2": "420.5", "use": "educational", "name": "Aulas: 1 + 2"}
    assert world.project()["details"]["buildings"] == [building]
    visit(promoter, f"details/{code}/buildings")
    promoter.locator(".rows").get_by_role("button", name="Remove").click()
    assert json.loads(review(promoter).locator("pre").text_content())["data"] == {"project": code, "buildings": []}
    confirm(promoter)
    act(promoter, f"act/co_benefits/{code}", {"Notices sent": "3"}, s4_evidence="Dear owner")
    expect(promoter.locator(".criteria li", has_text="S4").locator(".badge")).to_have_text("Met")

    visit(admin, f"project/{code}")
    expect(admin.locator(".doors")).not_to_contain_text("Register the project")
    visit(admin, f"act/registration/{code}")
    expect(admin.locator("main")).to_contain_text("No conforming validation covers")
    expect(admin.locator("main form")).to_have_count(0)
    visit(verifier, f"verify/{code}")
    answer_checklist(verifier)
    sign_act(verifier)
    visit(admin, "projects")
    admin.locator("a.card", has_text="Validated, ready to register").click()
    admin.get_by_role("link", name="Register the project").first.click()
    type_in(admin, {"Official code": "XG-1"})
    sign_act(admin)
    assert (world.project()["status"], world.project()["platform_code"]) == ("in_development", "XG-1")

    visit(promoter, f"act/public_report/{code}")
    read = download(promoter, "Read the report")
    sign_act(promoter)
    with Client(server) as anyone:
        assert read.startswith(b"%PDF") and anyone.attachment(world.project()["reports"][0]["files"][0]).content == read
    visit(admin, f"act/lapse/{code}")
    review(admin).locator("button.sign").click()
    expect(admin.locator("main")).to_contain_text("Monitoring has not ended")
    act(promoter, f"act/withdrawal/{code}", {"Reason": "Not built"})
    assert world.project()["status"] == "cancelled"
    assert "600 000 000" not in (world.export() / "entries.jsonl").read_text()


def test_late_evidence_mends_a_blocker_and_is_hashed_in_the_browser(phone, world):
    world.accredit()
    felled = world.add(chain(harvest={"fuel_l": 1}))[0]
    world.make_eligible()
    promoter, verifier, code = phone("all"), phone("verifier", service_workers="block"), world.project()["code"]
    visit(promoter, f"project/{code}")
    promoter.locator(".blockers li", has_text=f"Harvest · P · entry {felled}").get_by_role("link").click()
    attach(promoter, evidence="The fuel invoice")
    sign_act(promoter)
    assert world.project()["blockers"] == []

    visit(verifier, f"project/{code}/timber/{felled}")
    verifier.get_by_role("button", name="Open and check").click()
    expect(verifier.locator(".attachments")).to_contain_text("hash matches")
    assert download(verifier, "Save") == b"The fuel invoice"
    verifier.route("**/attachments/*", lambda route: route.fulfill(response=route.fetch(), body="The fuel invoicE"))
    verifier.get_by_role("button", name="Open and check").click()
    expect(verifier.locator(".attachments")).to_contain_text("its hash differs")
    expect(verifier.get_by_role("button", name="Save")).to_have_count(0)

    visit(promoter, f"project/{code}/timber/{felled}")
    promoter.get_by_role("button", name="Open and check").click()
    promoter.get_by_role("link", name="Erase").click()
    type_in(promoter, {"Reason": "It names a person"})
    sign_act(promoter)
    visit(promoter, f"project/{code}/timber/{felled}")
    promoter.get_by_role("button", name="Open and check").click()
    expect(promoter.locator(".attachments")).to_contain_text("It is not in the ledger")


def test_sixty_loads_are_one_node_and_the_keyboard_reaches_each(phone, world):
    world.accredit()
    loads = [f"L{number}" for number in range(60)]
    world.add(
        [
            *(harvest("M", volume_m3=120), harvest("N")),
            *(transport(load, "M:2") for load in loads),
            drying("D", " + ".join([*loads, "N"]), density_kg_m3=560, moisture_pct=12),
            *(delivery("D"), installation("D")),
        ]
    )
    page = phone("verifier", **DESK)
    visit(page, f"project/{world.project()['code']}/timber")
    expect(page.locator(".graph .node")).to_have_count(6)
    expect(page.locator(".graph .link")).to_have_count(6)  # N's passes a row
    page.locator(".graph [tabindex='0']").focus()
    for key in ("ArrowUp", "ArrowUp", "ArrowUp"):
        page.keyboard.press(key)
    expect(page.get_by_role("button", name="60 × Transport, 120 m³")).to_be_focused()
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator(".chosen details[open]")).to_contain_text("Transport · L0")
    expect(page.locator(".chosen details[open]")).to_contain_text("A2 added")
    page.get_by_role("button", name="Show more (10 left)").click()
    expect(page.locator(".chosen summary")).to_have_count(60)
    assert_accessible(page)


def test_a_figure_opens_into_its_events_and_the_downloads_arrive(phone, world):
    world.accredit()
    world.add(chain())
    page, code = phone("verifier", **DESK), world.project()["code"]
    visit(page, f"project/{code}/figures")
    modules = page.locator("tr:has(meter) .num").all_inner_texts()
    emitted = page.locator("tr", has=page.get_by_role("link", name="Emissions")).locator("td").inner_text()
    assert len(modules) == 5
    assert abs(sum(Decimal(each.split()[0]) for each in modules) - Decimal(emitted.split()[0])) <= Decimal("0.003")
    page.get_by_role("link", name="A3").click()
    page.locator(".fold summary", has_text="Drying").click()
    expect(page.locator(".fold[open]")).to_contain_text("2500 kWh × 0.13 / 50 m³ × 0.7 FA")
    expect(page.locator(".fold[open]")).to_contain_text("0.13 kg CO₂e/kWh")

    for path, names in ((f"project/{code}/documents", 11), ("projects", 10)):
        visit(page, path)
        offers = page.locator(".offers button").evaluate_all("all => all.map(each => each.ariaLabel)")
        files = {offer: download(page, offer) for offer in offers}
        magic = {"pdf": b"%PDF", "xlsx": b"PK", "zip": b"PK", "csv": b"\xef\xbb\xbf", "geojson": b"{", "jsonld": b"{"}
        assert [offer for offer, file in files.items() if not file.startswith(magic[offer.split(".")[-1][:-1]])] == []
        assert len(files) >= names
    assert zipfile.ZipFile(io.BytesIO(files["The whole log (.zip)"])).read("entries.jsonl").count(b"\n") == world.size

    act(
        page,
        f"quality/{world.batch('P')['code']}",
        {"Process": "Harvest", "Precision": "5 · Poor", "Reason": "A guess"},
    )
    expect(page.locator("tr", has_text="verifier: A guess").locator("td").nth(5)).to_have_text("5")


def test_the_registry_changes_roles_and_ends_keys_and_accreditations(phone, world):
    world.accredit()
    admin, mill = phone(REGISTRY), phone("mill")
    visit(admin, "parties")
    type_in(admin, {"Search": "VERIF"})
    admin.locator("tbody a").click()
    admin.get_by_role("button", name="Withdraw the accreditation").click()
    confirm(admin)
    expect(admin.locator(".title")).to_contain_text("Not accredited")

    visit(admin, f"register/{world.code(REGISTRY)}")
    admin.get_by_label("Registry", exact=True).uncheck()
    review(admin).locator("button.sign").click()
    expect(admin.locator("main")).to_contain_text("cannot give up its own role")
    visit(admin, f"register/{world.code('mill')}")
    admin.get_by_label("Buyer").check()
    sign_act(admin)
    mill.reload()
    expect(mill.locator("#dock")).to_contain_text("Credits")

    act(admin, f"key/{world.code('mill')}", {"Public key": world.home.new_key().public, "Name": "ERP"})
    admin.get_by_role("button", name="Revoke").nth(1).click()
    confirm(admin)
    mill.reload()
    expect(mill.locator("main")).to_contain_text(catalogue("app", "en")["revoked.title"])


def test_an_act_refused_after_its_screen_was_left_is_mended_from_the_outbox(phone, world):
    page = phone("promoter")
    visit(page, "details")
    type_in(page, {"Name": "ESCOLA", "Full title": "Unha escola de madeira"})
    page.context.set_offline(True)
    review(page).locator("button.sign").click()
    page.locator("main").get_by_role("link", name="Outbox").click()
    world.add([{"type": "project", "date": "2025-01-20", "project": "ESCOLA"}], "promoter")
    page.context.set_offline(False)
    page.get_by_role("link", name="Mend").click()
    expect(page.locator("main")).to_contain_text("That is already in use")
    type_in(page, {"Name": "ESCOLA NOVA"})
    sign_act(page)
    assert world.project("ESCOLA NOVA")["details"] == {"title": "Unha escola de madeira"}
    expect(page.locator("#dock .count")).to_have_count(0)


def test_a_lots_screen_gives_its_statement_and_erases_private_details(phone, world):
    world.add(chain(transport={"plate": "1234 BCD"}))
    page, lot = phone("all"), world.batch("P")
    visit(page, f"b/{lot['code']}")
    assert download(page, "Batch Impact Statement").startswith(b"%PDF")
    page.get_by_role("link", name="Erase private details").click()
    type_in(page, {"Reason": "The driver asked"})
    sign_act(page)
    with world.ledger.read() as snapshot:
        assert snapshot.attachment(lot["events"][1]["data"]["private"]) is None


def test_a_party_cannot_open_what_is_anothers(phone, world):
    world.accredit()
    world.add(chain(transport={"plate": "1234 BCD"}))
    code, owner = world.project()["code"], world.code("all")
    private = world.batch("P")["events"][1]["data"]["private"]
    page = phone("promoter")
    visit(page, "projects")
    expect(page.locator("main")).to_contain_text("You have no projects yet")
    theirs = (f"project/{code}/timber", f"details/{code}/site", f"act/reversal/{code}", f"account/{owner}")
    for path in theirs:
        page.evaluate("path => { document.querySelector('main').replaceChildren(); location.hash = path }", f"#/{path}")
        expect(page.locator("main")).to_contain_text("Your company may not see this")
    for path in ("parties", f"verify/{code}", f"holder/{owner}"):
        visit(page, path)
        expect(page.locator("h1")).to_have_text("Projects")
    ask = """([path, query]) => import('/app/api.js')
        .then(api => api.download(path, query)).then(() => 'shown', error => error.message)"""
    for path in (f"/attachments/{private}", f"/projects/{code}/lineage", f"/accounts/{owner}/movements", "/export"):
        assert page.evaluate(ask, [path, None]) == "forbidden"
    assert page.evaluate(ask, ["/stock", {"holder": owner}]) == "forbidden"
    assert phone("verifier").evaluate(ask, [f"/attachments/{private}", None]) == "shown"


@pytest.mark.parametrize(("locale", "size"), [("gl-ES", {}), ("es-ES", DESK)])
def test_every_screen_is_accessible_and_translated_and_markup_stays_text(phone, world, locale, size):
    world.add([{"type": "project", "date": "2025-01-20", "project": "PAPEL", "title": MARKUP}])
    bill = f"clt:structure:10:50:C:770:182:{MARKUP}:{MARKUP}"
    world.add([{"type": "estimate", "date": "2025-01-20", "project": "PAPEL", "items": bill}])
    entries = world.add(chain(MARKUP, harvest={"note": MARKUP, "place": MARKUP, "evidence": "photo.txt"}))
    world.correct(entries[1], distance_km=41, reason=MARKUP)
    world.make_eligible(place=MARKUP, risks=f"legal:low:{MARKUP}", buildings=f"10:health:{MARKUP}", monitoring=MARKUP)
    world.verify(summary=MARKUP, non_conformities=f"minor:{MARKUP}")
    about = {"date": "2025-10-01", "project": "ESCOLA"}
    world.add([about | {"type": "corrective_plan", "evidence": "plan.txt"}])  # or the credits would be frozen
    world.add([about | {"type": "retirement", "credits": 1, "beneficiary": MARKUP}])
    world.add([about | {"type": "reversal", "losses": f"{entries[-1]}:1", "cause": MARKUP, "intentional": "no"}])
    code, paper, lot = world.project()["code"], world.project("PAPEL")["code"], world.batch(MARKUP)["code"]
    party, checker = world.code("all"), world.code("verifier")
    world.add([about | {"type": "project", "name": MARKUP}])
    browsers = {name: phone(name, locale=locale, **size) for name in ("verifier", REGISTRY)}
    world.add([{"type": "party", "date": "2025-10-01", "party": party, "name": f"{MARKUP}!"}], REGISTRY)
    tabs = ("overview", "details", "figures", "figures/net", "timber", "checks", "documents")
    acts = ("co_benefits", "corrective_plan", "public_report", "reversal", "withdrawal")
    screens = {
        party: [
            *("projects", "details", f"project/{paper}", f"project/{paper}/details", f"act/estimate/{paper}"),
            *(f"project/{code}/{tab}" for tab in tabs),
            *(f"details/{code}/{part}" for part in ("buildings", "declarations", "monitoring", "works")),
            *(f"act/{name}/{code}" for name in acts),
            *(f"answer/{code}/{entries[0]}", f"erase/{'0' * 64}", "account"),
            *(f"spend/{name}/{code}" for name in ("transfer", "cancellation", "repayment", "retirement")),
        ],
        "verifier": ["projects", f"quality/{lot}", f"verify/{paper}", f"verify/{code}"],
        REGISTRY: [
            *("parties", f"party/{checker}", f"register/{party}", f"accredit/{checker}", f"key/{party}"),
            *(f"holder/{party}", f"act/registration/{paper}", f"act/lapse/{code}"),
        ],
    }
    browsers[party] = phone(party, locale=locale, **size)

    def look(page, where):
        assert_accessible(page)
        assert page.evaluate("[window.hacked, document.querySelector('img[src=x]')]") == [None, None], where
        words = page.locator("h1, h2, h3, dt, label, legend, button, a, thead th, option, .badge").all_inner_texts()
        assert [word for word in words if re.match(r"[a-z0-9]+[._][a-z]", word)] == [], where  # a key, not its words

    for name, paths in screens.items():
        for path in paths:
            visit(browsers[name], path)
            look(browsers[name], path)
    page = browsers[party]
    page.locator("form input").nth(0).fill("1")
    page.locator("form input").nth(1).fill(MARKUP)
    expect(review(page).locator(".says")).to_contain_text(MARKUP)
    look(page, "the confirmation")
    browsers["verifier"].locator(".checklist button.quiet:not(.file)").first.click()
    expect(browsers["verifier"].locator("dialog h2")).to_contain_text(MARKUP)
    look(browsers["verifier"], "an event")


def test_one_browser_enters_the_demo_as_several_companies(new_page, world, server):
    links = entry_links(world.home, world.ledger, int(server.rpartition(":")[2]))
    page = new_page(allow=NETWORK_NOISE)
    for party, home in ((f"{REGISTRY} (registry)", "Projects"), ("buyer (buyer)", "Credit account")):
        expect(enrol(page, links[party]).locator("h1")).to_have_text(home)
        expect(page.locator(".eyebrow")).to_have_text(party.partition(" (")[0])
    assert len(links) == 9
