"""Ways in which allowed events could mislead a holder or a verifier."""

import pytest

from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.replay import amendments
from cerna.ledger.replay.records import Notice
from tests.carbon.declared_rows import bis, epd
from tests.support.rows import calc, chain, harvest, installation, transport
from tests.support.world import refused


def unanswered(world):
    return [each["message"] for each in world.project()["blockers"] if each["code"] == "no_evidence"]


def test_a_harvest_needs_a_municipality_that_exists():
    with refused("bad_value"):
        calc([harvest("P", municipality="15782")])  # a postcode of Santiago


@pytest.mark.parametrize("change", [{"action": "void"}, {"to": "installer"}])
def test_a_holder_is_told_when_a_correction_takes_its_timber_away(world, change):
    leg = world.add([harvest("P"), transport("P", to="mill")], "forester")[1]
    world.correct(leg, "forester", **change)
    with world.ledger.read() as snapshot:
        assert [each.entry for each in snapshot.state.scan(Notice, world.code("mill"))] == [leg]


def test_a_receipt_does_not_speak_for_a_new_receiver(world):
    leg = world.add([harvest("P"), transport("P", mass_t=100, to="mill")], "forester")[1]
    world.log("mill", "receipt", "2025-03-10", entry=str(leg))
    world.correct(leg, "forester", to="installer")
    assert world.batch("P")["events"][1]["received_on"] is None
    world.log("installer", "receipt", "2025-03-11", entry=str(leg))
    assert world.batch("P")["events"][1]["received_on"] == "2025-03-11"


def test_a_haulier_has_no_say_in_what_the_holder_made_of_its_leg(world):
    world.add([harvest("P")], "forester")
    world.log("forester", "mandate", "2025-03-03", haulier="haulier")
    [leg] = world.add([transport("forester/P")], "haulier")
    burnt = {"volume_m3": 100, "disposal_reason": "Burnt", "clear": "distance_km + mode + fuel_type"}
    world.correct(leg, "forester", event_type="disposal", **burnt)
    with refused("not_author"):
        world.correct(leg, "haulier", action="void")


def test_late_files_cannot_use_up_an_events_corrections(world, monkeypatch):
    monkeypatch.setattr(amendments, "MAX_AMENDMENTS_PER_EVENT", 2)
    [entry] = world.add([harvest("P")])
    world.log("all", "evidence", "2025-07-01", entry=str(entry), evidence="one.txt + two.txt")
    with refused("too_many_events"):
        world.log("all", "evidence", "2025-07-02", entry=str(entry), evidence="three.txt")
    world.correct(entry, fuel_l=1100)
    world.correct(entry, fuel_l=1200)
    with refused("too_many_events"):
        world.correct(entry, fuel_l=1300)


def test_a_document_does_not_answer_a_finding_against_itself(world):
    entry = world.add([bis("B", emissions_kg_m3=1), installation("B")])[0]
    assert len(unanswered(world)) == 1
    assert world.batch("B")["events"][0]["unanswered"] == ["below_floor"]
    world.log("all", "evidence", "2025-07-01", entry=str(entry), evidence="explanation.txt")
    assert unanswered(world) == []


def test_the_senders_ticket_does_not_answer_the_receivers_weighing(world):
    leg = world.add(chain(transport={"to": "all", "evidence": "ticket.txt"}))[1]
    assert unanswered(world) == []
    world.log("all", "receipt", "2025-03-10", entry=str(leg), mass_t="110")
    assert len(unanswered(world)) == 1


def test_an_epds_unit_mass_cannot_imply_an_impossible_density():
    board = {"declared_unit": "m2", "density_kg_m3": None, "unit_mass_kg": 50, "carbon_content": 21}
    board["evidence"] = "f" * 64
    assert (
        calc([epd(thickness_mm=100, **board), installation("E")])[0]["installations"][0]["per_m3"]["stored"]
        == "770.000"
    )
    with refused("bad_value"):
        calc([epd(thickness_mm=10, **board)])  # centimetres for millimetres: ten times the carbon


def test_a_declared_lot_may_keep_its_suppliers_name(world):
    world.correct(world.add([bis("L-7", supplier_lot="L-7")])[0], volume_m3=60)
    assert world.batch("L-7")["level"] == "B"


def test_a_declared_lot_that_is_sold_on_cannot_be_declared_again_by_its_buyer(world):
    world.log(REGISTRY, "party", "2025-01-15", party="mill", tax_id="B00000018")
    world.add([bis("RESOLD")], "mill")
    with refused("lot_traced"):
        world.add([bis("MINE", supplier_tax_id="B00000018", supplier_lot="RESOLD")], "installer")
