"""The app's other screens, its words, and how every screen looks."""

import json
import os
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from cerna.api.pages.app import app_files
from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.language.words import LANGUAGES
from tests.support.browser import assert_accessible
from tests.support.paths import public_data
from tests.support.phones import NETWORK_NOISE, enrol, expect_states, invitation, phone, sign, sync, type_in, visit
from tests.support.rows import chain, harvest, processing, transport, write_sheet

__all__ = ["phone"]


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_word_and_every_timber_field_is_translated(language):
    files = app_files()
    words = json.loads(files[f"words/{language}.json"])
    scripts = "".join(content.decode() for name, content in files.items() if name.endswith(".js"))
    used = {*re.findall(r'\bt\("([\w.]+)"', scripts)}
    used |= {f"problem.{code}" for code in re.findall(r'\b(?:refusal|no)\("(\w+)"', scripts)}
    assert len(used) > 100
    assert used - words.keys() == set()
    types = json.loads(files["forms.json"])["types"].values()
    fields = {name for each in types if each["timber"] for name in each["fields"]} - {"private"}
    assert [name for name in fields if not {f"field.{name}", f"findings.field.{name}"} & words.keys()] == []


def test_an_installer_logs_into_a_project_that_names_it(phone, world):
    world.add(chain(delivery={"to": "installer"}, installation=None))
    project = {
        "type": "project",
        "date": "2025-06-01",
        "name": "ESCOLA",
        "project": "ESCOLA",
        "installers": "installer",
    }
    world.add([project], "promoter")
    page = phone("installer")
    visit(page, f"b/{world.batch('P')['code']}")
    page.get_by_role("link", name="Install", exact=True).click()
    amounts = {"Volume installed": "48", "Site loss": "2,5", "Diesel": "95", "Electricity": "950", "Waste ": "0"}
    type_in(page, {"Element": "Structure", "Service life": "50", **amounts})
    page.locator("button.sign").click()
    expect(page.locator(".error:not(:empty)")).to_have_text("Only 50 m³ is left of this lot.")
    type_in(page, {"Volume installed": "47,5"})
    sign(page)
    expect_states(page, "Recorded")
    assert len(world.project()["installations"]) == 1


def test_a_mill_saws_part_of_a_lot_then_backs_the_event_and_voids_it(phone, world):
    world.add([harvest("A")])
    page = phone("all")
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("link", name="A On course").click()
    expect(page.locator("h1")).to_have_text("A")
    page.get_by_role("link", name="Saw", exact=True).click()
    type_in(page, {"Volume in": "40", "Product": "Sawn timber", "Electricity": "900"})
    page.locator(".output [data-name=volume_m3] input").first.fill("21,5")
    page.locator(".output [data-name=lot] input").first.fill("B")
    sign(page)
    expect_states(page, "Recorded")
    assert [world.batch(lot)["left_m3"] for lot in "AB"] == ["60.000", "21.500"]
    code = world.batch("B")["code"]

    visit(page, f"b/{code}")
    page.get_by_role("link", name="Add evidence").first.click()
    page.locator("input[name=evidence]").set_input_files({"name": "m.txt", "mimeType": "text/plain", "buffer": b"900"})
    sign(page)
    expect_states(page, "Recorded", "Recorded")
    assert len(world.batch("B")["events"][-1]["evidence"]) == 1

    visit(page, f"b/{code}")
    page.get_by_role("link", name="Correct").first.click()
    type_in(page, {"What was wrong": "Another lot was sawn"})
    page.get_by_role("button", name="void it").click()
    expect_states(page, "Recorded", "Recorded", "Recorded")
    assert world.batch("A")["left_m3"] == "100.000"


