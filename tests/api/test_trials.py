"""Events tried before they are signed."""

import pytest

from cerna.api.client import Client
from tests.support.rows import harvest
from tests.support.world import refused

CODE = "0123456789ABCDEF"
FELLED = {
    "batch": CODE,
    "lot": "B",
    "species": "Pinus pinaster",
    "volume_m3": "100",
    "fuel_l": "1000",
    "lubricant_kg": "90",
}


def event(event_type="harvest", date="2025-03-03", **data):
    return {"type": event_type, "date": date, "data": (FELLED if event_type == "harvest" else {}) | data}


@pytest.fixture
def tried(world, server):
    with Client(server, world.key("forester")) as client:
        yield lambda *events: client.post("/trials", {"events": events})["outcomes"]


def codes(outcome):
    return [finding["code"] for finding in outcome["findings"]]


def test_a_trial_gives_findings_in_order_and_writes_nothing(tried, world):
    size = world.size
    felled, hauled = tried(event(fuel_l="100"), event("transport", batch=CODE, input_m3="100", distance_km="900"))
    assert [(each["field"], each["serious"]) for each in felled["findings"]] == [("fuel_l", True)]
    assert ("out_of_range", "distance_km") in [(each["code"], each["field"]) for each in hauled["findings"]]
    assert world.size == size
    assert codes(tried(event())[0]) == []


def test_a_trial_is_refused_as_its_statements_would_be(tried, world):
    world.add([harvest("A")], "all")
    with refused("not_holder"):
        tried(event("transport", batch=world.batch("A")["code"], input_m3="100", distance_km="9"))
    with refused("unknown_type"):
        tried(event("sawing"))
    with refused("bad_request"):
        tried(*[event()] * 501)


def test_a_ticket_used_lately_for_another_lot_is_pointed_out(tried, world):
    world.add([harvest("A", ref="Albará 7")], "forester")
    assert codes(tried(event(ref="ALBARÁ 7"))[0]) == ["ticket_used"]
    assert codes(tried(event(ref="ALBARÁ 8"))[0]) == []
    assert codes(tried(event(ref="ALBARÁ 7", date="2026-03-03"))[0]) == []
    lorry = [event(ref="9"), event(ref="9", batch=CODE[::-1], lot="C")]
    assert [codes(each) for each in tried(*lorry)] == [[], []]
