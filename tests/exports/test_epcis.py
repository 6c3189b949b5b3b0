import json
from collections import Counter

import pytest

from tests.carbon.declared_rows import bis
from tests.support.rows import chain, delivery, disposal, harvest, installation, processing, regroup, transport


@pytest.fixture
def epcis(exported, conforms):
    def read(*options):
        document = json.loads(exported("epcis", "events.jsonld", *options).read_bytes())
        return conforms(document, "epcis/EPCIS-JSON-Schema.json")["epcisBody"]["eventList"]

    return read


def kinds(events):
    return [(event.get("action", "TRANSFORM"), event["bizStep"]) for event in events]


def stock_of(events):
    stock = Counter()
    for event in events:
        own = {"ADD": 1, "DELETE": -1}.get(event.get("action"), -(event["bizStep"] == "installing"))
        for name, sign in (("quantityList", own), ("inputQuantityList", -1), ("outputQuantityList", 1)):
            for amount in event.get(name, ()):
                stock[amount["epcClass"][-16:], amount.get("uom")] += sign * amount.get("quantity", 0)
    return {key: round(amount, 6) for key, amount in stock.items() if round(amount, 6)}


def test_a_batchs_history_in_the_standards_words(world, epcis):
    world.add(chain() + chain("OTHER"))
    events = epcis("--lot", "P")
    assert kinds(events) == [
        ("ADD", "commissioning"),
        ("OBSERVE", "transporting"),
        ("TRANSFORM", "urn:cerna:step:drying"),
        ("OBSERVE", "transporting"),
        ("OBSERVE", "installing"),
        ("DELETE", "destroying"),
    ]
    url = f"http://127.0.0.1:8000/b/{world.batch('P')['code']}"
    assert events[0]["quantityList"] == [{"epcClass": url, "quantity": 100, "uom": "MTQ"}]
    assert [event["quantityList"][0]["quantity"] for event in events[3:]] == [50, 47.5, 2.5]
    assert events[0]["cerna:data"]["cerna:species"] == "Pinus pinaster"
    assert [events[0]["eventTime"], events[-1]["eventTime"]] == [
        "2025-03-03T12:00:00+01:00",
        "2025-06-23T12:00:00+02:00",
    ]
    assert [events[0]["eventTimeZoneOffset"], events[-1]["eventTimeZoneOffset"]] == ["+01:00", "+02:00"]


def test_every_entry_about_timber_is_there_and_the_quantities_add_up_to_the_stock(world, epcis):
    first = world.size  # parties and keys are no EPCIS events
    world.add(
        [
            harvest("A"),
            harvest("B"),
            bis(lot="BOUGHT", volume_m3=7),
            transport("LOAD", "A:30"),
            regroup("MIX", "LOAD + B:20"),
        ]
    )
    world.add([processing("BOARDS", "MIX:40", volume_m3=24), disposal("SPOILT", "A:5", volume_m3=3)])
    world.add([{"type": "crate_run", "date": "2025-05-01", "lot": "CRATES", "from": "BOARDS:4", "crates": 900}])
    world.add([installation("BOARDS", volume_m3=9, lost_m3=1)])
    (leg,) = world.add([delivery("BOARDS", to="buyer", date="2025-06-24")])
    world.add([{"type": "receipt", "date": "2025-06-25", "entry": leg}], "buyer")
    world.verify(result="non_conforming")
    events = epcis()
    assert {event["cerna:entry"] for event in events} == set(range(first, world.size)) - {
        world.size - 2
    }  # accreditation
    assert all(any(event.get(name) for name in ("epcList", "quantityList", "inputQuantityList")) for event in events)
    assert "assembling" not in {event["bizStep"] for event in events}
    assert len({event["eventID"] for event in events}) == len(events)
    left = {"A": 65, "B": 80, "MIX": 10, "BOARDS": 10, "SPOILT": 2, "BOUGHT": 7}
    assert stock_of(events) == {
        (world.batch("CRATES")["code"], None): 900,
        **{(world.batch(lot)["code"], "MTQ"): volume_m3 for lot, volume_m3 in left.items()},
    }
    by_step = {event["bizStep"]: event for event in events}
    shipping, receiving, inspecting = by_step["shipping"], by_step["receiving"], by_step["inspecting"]
    assert shipping["destinationList"] == receiving["destinationList"]
    assert shipping["destinationList"][0]["destination"].endswith(world.code("buyer"))
    assert inspecting["disposition"] == "non_conformant"