def test_a_harvester_file_and_plots_fill_a_harvest(phone, world):
    page = phone("forester")
    visit(page, "log/harvest")
    page.locator("input[name=plots]").set_input_files(public_data("eudr/problematic_self_intersection_large.geojson"))
    expect(page.locator(".error:not(:empty)")).to_be_visible()
    page.locator("input[name=plots]").set_input_files(public_data("eudr/ec-type1.geojson"))
    machine_file = public_data("stanford2010/HPR_V0300_TimberMaticH_020125_20210211.hpr")
    page.locator("input[name=document]").set_input_files(machine_file)
    choice = page.locator(".alert.good button").first
    volume = choice.text_content().split("· ")[1].split()[0]
    choice.click()
    type_in(page, {"Lot name": "A", "Species": "Picea abies", "Diesel": "10", "Lubricants": "1"})
    sign(page)
    expect_states(page, "Recorded")
    data = world.batch("A")["events"][0]["data"]
    assert (data["volume_m3"], len(data["evidence"]), "plots" in data) == (volume, 1, True)


def test_an_epd_fills_a_declaration(phone, world):
    page = phone("installer")
    visit(page, "log/declaration")
    page.locator("input[name=document]").set_input_files(public_data("epd/solid-wood-panel_A2_8be9edb5.json"))
    expect(page.locator(".alert.good")).to_be_visible()
    bought = {"Lot name": "A", "Volume": "3", "Supplier$": "Taboleiros Exemplo", "Supplier.s lot": "77"}
    type_in(page, bought | {"Supplier.s tax": "PT123456789", "Product$": "CLT", "Date": "2025-03-03"})
    sign(page)
    expect_states(page, "Recorded")
    assert world.batch("A")["document"] in ("product_epd", "sector_epd")


def test_the_camera_opens_a_label_and_labels_are_printed(phone, world):
    world.add([harvest("A")], "forester")
    page, code = phone("forester"), world.batch("A")["code"]
    # Desktop Chromium has neither a camera nor a BarcodeDetector, so both are stood in for.
    page.evaluate(
        """address => {
            const canvas = document.createElement("canvas");
            setInterval(() => canvas.getContext("2d").fillRect(0, 0, 9, 9), 50);
            navigator.mediaDevices.getUserMedia = async () => (window.stream = canvas.captureStream());
            window.BarcodeDetector = class { detect = async () => [{ rawValue: "other" }, { rawValue: address }] };
        }""",
        f"https://madeira.example/b/{code}",
    )
    visit(page, "scan")
    page.get_by_role("button", name="Open the camera").click()
    page.get_by_role("link", name="Labels").click()
    assert page.evaluate("stream.getTracks()[0].readyState") == "ended"
    type_in(page, {"Paper": "A4 sheet of 8"})
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the PDF").click()
    assert Path(download.value.path()).read_bytes().startswith(b"%PDF")


def test_without_https_the_app_says_so_and_the_language_can_be_changed(page, server):
    page.add_init_script("Object.defineProperty(window, 'isSecureContext', { value: false })")
    page.goto(f"{server}/app")
    expect(page.locator("h1")).to_have_text("Phones need HTTPS")
    page.get_by_role("link", name="Español").click()
    expect(page.locator("h1")).to_have_text("Hace falta HTTPS")


