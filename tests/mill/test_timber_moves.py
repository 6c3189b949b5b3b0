"""Loads by weight, yards, outputs, packs, returns, fellings and gains."""

import pytest

from cerna.ledger.audit.bundle import audit_bundle
from cerna.ledger.home import Home
from cerna.ledger.views.search import find_batch
from cerna.ledger.views.stock import stock_item
from tests.support.mill import packing, run
from tests.support.rows import calc, chain, delivery, disposal, drying, harvest, installation, processing, transport
from tests.support.world import World, refused


def stock(world, lot):
    with world.ledger.read() as snapshot:
        return stock_item(snapshot.state, find_batch(snapshot.state, lot, None))


def left(world, *lots):
    return [stock(world, lot)["exact_m3"] for lot in lots]


def event(type_name, **cells):
    return {"type": type_name, "date": "2025-05-25", **cells}


@pytest.fixture
def packs(world):
    """P-01 to P-03, delivered to the installer on one note."""
    world.add([*chain("V", delivery=None, installation=None), packing("P", "V", 3)])
    return world.add([delivery(None, lots="P-01 + P-02 + P-03", to="installer", ref="A-7", mass_t=3)])


def test_the_factor_is_the_rows_then_the_companys_then_the_methodologys(world):
    world.add([harvest("M"), transport("A", "M:25 t"), event("load_factor", t_per_m3="0.9")])
    world.add(
        [transport("B", "M:25 t"), transport("C", "M:25t", t_per_m3="1.1"), transport("D", "M:2", t_per_m3="1.1")]
    )
    assert left(world, *"ABCD") == ["20.833", "27.777", "22.727", "2"]
    assert [stock(world, lot)["estimated"] for lot in "ABCD"] == [True, True, True, False]
    leg = world.batch("A")["events"][-1]
    assert leg["data"]["mass_t"] == "25"
    assert {"out_of_range", "green_moisture"}.isdisjoint(finding["code"] for finding in leg["findings"])


def test_steres_and_volumes_over_bark_need_their_factor(world):
    with refused("missing"):
        world.add([harvest("M", volume_m3="150 st")])
    world.add([harvest("M", volume_m3="150 st", m3_per_st="0.65"), transport("A", "M:25 ob", bark_factor="0.8")])
    assert left(world, "M", "A") == ["77.5", "20"]


def test_a_receipt_measures_an_estimated_load(world, cerna, tmp_path):
    world.add([harvest("M"), transport("A", "M:24 t", to="mill")], "forester")
    with refused("measure_too_far"):
        world.add([event("receipt", lot="A", volume_m3=220)], "mill")
    (receipt,) = world.add([event("receipt", lot="A", volume_m3=22, yard="PARQUE")], "mill")
    assert (left(world, "M", "A"), stock(world, "A")["estimated"]) == (["78", "22"], False)
    world.correct(receipt, "mill", volume_m3=21)
    world.add([run("V:sawn:10", from_yard="PARQUE", input_m3=21, date="2025-05-26")], "mill")
    assert left(world, "M", "A") == ["79", "0"]
    cerna("export", "--format", "bundle", "--lot", "V", "--out", tmp_path / "bundle.zip")
    assert audit_bundle(tmp_path / "bundle.zip", world.verifier_key).figures == world.batch("V")["per_m3"]
    assert world.audit().ok


def test_a_yard_gives_its_oldest_lots_and_keeps_the_two_kinds_apart(world):
    world.add([harvest("M"), harvest("BAD", certificate=None)])
    loads = (("C", "M", 12), ("A", "M", 10), ("B", "BAD", 11), ("NEXT", "M", 30))
    world.add([transport(lot, f"{stand}:10", date=f"2025-03-{day}", yard="Y") for lot, stand, day in loads])
    draw = processing("S", from_yard="Y", input_m3=15, volume_m3=7, date="2025-03-20")
    with refused("mixed_yard"):
        world.add([draw])
    with refused("empty_yard"):
        world.add([draw | {"input_m3": 21, "yard_draw": "counting"}])
    with refused("empty_yard"):
        world.add([draw | {"from_yard": "Elsewhere"}])
    world.add([draw | {"yard_draw": "counting"}])
    assert left(world, "A", "B", "C") == ["0", "10", "5"]
    world.add([draw | {"lot": "MIX", "yard_draw": "mixed"}])
    assert [gap["code"] for gap in world.batch("MIX")["gaps"]][-1] == "no_certificate"


def test_outputs_carry_the_same_figures_and_cannot_exceed_the_input(world):
    world.add([harvest("M"), transport("M")])
    size = world.size
    with refused("overdraw") as caught:
        world.add([run("V:sawn:30 + E:chips:31", "M:60")])
    assert (caught.value.problems[0].field, world.size) == ("outputs", size)
    world.add([run("V:sawn:20 + T:packaging:5 + E:chips:35", "M:60")])
    assert world.batch("V")["per_m3"] == world.batch("T")["per_m3"] == world.batch("E")["per_m3"]
    assert world.batch("V")["per_m3"]["a3"] == f"{2500 * 0.13 / 25 * 0.6:.3f}"


def test_chips_cannot_leave_a_run_under_a_products_name(world):
    world.add([harvest("M"), processing("RUN", "M", volume_m3=30, byproduct_m3=20)])
    with refused("overdraw"):
        world.add([event("output", lot="V", product="sawn", **{"from": "RUN:31"})])
    with refused("run_not_split"):
        world.add([drying("RUN", volume_m3=50)])