def test_a_type_with_no_standard_step_is_an_observation_of_its_project(world, epcis):
    world.add(chain())
    world.make_eligible()
    world.verify()
    world.add([{"type": "transfer", "date": "2025-10-01", "project": "ESCOLA", "credits": 10, "to": "buyer"}])
    trade = epcis()[-1]
    assert kinds([trade]) == [("OBSERVE", "urn:cerna:step:transfer")]
    assert trade["epcList"] == [f"urn:cerna:project:{world.project()['code']}"]
    assert kinds(epcis("--project", "ESCOLA"))[-1] == ("OBSERVE", "inspecting")


def test_a_correction_repeats_the_wrong_event_with_an_error_declaration(world, epcis):
    _, leg, spoiled = world.add([harvest("A"), transport("A"), disposal("A")])
    world.correct(leg, action="replace", distance_km=45)
    world.correct(leg, action="replace", distance_km=50)
    world.correct(spoiled, action="void")
    _, first, disposed, first_again, second, second_again, third, disposed_again = epcis("--lot", "A")

    def declared(original, repeated):
        declaration = repeated.pop("errorDeclaration")
        assert repeated | {"recordTime": ""} == original | {"recordTime": ""}
        return declaration["reason"], declaration.get("correctiveEventIDs")

    assert declared(first, first_again) == ("incorrect_data", [second["eventID"]])
    assert declared(second, second_again) == ("incorrect_data", [third["eventID"]])
    assert declared(disposed, disposed_again) == ("did_not_occur", None)
    assert [event["cerna:data"]["cerna:distance_km"] for event in (first, second, third)] == ["40", "45", "50"]


def test_a_project_has_its_own_timber_and_its_voided_installations(world, epcis):
    world.add(chain() + chain("OTHER", installation={"project": "PAZO"}))
    world.correct(world.add(chain("WRONG"))[-1], action="void")
    events = epcis("--project", "ESCOLA")
    assert world.batch("OTHER")["code"] not in json.dumps(events)
    assert [event["errorDeclaration"]["reason"] for event in events[-2:]] == ["did_not_occur"] * 2
    assert kinds(events).count(("ADD", "commissioning")) == 1


def test_a_mills_returns_gains_and_measures_keep_the_quantities_equal_to_the_stock(world, epcis):
    world.add([harvest("A", estimated="yes")], "forester")
    (leg,) = world.add([transport("LOAD", "A:20", mass_t=24, t_per_m3="1.2", to="mill")], "forester")
    world.add([{"type": "receipt", "date": "2025-03-11", "entry": leg, "volume_m3": 21}], "mill")
    world.add([{"type": "felling_end", "date": "2025-03-12", "lot": "A"}], "forester")
    run = {"outputs": "BEAMS:sawn:10 + CHIPS:chips:6", "volume_m3": None, "product": None}
    world.add([processing(None, "LOAD", **run), delivery("BEAMS", to="buyer")], "mill")
    world.add([{"type": "return", "date": "2025-05-20", "lots": "BEAMS", "distance_km": 100}], "buyer")
    world.add([{"type": "gain", "date": "2025-06-01", "lot": "BEAMS", "volume_m3": "0.1", "reason": "Count"}], "mill")
    events = epcis()
    assert stock_of(events) == {(world.batch(lot)["code"], "MTQ"): m3 for lot, m3 in (("BEAMS", 10.1), ("CHIPS", 6))}
    assert [event["cerna:type"] for event in events if event.get("disposition") == "returned"] == ["return"]
