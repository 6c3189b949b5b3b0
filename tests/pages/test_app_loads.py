"""A load that is corrected or logged twice, and what each party then sees."""

import os

import pytest
from playwright.sync_api import expect

from cerna.ledger.replay.records import Batch
from cerna.ledger.views.access import Reader
from cerna.ledger.views.departures import departures
from cerna.ledger.views.search import find_party
from tests.support.browser import assert_accessible
from tests.support.phones import TODAY, expect_states, phone, press_sign, sign, sync, type_in, visit
from tests.support.rows import harvest, transport
from tests.support.trips import issue, office, server

__all__ = ["phone", "server"]

MANDATE = {"type": "mandate", "date": "2025-03-04", "haulier": "haulier"}


def look(page, name):
    assert_accessible(page)
    if folder := os.environ.get("CERNA_SCREENSHOTS"):
        page.screenshot(path=f"{folder}/{name}.png", full_page=True)


def load(ticket, amount="26.4 t", **cells):
    return transport(f"CHAN-{ticket}", f"CHAN:{amount}", date=TODAY, ref=ticket, to="mill", **cells)


def open_correction(page, world, lot, entry):
    visit(page, f"correct/{world.batch(lot)['code']}/{entry}")
    type_in(page, {"What was wrong": "Miscopied"})


def open_details(page):
    page.locator("main details").evaluate_all("all => all.forEach(each => each.open = true)")


@pytest.fixture
def hauled(world):
    """The entry of the haulier's load: 26.4 t at 1.2 t/m³, which is 22 m³."""
    world.add([harvest("CHAN", estimated="yes"), MANDATE], "forester")
    return world.add([load("103", t_per_m3="1.2")], "haulier")[0]


def test_the_volume_and_the_trip_follow_a_corrected_weight(phone, world, hauled):
    issue(world, mass_t="26.4", ref="103", lots=[{"batch": "CHAN"}])
    page = phone("haulier")
    open_correction(page, world, "CHAN-103", hauled)
    expect(page.locator("main")).to_contain_text("the trip's document is amended too")
    type_in(page, {"Net weight": "24.6"})
    expect(page.get_by_label("Volume loaded")).to_have_value("20.5")
    look(page, "correct")
    type_in(page, {"Volume loaded": ""})
    sign(page)
    expect_states(page, "Recorded")
    sync(page)
    assert float(world.batch("CHAN-103")["volume_m3"]) == 20.5
    assert office(world, "haulier").trips("", 1)[0].details.mass_t == "24.6"

    visit(page, f"b/{world.batch('CHAN-103')['code']}")
    expect(page.locator(".earlier")).to_contain_text("Net weight: 26.4 t → 24.6 t")
    expect(page.locator("main")).to_contain_text("mill holds this lot now")
    look(page, "history")
    mill = phone("mill")
    expect(mill.locator("main .alert")).to_contain_text("Volume: 22 m³ → 20.5 m³")
    look(mill, "notice")


def test_a_changed_factor_never_keeps_the_old_volume(phone, world):
    felled, loaded = world.add(
        [harvest("CHAN", volume_m3="100 ob", bark_factor="0.8"), load("1", "30 st", m3_per_st="0.6")], "forester"
    )
    page = phone("forester")
    for lot, entry, name, factor, label, volume_m3 in (
        ("CHAN-1", loaded, "m3_per_st", "0.7", "Volume loaded", 21),
        ("CHAN", felled, "bark_factor", "0.9", "Volume under bark", 90),
    ):
        open_correction(page, world, lot, entry)
        open_details(page)
        page.locator(f"[data-name={name}] input").fill(factor)
        press_sign(page)
        expect(page.locator("main")).to_contain_text(f"it would now be about {volume_m3} m³")
        type_in(page, {label: str(volume_m3)})
        sign(page)
        sync(page)
        assert float(world.batch(lot)["volume_m3"]) == volume_m3


def test_the_forester_sees_the_hauliers_load_and_is_warned_of_logging_it_again(phone, world, hauled):
    page, code = phone("forester"), world.batch("CHAN")["code"]
    visit(page, f"log/transport/{code}")
    type_in(page, {"Net weight": "26.4", "Ticket number": "103", "Distance": "40"})
    press_sign(page)
    expect(page.locator(".warnings")).to_contain_text("This load seems to be logged already")
    expect(page.locator(".warnings")).to_contain_text("You chose no receiver")
    look(page, "repeated")
    type_in(page, {"Ticket number": "104", "Receiver": "mill"})
    press_sign(page)
    expect_states(page, "Recorded")

    world.add([{"type": "felling_end", "date": TODAY, "lot": "CHAN"}], "forester")
    sync(page)
    visit(page, f"b/{code}")
    expect(page.locator(".earlier")).to_have_text("Felling ended. It was first logged as 100 m³.")
    expect(page.locator("main")).to_contain_text("takes no more loads")
    expect(page.locator(".loads b")).to_have_text(["CHAN-104", "CHAN-103"])
    look(page, "harvest")
    page.get_by_role("link", name="CHAN-103").click()
    expect(page.locator("h1")).to_have_text("CHAN-103")


def test_each_reader_gets_only_the_loads_that_concern_it(world, hauled):
    world.add([load("104"), MANDATE | {"haulier": "all"}], "forester")
    code = world.batch("CHAN")["code"]

    def listed(name):
        with world.ledger.read() as snapshot:
            state = snapshot.state
            items = departures(state, state.need(Batch, code), Reader(find_party(state, name)))["items"]
        return [(each["ref"], each["lot"], each["to"], bool(each["batch"])) for each in items]

    in_full = [("104", "CHAN-104", "mill", True), ("103", "CHAN-103", "mill", True)]
    assert listed("forester") == listed("mill") == in_full
    assert listed("haulier") == [("104", None, None, False), in_full[1]]
    assert listed("all") == [("104", None, None, False)]
    assert listed("installer") == []
