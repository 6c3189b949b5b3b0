import pytest

from cerna.ledger.replay.records import Notice
from tests.support.rows import calc, chain, disposal, harvest, regroup, transport
from tests.support.world import refused


def figures(world):
    return world.project()["installations"][0]["per_m3"]


@pytest.mark.parametrize(
    ("position", "kind", "cells"),
    [(0, "harvest", {"fuel_l": 1400}), (1, "transport", {"distance_km": 90}), (2, "drying", {"allocation": "0.8"})],
)
def test_a_replaced_event_gives_what_it_would_have_given_from_the_start(world, position, kind, cells):
    entries = world.add(chain())
    before = figures(world)
    world.correct(entries[position], **cells)
    assert before != figures(world) == calc(chain(**{kind: cells}))[0]["installations"][0]["per_m3"]
    assert world.audit().ok


def test_the_earlier_value_stays_visible(world):
    entries = world.add(chain())
    world.correct(entries[1], distance_km=90)
    assert world.batch("P")["events"][1]["corrections"][0]["before"] == {"distance_km": "40"}


def test_a_delivery_that_synced_after_its_installation_is_inserted(world):
    installed = world.add(chain(delivery=None))[-1]
    assert world.project()["credits"] == 0
    leg = {"distance_km": 100, "mass_t": 28, "loading": "full"}
    with refused("would_not_balance"):
        world.correct(installed, action="insert", event_type="delivery", date="2025-07-01", **leg)
    inserted = world.correct(installed, action="insert", event_type="delivery", date="2025-05-19", **leg)
    assert (world.project()["net_t"], world.project()["credits"]) == ("36.805", 31)
    world.correct(inserted, action="void")
    assert world.project()["credits"] == 0
    assert world.audit().ok


def test_a_correction_that_would_overdraw_is_refused(world):
    felled = world.add([harvest("P"), regroup("A", "P:60"), regroup("B", "P:30")])[0]
    for change in ({"volume_m3": 89}, {"action": "void"}, {"date": "2025-05-01"}):
        with refused("would_not_balance"):
            world.correct(felled, **change)
    world.correct(felled, volume_m3=90)
    assert world.batch("P")["left_m3"] == "0.000"


def test_volume_freed_behind_a_whole_batch_step_does_not_follow_it(world):
    felled, hauled = world.add([harvest("P"), transport("P")])
    world.correct(felled, volume_m3=110)
    assert (world.batch("P")["left_m3"], world.batch("P")["left_behind_m3"]) == ("100.000", "10.000")
    world.correct(hauled, input_m3=110)
    assert (world.batch("P")["left_m3"], world.batch("P")["left_behind_m3"]) == ("110.000", "0.000")


def test_voiding_a_draw_returns_its_volume_and_frees_its_name(world):
    drawn = world.add([harvest("P"), regroup("A", "P:60")])[1]
    code = world.batch("A")["code"]
    world.correct(drawn, action="void")
    assert world.batch(code)["voided"]
    with refused("voided"):
        world.add([disposal(code)])
    world.add([regroup("A", "P:100")])
    assert world.audit().ok


def test_a_draw_can_be_moved_to_another_source(world):
    drawn = world.add([harvest("P"), harvest("Q", species="Pinus radiata"), regroup("A", "P:60")])[2]
    world.correct(drawn, **{"from": "Q:50"})
    assert [world.batch(lot)["left_m3"] for lot in "PQA"] == ["100.000", "50.000", "50.000"]
    assert world.batch("A")["species"][0]["name"] == "Pinus radiata"
    assert world.audit().ok


def test_a_draw_cannot_be_moved_to_its_own_descendant_or_to_anothers_lot(world):
    world.add([harvest("THEIRS")], "forester")
    drawn = world.add([harvest("P"), regroup("A", "P:60"), regroup("B", "A:10")])[1]
    with refused("date_order"):
        world.correct(drawn, **{"from": "P:60 + B:10"})
    with refused("not_holder"):
        world.correct(drawn, **{"from": f"{world.batch('THEIRS')['code']}:60"})


def test_the_author_corrects_after_custody_has_passed_and_the_holder_is_told(world):
    felled, _ = world.add([harvest("P"), transport("P", to="mill")], "forester")
    with refused("not_author"):
        world.correct(felled, "mill", fuel_l=1)
    with refused("not_holder"):
        world.correct(
            felled + 1,
            "mill",
            action="insert",
            event_type="disposal",
            date="2025-03-04",
            volume_m3=1,
            disposal_reason="Stolen",
        )
    correction = world.correct(felled, "forester", fuel_l=1200)
    with world.ledger.read() as snapshot:
        assert [(each.party, each.correction) for each in snapshot.state.scan(Notice)] == [
            (world.code("mill"), correction)
        ]


def test_an_installation_moves_to_another_project(world):
    installed = world.add(chain())[-1]
    world.log("all", "project", "2025-06-01", project="OUTRA")
    world.correct(installed, project="OUTRA")
    assert [each["credits"] for each in world.audit().projects] == [0, 31]
