"""Correcting a sawing with several outputs in the app, and what the outbox says afterwards."""

import pytest
from playwright.sync_api import expect

from tests.support.phones import expect_states, phone, press_sign, sign, sync, type_in, visit
from tests.support.rows import drying, harvest, transport

__all__ = ["phone"]

SAWING = {"type": "processing", "date": "2025-04-14", "from": "A:60", "electricity_kwh": 1500}
LOTS = ("V", "P", "E", "(V)")


@pytest.fixture
def mill(phone, world):
    world.add([harvest("A"), transport("A"), SAWING | {"outputs": "V:sawn:30 + P:packaging:6 + E:chips:10"}])
    page = phone("all")
    page.on("dialog", lambda dialog: dialog.accept())
    return page


def correct(page, world, lot):
    visit(page, f"b/{world.batch(lot)['code']}")
    page.get_by_role("link", name="Correct", exact=True).first.click()
    page.locator("[data-name=why] input").fill("Mistyped")


def run_totals(world):
    data = world.batch("(V)")["events"][-1]["data"]
    return data["volume_m3"], data.get("byproduct_m3")


def test_a_runs_totals_follow_a_corrected_output(mill, world):
    for count, (lot, answers, totals) in enumerate(
        [
            ("V", {"Volume": "33"}, ("39", "10")),
            ("V", {"Volume": "28"}, ("34", "10")),
            ("E", {"Volume": "12"}, ("34", "12")),
            ("P", {"Volume": "7", "Product": "Chips"}, ("28", "19")),
            ("P", {"Volume": "5", "Product": "Sawn timber"}, ("33", "12")),
        ],
        1,
    ):
        correct(mill, world, lot)
        type_in(mill, answers)
        sign(mill)
        expect_states(mill, *["Recorded"] * count)
        assert run_totals(world) == totals
    assert [world.batch(lot)["left_m3"] for lot in LOTS] == ["28.000", "5.000", "12.000", "0.000"]

    size = world.size
    correct(mill, world, "V")
    type_in(mill, {"Volume": "44"})  # with the others, 61 m³ out of 60
    press_sign(mill)
    expect(mill.locator("main :is(.error, .alert):visible").first).to_contain_text("come out")
    assert world.size == size


def test_a_voided_output_leaves_nothing_in_its_run(mill, world):
    for count, lot in enumerate(("E", "P"), 1):
        correct(mill, world, lot)
        mill.get_by_role("button", name="void it").click()
        expect_states(mill, *["Recorded"] * count)
    assert (run_totals(world), world.batch("(V)")["left_m3"]) == (("30", None), "0.000")
    correct(mill, world, "V")
    mill.get_by_role("button", name="void it").click()
    expect(mill.locator("main .alert")).to_contain_text("only product")


def test_outputs_follow_their_runs_date(mill, world):
    visit(mill, f"b/{world.batch('(V)')['code']}")
    expect(mill.locator("main")).to_contain_text("This is the sawing itself")
    for count, date in enumerate(("2025-04-16", "2025-04-12"), 1):
        correct(mill, world, "(V)")
        expect(mill.get_by_role("link", name="V · 30 m³")).to_be_visible()
        type_in(mill, {"Date": date})
        sign(mill)
        expect_states(mill, *["Recorded"] * count)
        assert {world.batch(lot)["date"] for lot in LOTS} == {date}


def test_a_run_is_voided_with_its_outputs_and_the_outbox_says_so(phone, world):
    world.add([harvest("A"), transport("A")])
    page = phone("all")
    page.on("dialog", lambda dialog: dialog.accept())
    visit(page, "saw")
    type_in(page, {"Volume in": "60"})
    for place, volume_m3 in enumerate(("30", "6", "10")):
        page.locator(".output [data-name=volume_m3] input").nth(place).fill(volume_m3)
    page.get_by_label("Pending the bill").first.check()
    sign(page)
    expect_states(page, "Recorded")
    expect(page.locator(".event")).not_to_contain_text("bill")  # which would outlast the bill
    page.locator(".event .lots a").first.click()
    expect(page.locator(".timeline")).to_be_visible()
    page.get_by_role("link", name="Correct", exact=True).first.click()
    page.get_by_role("link", name="Correct what went in").click()
    expect(page.locator("main")).to_contain_text("choose the output")
    page.locator("[data-name=why] input").fill("Logged twice")
    page.get_by_role("button", name="void it").click()
    expect(page.locator(".event").last.locator(".badge")).to_have_text(["Recorded", "Voided"])
    assert world.batch("A")["left_m3"] == "100.000"

    sync(page)
    visit(page, "saw")
    expect(page.get_by_label("Pending the bill").first).to_be_checked()
    expect(page.get_by_text("Ticked as it was last time")).to_be_visible()


def test_a_lorrys_packs_give_each_notice_once(phone, world):
    size = {"pieces": 24, "thickness_mm": 100, "width_mm": 200, "length_mm": 4000}
    packing = {"type": "packing", "date": "2025-04-15", "from": "A", "lot": "PAQ", "packs": 4, **size}
    world.add([harvest("A"), transport("A"), drying("A"), packing])
    page = phone("all")
    visit(page, "lots/delivery")
    for number in range(1, 5):
        page.get_by_label(f"PAQ-{number:02}").check()
    type_in(page, {"Receiver": "installer", "Distance": "66"})
    sign(page)
    expect_states(page, "Recorded")
    notices = page.locator(".event .findings li").all_inner_texts()
    assert len(notices) == len(set(notices)) > 0
