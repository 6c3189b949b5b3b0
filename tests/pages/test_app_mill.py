"""The mill's short forms off their easy path: bad input, mending, scanning and no signal."""

from playwright.sync_api import expect

from tests.support.phones import expect_states, phone, press_sign, sign, sync, type_in, visit
from tests.support.rows import drying, harvest, transport

__all__ = ["phone"]


def test_a_run_is_checked_mended_and_built_on_with_no_signal(phone, world):
    felled = [harvest("A"), harvest("B", certificate=None)]
    world.add([*felled, transport("B", yard="PARQUE"), transport("A", yard="PARQUE", date="2025-03-11")])
    page = phone("all")
    sync(page)
    page.context.set_offline(True)

    def saw(volume_in, *volumes):
        type_in(page, {"Volume in": volume_in})
        for place, volume in enumerate(volumes):
            page.locator(".output [data-name=volume_m3] input").nth(place).fill(volume)
        press_sign(page)

    visit(page, "saw")
    page.get_by_label("Pending the bill").first.check()
    saw("101", "50")
    expect(page.locator("[data-name=input_m3] .error")).to_contain_text("only 100 m³")
    saw("60", "50", "", "11")
    expect(page.locator("[data-name=outputs] > .error")).to_contain_text("No more can come out")
    type_in(page, {"From": "PARQUE · 200\xa0m³ · all mixed"})
    saw("160", "30", "", "11")
    expect(page.locator(".warnings")).to_contain_text("no FSC or PEFC")
    type_in(page, {"From": "PARQUE · 100\xa0m³ · counts for credits"})
    page.locator(".output [data-name=lot] input").first.fill("V")
    saw("60", "30", "", "11")
    expect_states(page, "Waiting")
    visit(page, "pack")
    type_in(page, {"Packs": "16", "Pieces": "24", "Thickness": "100", "Width": "200", "Length": "4000"})
    press_sign(page)
    expect(page.locator("[data-name=packs] .error")).to_contain_text("Only 30 m³")
    type_in(page, {"Packs": "2"})
    press_sign(page)
    page.wait_for_url("**#/labels/**")
    visit(page, "outbox")
    page.get_by_role("link", name="Change").first.click()
    saw("60", "31")
    page.wait_for_url("**#/outbox")
    page.context.set_offline(False)
    expect_states(page, "Recorded", "Recorded")
    assert [world.batch(lot)["left_m3"] for lot in ("A", "B", "V", "V-02")] == ["40.000", "100.000", "27.160", "1.920"]


def test_packs_are_scanned_onto_a_lorry_and_all_but_one_arrive(phone, world, server):
    size = {"pieces": 24, "thickness_mm": 100, "width_mm": 200, "length_mm": 4000}
    packing = {"type": "packing", "date": "2025-04-15", "from": "A", "lot": "PAQ", "packs": 4, **size}
    world.add([harvest("A"), transport("A"), drying("A"), packing])
    mill, site = phone("all"), phone("installer")
    sync(mill)
    visit(mill, "lots/delivery")
    for scanned in (server + world.label_path("PAQ-01"), "paq-02", "PAQ-02", world.batch("PAQ-04")["code"], "PAQ-99"):
        mill.get_by_role("searchbox").fill(scanned)
        mill.keyboard.press("Enter")
    expect(mill.locator("[data-name=lots]")).to_contain_text("That lot is not in this list")
    expect(mill.locator("[data-name=lots]")).to_contain_text("Ticked: 3 · 5.76 m³")
    type_in(mill, {"Ticket": "S-1", "Receiver": "installer", "Distance": "66", "Net weight": "3.1"})
    sign(mill)
    expect_states(mill, "Recorded")
    sync(site)
    visit(site, f"receipt/{world.batch('PAQ-01')['code']}")
    site.get_by_label("PAQ-04").uncheck()
    sign(site)
    expect_states(site, "Recorded")
    legs = [world.batch(f"PAQ-0{number}")["events"][-1] for number in (1, 2, 4)]
    assert sorted(leg["data"]["mass_t"] for leg in legs) == ["1.033333", "1.033333", "1.033334"]
    assert [bool(leg["received_on"]) for leg in legs] == [True, True, False]


def test_loads_are_estimated_by_the_companys_factor_or_over_bark_and_mended_as_typed(phone, world):
    world.add([harvest("A")], "forester")
    forester, mill = phone("forester"), phone("mill")
    stack = f"log/transport/{world.batch('A')['code']}"
    sync(forester)
    forester.context.set_offline(True)
    visit(forester, "load-factor")
    type_in(forester, {"Tonnes per": "1.1"})
    sign(forester)
    visit(forester, stack)
    type_in(forester, {"Ticket number": "1", "Receiver": "mill", "Distance": "40"})
    press_sign(forester)
    expect(forester.locator("[data-name=volume_m3] .error")).to_have_text("Give the volume or the weight.")
    type_in(forester, {"Net weight": "32.6"})
    sign(forester)
    forester.get_by_role("link", name="Change").last.click()
    expect(forester.get_by_label("Volume loaded")).to_have_value("")
    type_in(forester, {"Net weight": "23.6"})
    sign(forester)
    visit(forester, stack)
    forester.get_by_text("Usual details").click()
    type_in(forester, {"The volume is measured": "m³ over bark", "Volume loaded": "20.5", "Ticket number": "2"})
    press_sign(forester)
    expect(forester.locator("[data-name=bark_factor] .error")).to_have_text("This is needed.")
    type_in(forester, {"m³ under bark per": "0.875"})
    sign(forester)
    forester.context.set_offline(False)
    expect_states(forester, "Recorded", "Recorded", "Recorded")
    assert [world.batch(lot)["left_m3"] for lot in ("A-1", "A-2")] == ["21.454", "17.937"]
    sync(mill)
    visit(mill, f"receipt/{world.batch('A-1')['code']}")
    type_in(mill, {"Measured volume": "22"})
    sign(mill)
    expect_states(mill, "Recorded")
    assert world.batch("A-1")["left_m3"] == "22.000"