def test_every_screen_is_accessible_in_galician(new_page, cerna, server, world, tmp_path):
    """Set CERNA_SCREENSHOTS to a folder to keep a picture of each."""
    names = {"all": "Serradoiro Exemplo", "forester": "Montes Ficticios", "haulier": "Portes de Mostra"}
    names["mill"] = "Táboas de Proba"
    world.add([harvest("MONTE-7", volume_m3=320), harvest("SOUTO-2", species="Castanea sativa")], "forester")
    world.add([{"type": "mandate", "date": "2025-03-01", "haulier": each} for each in ("haulier", "all")], "forester")
    loads = [("M7-01", 100, 98), ("M7-02", "26.5", "24.36")]
    world.add([transport(lot, f"MONTE-7:{m3}", mass_t=t, to="all", ref=f"A-{lot}") for lot, m3, t in loads], "haulier")
    world.add([processing("TÁBOA-31", "M7-01:60", volume_m3="31.2"), processing("VIGA-12", "M7-01", volume_m3="18.75")])
    world.add(
        [{"type": "party", "date": "2025-03-01", "party": old, "name": new} for old, new in names.items()], REGISTRY
    )
    stack, load, boards = (world.batch(lot)["code"] for lot in ("MONTE-7", "M7-02", "TÁBOA-31"))
    page = new_page(allow=NETWORK_NOISE, locale="gl-ES", device_scale_factor=1.5)

    def look(name):
        assert_accessible(page)
        assert not re.search(r"undefined|null|\[object|\b[a-z]+\.[a-z_]{4,}\b", page.locator("body").inner_text()), name
        if folder := os.environ.get("CERNA_SCREENSHOTS"):
            page.screenshot(path=Path(folder) / f"{name}.png")
            page.screenshot(path=Path(folder) / f"{name}-whole.png", full_page=True)

    page.goto(f"{server}/app")
    expect(page.locator("h1")).to_contain_text("Anota a madeira")
    look("welcome")
    link = invitation(cerna, server, names["all"])
    page.goto(link)
    expect(page.locator("h1")).to_contain_text("Dá de alta")
    look("join")
    enrol(page, link)
    entry = world.batch("TÁBOA-31")["events"][-1]["entry"]
    forms = [f"log/{name}/{boards}" for name in ("processing", "drying", "delivery", "installation", "regroup")]
    forms += [f"log/disposal/{boards}", f"log/crate_run/{boards}", "log/harvest", "log/declaration", f"receipt/{load}"]
    for path in ("stock", "scan", "company", "labels", *forms, f"correct/{boards}/{entry}"):
        visit(page, path)
        look(re.sub(r"/[0-9A-Z].*", "", path).replace("/", "-"))
    visit(page, f"b/{boards}")
    expect(page.locator(".timeline")).to_be_visible()
    look("lot")
    visit(page, "invite")
    page.locator("button.sign").click()
    expect(page.locator(".qr")).to_be_visible()
    look("invite")
    visit(page, "sheet")
    page.locator("input[name=sheet]").set_input_files(write_sheet(tmp_path / "marzo.csv", chain(installation=None)))
    expect(page.locator("button.sign")).to_be_visible()
    look("sheet")
    visit(page, "kiln")
    for place, (lot, output) in enumerate({"TÁBOA-31": "29,8", "VIGA-12": "18"}.items()):
        page.locator(".adder").select_option(world.batch(lot)["code"])
        page.locator(".beside button").nth(place).click()
        type_in(page.locator(".draw").nth(place), {"Volume que sae": output})
    type_in(page, {"Calor": "14000", "Fonte": "Biomasa", "Electricidade": "1250"})
    look("kiln")
    sign(page)
    expect_states(page, "Rexistrado")

    sync(page)
    page.context.set_offline(True)
    visit(page, "log/harvest")
    type_in(
        page, {"Nome do lote": "VIGA-12", "Especie": "Pinus radiata", "Volume": "80", "Gasóleo": "700", "Lubri": "9"}
    )
    sign(page)
    page.context.set_offline(False)
    expect_states(page, "Rexeitado", "Rexistrado")
    sync(page)
    page.context.set_offline(True)
    visit(page, f"log/transport/{stack}")
    type_in(
        page,
        {
            "Volume": "26",
            "Destinatario": names["mill"],
            "Distancia": "42,5",
            "Matrícula": "0000 BBB",
            "Medio": "Estrada",
        },
    )
    sign(page)
    look("outbox")
    visit(page, f"log/transport/{stack}")
    type_in(page, {"Volume": "25,4", "Peso": "24,36", "N.º": "A-1043"})
    look("load")
    visit(page, "mend/2")
    look("mend")