@pytest.mark.parametrize(("product", "reasons"), [("particleboard", []), ("sawn", ["ineligible_product"])])
def test_a_byproduct_counts_only_as_a_board(product, reasons):
    pressed = drying("E", product=product, adhesive_kg=250, adhesive="muf")
    rows = [harvest("M"), transport("M"), run("V:sawn:40 + E:chips:50", "M"), pressed, delivery("E"), installation("E")]
    assert [reason["code"] for reason in calc(rows)[1][-1]["reasons"]] == reasons


def test_packs_are_numbered_on_and_may_span_their_sources(world):
    world.add([harvest("M"), run("V:sawn:3 + W:sawn:9", "M:24"), packing("P", "V + W", 2), packing("P", "W", 1)])
    world.add([packing("ODD", "W", None, pieces=10, thickness_mm="22.5")])
    assert left(world, "V", "P-01", "P-02", "P-03", "ODD", "W") == ["0", "1.92", "1.92", "1.92", "0.18", "6.06"]
    assert stock(world, "ODD")["pack"] == {"pieces": 10, "thickness_mm": "22.5", "width_mm": "200", "length_mm": "4000"}
    for cells, code in (({"packs": 4}, "overdraw"), ({"length_mm": 4}, "bad_value"), ({"from": "M"}, "wrong_stage")):
        with refused(code):
            world.add([packing("Q", "W", 1) | cells])


@pytest.mark.parametrize("named_by", ["entry", "ref"])
def test_one_receipt_confirms_a_lorry_but_for_some(world, packs, named_by):
    named = {"entry": packs[0]} if named_by == "entry" else {"ref": "a-7"}
    receipt = event("receipt", mass_t=2, **named, **{"except": "P-02"})
    assert len(world.add([receipt], "installer")) == 2
    assert [stock(world, f"P-0{number}")["arriving"] is None for number in (1, 2, 3)] == [True, False, True]
    assert "weight_differs" not in [each["code"] for each in world.batch("P-01")["events"][-1]["findings"]]
    assert world.add([receipt], "installer") == []
    world.add([event("receipt", ref="A-7", date="2025-05-26")], "installer")
    assert stock(world, "P-02")["arriving"] is None


def test_a_pack_goes_back_to_its_sender_with_both_journeys(world, packs):
    before = world.batch("P-02")
    back = event("return", lots="P-02", distance_km=100, mass_t=1, loading="full")
    with refused("not_holder"):
        world.add([back])
    world.add([back], "installer")
    after = world.batch("P-02")
    assert (after["code"], after["holder"], stock(world, "P-02")["sent_by"]) == (before["code"], "all", None)
    assert after["per_m3"]["a4"] == f"{2 * 100 * 0.09 / 1.92:.3f}"
    with refused("not_sent"):
        world.add([back | {"date": "2025-05-26"}])


def test_a_lorry_with_a_pack_that_the_sender_lacks_writes_nothing(world, packs):
    world.add([packing("Q", "V", 1)])
    size = world.size
    with refused("not_holder"):
        world.add([delivery(None, lots="Q-01 + P-01", to="buyer", date="2025-05-25")])
    assert world.size == size


@pytest.mark.parametrize("taken_m3", [80, 125])
def test_a_closed_felling_is_what_its_loads_took(world, cerna, tmp_path, taken_m3):
    loads = [transport("A", "M:60"), transport("B", f"M:{taken_m3 - 60}")]
    world.add([harvest("M", estimated="yes"), *loads, event("felling_end", lot="M")])
    assert left(world, "M") == ["0"]
    assert world.batch("A")["per_m3"]["a1"] == f"{(1000 * 3.18 + 100 * 2.8) / taken_m3 * 0.81:.3f}"
    with refused("overdraw"):
        world.add([transport("C", "M:1")])
    cerna("export", "--format", "bundle", "--lot", "A", "--out", tmp_path / "bundle.zip")
    assert audit_bundle(tmp_path / "bundle.zip", world.verifier_key).figures == world.batch("A")["per_m3"]


def test_a_gain_adds_stock_and_no_carbon(world):
    world.add([harvest("M"), event("gain", lot="M", volume_m3="1.5", reason="Count")])
    per_m3 = world.batch("M")["per_m3"]
    assert left(world, "M") == ["101.5"]
    assert (per_m3["stored"], per_m3["a1"]) == (
        f"{100 * 460 * 0.5 * 44 / 12 / 101.5:.3f}",
        f"{3460 * 0.81 / 101.5:.3f}",
    )
    with refused("gain_too_large"):
        world.add([event("gain", lot="M", volume_m3="0.6", reason="Another count")])


def test_a_count_that_finds_more_is_pointed_to_the_gain(world):
    world.add([harvest("M")])
    for row, code in ((transport("A", "M:100.2"), "overdraw"), (disposal("M", volume_m3="-0.2"), "bad_value")):
        with refused(code) as caught:
            world.add([row])
        assert "`gain`" in caught.value.problems[0].remedy


def test_a_ledger_on_revision_1_asks_for_the_upgrade(tmp_path):
    world = World(Home(tmp_path / "old"), revision=1)
    world.add([harvest("M")])
    for row in (transport("A", "M:24 t"), processing("S", "M", electricity_kwh="pending"), run("E:chips:9", "M")):
        with refused("needs_upgrade"):
            world.add([row])
    world.ledger.close()
