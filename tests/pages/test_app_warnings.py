"""What the app says before a signature, and how it mends what a lot lacks."""

import pytest
from playwright.sync_api import expect

from tests.support.phones import expect_states, phone, press_sign, sign, sync, type_in, visit
from tests.support.rows import delivery, harvest, processing, transport

__all__ = ["phone"]

HARVEST = {"Lot name": "A", "Species": "Pinus pinaster", "Volume": "100", "Diesel": "1000", "Lubricants": "95"}
KILN = {"Volume in": "50", "Volume out": "50", "Heat.*kWh": "15000", "Heat source": "Biomass", "Electricity": "2000"}
PAPERS = {"FSC or PEFC": "PEFC/14-99-99999", "EUDR": "25ESAB12CD3456"}


def open_lot(page, world, lot):
    sync(page)
    visit(page, f"b/{world.batch(lot)['code']}")


@pytest.mark.parametrize("offline", [False, True])
def test_warnings_come_before_the_signature(phone, world, offline):
    page, size = phone("forester"), world.size
    sync(page)
    page.context.set_offline(offline)
    visit(page, "log/harvest")
    for typed, offered in {
        "PIÑEIRO do pais": ["Pinus pinaster"],
        "Pinus radiatta": ["Pinus radiata"],
        "p. sylvestris": ["Pinus sylvestris"],
        "eucalipto": ["Eucalyptus globulus", "Eucalyptus nitens"],
        "pinus PINASTER": [],
        "Betula alba": [],
    }.items():
        type_in(page, {"Species": typed})
        expect(page.locator(".offers button")).to_have_text(offered)
    type_in(page, HARVEST | {"Species": "Betula alba", "Diesel": "10000", "FSC or PEFC": "en trámite"})
    press_sign(page)
    warnings = page.locator(".warnings")
    for words in ("will not earn credits", "no FSC or PEFC", "no EUDR", "Betula alba is not", "100 L/m³"):
        expect(warnings).to_contain_text(words)
    expect(page.locator("#dock .count")).to_have_count(0)
    type_in(page, HARVEST | PAPERS)
    expect(warnings).to_be_empty()
    press_sign(page)
    page.context.set_offline(False)
    expect_states(page, "Recorded")
    assert world.size == size + 1


def test_each_gap_has_the_button_that_mends_it(phone, world):
    world.add([harvest("A", certificate=None), processing("A")])
    world.add([harvest("B", due_diligence=None), transport("B", to="all")], "forester")
    page = phone("all")
    open_lot(page, world, "B")
    expect(page.locator(".gap").get_by_role("button")).to_have_text(["Ask forester"])
    open_lot(page, world, "A")
    expect(page.locator(".standing")).to_have_text("Will not earn credits")
    expect(page.locator(".gap").get_by_role("link")).to_have_text(["Add the transport", "Correct", "Dry"])
    page.get_by_role("link", name="Add the transport").click()
    type_in(page, {"Distance": "40"})
    sign(page)
    open_lot(page, world, "A")
    page.locator(".gap").get_by_role("link", name="Correct").click()
    type_in(page, {"What was wrong": "The certificate came", "FSC or PEFC": "PEFC/14-99-99999"})
    sign(page)
    open_lot(page, world, "A")
    expect(page.locator(".standing")).to_have_text("To be dried")
    assert [event["type"] for event in world.batch("A")["events"]] == ["harvest", "transport", "processing"]


def test_a_late_event_is_offered_as_an_insertion(phone, world):
    world.add([harvest("A"), transport("A"), processing("A"), delivery("A")])
    page = phone("all")
    sync(page)
    visit(page, f"log/drying/{world.batch('A')['code']}")
    type_in(page, KILN | {"Date": "2025-05-01"})
    page.context.set_offline(True)
    press_sign(page)
    expect(page.locator("[data-name=date] .error")).to_contain_text("with signal you can put the event in its place")
    page.context.set_offline(False)
    press_sign(page)
    expect(page.locator(".warnings")).to_contain_text("before: Delivery · A · 19 May 2025")
    press_sign(page)
    expect_states(page, "Recorded")
    assert [event["type"] for event in world.batch("A")["events"]][-2:] == ["drying", "delivery"]
    assert world.batch("A")["level"] == "A"


def test_a_drying_that_was_missed_goes_before_the_packs_that_came_from_it(phone, world):
    size = {"pieces": 24, "thickness_mm": 100, "width_mm": 200, "length_mm": 4000}
    packing = {"type": "packing", "date": "2025-05-05", "from": "A", "lot": "PAQ", "packs": 3, **size}
    world.add([harvest("A"), transport("A"), processing("A"), packing])
    page = phone("all")
    sync(page)
    visit(page, f"log/drying/{world.batch('A')['code']}")
    type_in(page, KILN | {"Date": "2025-05-01"})
    press_sign(page)
    expect(page.locator(".warnings")).to_contain_text("before: Packing · PAQ-01 · 5 May 2025.The lot then had 50 m³")
    press_sign(page)
    expect_states(page, "Recorded")
    assert [gap["code"] for gap in world.batch("PAQ-03")["gaps"]] == ["no_delivery"]


def test_a_sheets_answers_are_saved_for_the_next_one(phone, world, cerna, tmp_path):
    def upload(lot, day):
        sheet = (
            f"Día;Parcela X;Especie;volume_m3;fuel_l;lubricant_kg;Cor\n{day}/03/2025;{lot};pinaster;100;900;80;red\n"
        )
        file = {"name": "cortas.csv", "mimeType": "text/csv", "buffer": sheet.encode()}
        page.locator("input[name=sheet]").set_input_files(file)

    (tmp_path / "office.toml").write_text(
        'ignore = ["Cor"]\n[columns]\n"Parcela X" = "lot"\n[fill]\ntype = "harvest"\n'
    )
    cerna("mapping", "save", "office", tmp_path / "office.toml")
    page = phone("forester")
    visit(page, "sheet")
    upload("A", 23)
    type_in(page, {"Parcela X": "Lot name", "Every row": "Harvest"})
    page.get_by_role("button", name="Continue").click()
    type_in(page, {"Save these": "Cortas"})
    sign(page)
    visit(page, "sheet")
    expect(page.get_by_label("Saved mapping")).to_have_value("own:Cortas")
    upload("B", 24)
    sign(page)
    visit(page, "sheet")
    type_in(page, {"Saved mapping": "office"})
    upload("C", 25)
    sign(page)
    expect_states(page, "Recorded", "Recorded", "Recorded")
    assert [world.batch(lot)["volume_m3"] for lot in "ABC"] == ["100.000"] * 3
