import datetime

import pytest

from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.events.codes import new_code
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.log.statement import Signed, sign_statement
from tests.support.rows import chain, disposal, harvest, installation, processing, regroup, transport
from tests.support.world import refused

DAY = "2025-03-03"


def harvest_data(**changes):
    amounts = {"volume_m3": "100", "fuel_l": "1000", "lubricant_kg": "100"}
    return {"batch": new_code(), "lot": new_code(), "species": "Pinus pinaster", **amounts, **changes}


@pytest.mark.parametrize("author", ["haulier", "mill", "verifier", REGISTRY])
def test_only_a_forester_harvests(world, author):
    with refused("wrong_role"):
        world.add([harvest("P")], author)


def test_custody_passes_with_a_leg(world):
    world.add([harvest("P"), transport("P", to="mill")], "forester")
    with refused("not_holder"):
        world.add([disposal("P")], "forester")
    with refused("unknown_lot"):
        world.add([processing("P")], "all")
    with refused("not_holder"):
        world.add([processing(world.batch("P")["code"])], "all")
    world.add([processing("P")], "mill")
    assert (world.batch("P")["holder"], world.batch("P")["left_m3"]) == ("mill", "50.000")


def test_a_mandate_covers_legs_only_and_can_be_withdrawn(world):
    world.add([harvest("P")], "forester")
    code = world.batch("P")["code"]
    with refused("not_holder"):
        world.add([transport("L1", f"{code}:20")], "haulier")
    world.log("forester", "mandate", DAY, haulier="haulier")
    world.add([transport("L1", "P:20", to="mill")], "haulier")
    with refused("not_holder"):
        world.add([disposal("P")], "haulier")
    world.log("forester", "mandate", DAY, haulier="haulier", withdrawn="true")
    with refused("not_holder"):
        world.add([transport("L2", f"{code}:20")], "haulier")
    assert world.batch("P")["left_m3"] == "80.000"


def test_a_merge_cannot_take_in_another_partys_timber(world):
    world.add([harvest("THEIRS")], "forester")
    with refused("not_holder"):
        world.add([harvest("MINE"), regroup("BOTH", f"MINE + {world.batch('THEIRS')['code']}")])


def test_a_promoter_names_who_may_install(world):
    world.add(chain(delivery={"to": "installer"}, installation=None))
    world.log("promoter", "project", DAY, project="ESCOLA")
    with refused("not_installer"):
        world.add([installation("P")], "installer")
    with refused("not_promoter"):
        world.log("all", "project", DAY, project="promoter/ESCOLA", installers="installer")
    world.log("promoter", "project", DAY, project="ESCOLA", installers="installer")
    world.add([installation("P")], "installer")
    assert world.project()["credits"] == 31


def test_party_slash_lot_settles_a_clash(world):
    world.add([harvest("2025/1", volume_m3=10), transport("2025/1", to="all")], "forester")
    world.add([harvest("2025/1")])
    with refused("ambiguous_name"):
        world.add([disposal("2025/1")])
    world.add([disposal("forester/2025/1")])
    assert (world.batch("forester/2025/1")["left_m3"], world.batch("all/2025/1")["left_m3"]) == ("9.000", "100.000")


def test_dates(world):
    world.add([harvest("P"), transport("L1", "P:1", date="2025-03-20"), transport("L2", "P:1", date=DAY)])
    with refused("date_order"):
        world.add([transport("L3", "P:1", date="2025-03-02")])
    world.ledger.clock = lambda: datetime.datetime(2090, 1, 1, 23, tzinfo=datetime.UTC)
    world.add([harvest("TOMORROW", date="2090-01-02")])
    with refused("future_date"):
        world.add([harvest("LATER", date="2090-01-03")])


def test_bad_statements_are_all_reported_and_nothing_is_written(world):
    good, size = world.sign("forester", "harvest", DAY, harvest_data()), world.size
    statements = [
        good,
        Signed(good.statement.replace(b'"100"', b'"900"'), good.signature),
        sign_statement(world.key("forester"), "another.example/log", "harvest", DAY, harvest_data()),
        sign_statement(SigningKey.generate(), world.origin, "harvest", DAY, harvest_data()),
        world.sign("forester", "harvest", DAY, harvest_data(volume_m3=100)),
        world.sign("forester", "harvest", DAY, harvest_data(evidence=["0" * 64])),
        world.sign("forester", "disposal", DAY, {"batch": new_code(), "volume_m3": "1", "reason": "Sold"}),
    ]
    with refused(
        "bad_signature", "wrong_ledger", "unknown_key", "bad_value", "missing_attachment", "unknown_batch"
    ) as caught:
        world.ledger.append(statements)
    assert [(each.row, each.retry) for each in caught.value.problems] == [
        *((2, False), (3, False), (4, True), (5, False), (6, False), (7, True))
    ]
    assert world.size == size
    assert world.ledger.append([good])[0].index == size


def test_a_revoked_key_stops_signing_but_its_past_stands(world):
    before, after = (world.sign("forester", "harvest", DAY, harvest_data()) for _ in range(2))
    receipt = world.ledger.append([before])[0]
    with refused("wrong_role"):
        world.log("mill", "revocation", DAY, public_key=world.key("forester").public)
    world.log(REGISTRY, "revocation", DAY, public_key=world.key("forester").public)
    with refused("revoked_key"):
        world.ledger.append([after])
    assert world.ledger.append([before])[0].index == receipt.index
    assert world.audit().ok


def test_an_invitation_adds_one_key_and_nothing_else(world):
    invitation, phone, second = (SigningKey.generate() for _ in range(3))
    world.log("forester", "key", DAY, party="forester", public_key=invitation.public, invitation_until="2999-01-01")

    def send(key, event_type, data):
        return world.ledger.append([sign_statement(key, world.origin, event_type, DAY, data)])

    with refused("invitation_only"):
        send(invitation, "harvest", harvest_data())
    send(invitation, "key", {"party": world.code("forester"), "public_key": phone.public})
    with refused("revoked_key"):
        send(invitation, "key", {"party": world.code("forester"), "public_key": second.public})
    assert send(phone, "harvest", harvest_data())[0].index == world.size - 1


def test_the_registry_cannot_lock_itself_out(world):
    with refused("lock_out"):
        world.log(REGISTRY, "party", DAY, party=REGISTRY, roles="buyer")
    with refused("lock_out"):
        world.log(REGISTRY, "revocation", DAY, public_key=world.key(REGISTRY).public)


def test_a_partys_tax_number_is_checked_unless_it_is_foreign(world):
    with refused("bad_value"):
        world.add_party("Typo", "mill", tax_id="B15000004")
    world.add_party("Galician", "mill", tax_id="B15000003")
    world.add_party("Portuguese", "mill", tax_id="PT999999990")
