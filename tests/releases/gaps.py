"""Histories for the rules that no other test reaches through a ledger. They are recorded, and assert nothing.

Give this file's path to pytest along with `-p tests.releases.recorder -o python_functions='test_* record_*'`.
"""

import json
import os
from contextlib import suppress
from pathlib import Path

import pytest
from msgspec import structs

from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.events.types.verifications import CHECKLIST, ECOSOC_ITEMS
from cerna.ledger.home import Home
from cerna.ledger.log.statement import sign_statement
from cerna.ledger.problems import RefusedError
from cerna.ledger.replay.engine import apply_statement
from cerna.ledger.rotation import rotate_ledger_key
from tests.carbon.declared_rows import bis, epd
from tests.releases.observation import events_of
from tests.replay import test_odd_events
from tests.support.credits import Market
from tests.support.rows import chain, delivery, disposal, drying, harvest, installation, regroup, transport

NOBODY, FILE = "7" * 16, "f" * 64


def attempt(world, author, *rows):
    for row in rows:
        with suppress(RefusedError):
            world.add([{"date": "2025-09-22"} | row], author)


def send(world, author, event_type, **data):
    with suppress(RefusedError):
        world.ledger.append([world.sign(author, event_type, "2025-09-22", data)])


def repeat_each(world, author, first):
    """Sends again, under a new id, everything logged from that entry on."""
    with world.ledger.read() as snapshot:
        events = events_of({"entries": list(snapshot.leaves(first))})
    for event in events:
        send(world, author, event["type"], **event["data"])


def record_parties_keys_and_handovers(world):
    spare = world.home.new_key().public
    rotate_ledger_key(world.ledger, world.home.keyring, world.key(REGISTRY))
    attempt(
        world,
        REGISTRY,
        {"type": "party", "name": "MILL", "roles": "mill"},
        {"type": "party", "party": "buyer", "name": "Comprador"},
        {"type": "party", "name": "buyer", "roles": "buyer", "public_key": spare},
        {"type": "key", "party": "mill", "public_key": spare},
        {"type": "revocation", "public_key": spare},
        {"type": "accreditation", "verifier": "mill", "body": "B", "number": "1", "valid_until": "2030-01-01"},
        {"type": "accreditation", "verifier": "verifier", "body": "B", "number": "1", "valid_until": "2025-09-21"},
        {"type": "accreditation", "verifier": "verifier", "body": "B", "number": "1", "valid_until": "2025-09-22"},
        {"type": "erasure", "digests": FILE, "reason": "Asked"},
    )
    repeat_each(world, REGISTRY, 0)
    send(world, REGISTRY, "ledger_key", ledger_key="x", after=1, after_hash="x", handover="x")
    send(world, REGISTRY, "key", party=NOBODY, public_key=spare)
    send(world, REGISTRY, "nothing")
    attempt(
        world,
        "forester",
        {"type": "mandate", "haulier": "mill"},
        {"type": "mandate", "haulier": "mill", "withdrawn": "yes"},
    )
    guest = world.home.new_key()
    world.add(
        [
            {
                "type": "key",
                "date": "2025-09-22",
                "party": "mill",
                "public_key": guest.public,
                "invitation_until": "2027-06-01",
            }
        ],
        "mill",
    )
    data = {"party": world.code("mill"), "public_key": world.home.new_key().public}
    world.ledger.append([sign_statement(guest, world.origin, "key", "2025-09-22", data)])


def record_timber_that_is_refused(world):
    world.add(
        [harvest("A"), harvest("B", species="Picea abies"), regroup("AB", "A:5 + B:5"), *chain(installation=None)]
    )
    crates = {"type": "crate_run", "lot": "CAIXAS", "from": "P:4", "crates": 2500, "crate_format": "49056"}
    attempt(
        world,
        "all",
        crates,
        crates | {"from": None, "lot": "P"},
        harvest("a"),
        harvest("A:1"),
        harvest("C", species="x" * 81),
        delivery("A"),
        transport("A", to="verifier"),
        regroup("A"),
        regroup("AA", "A:1 + A:2"),
        drying("A", gtin="08412345678906"),
        drying("A", gtin="08412345678905", volume_m3=40),
        installation("OBRA", "P:10", volume_m3=8, lost_m3=1),
    )
    send(world, "all", "disposal", batch=NOBODY, volume_m3="1", reason="x")
    for odd in ("1e3", "-1", "01", "1.0000000000000001", 1):
        send(world, "all", "disposal", batch=world.batch("B")["code"], volume_m3=odd, reason="x")
    for odd in (" x", "a\nb", "\u202ex", ""):
        send(world, "all", "disposal", batch=world.batch("B")["code"], volume_m3="1", reason=odd)


def record_amendments_and_project_details(tmp_path):
    market = Market(Home(tmp_path / "home"))
    felled, *_, installed = market.add(chain(harvest={"fuel_l": 10}))
    market.add([harvest("X"), disposal("X")])
    market.make_eligible()
    project = market.project()["code"]
    late = {"type": "evidence", "entry": felled, "evidence": "log.txt", "project": "ESCOLA"}
    attempt(market, "promoter", late)
    attempt(market, "all", late | {"entry": market.size - 2}, late)
    market.verify()
    market.reverse(installed, 5)
    attempt(
        market,
        "all",
        {"type": "correction", "entry": installed, "reason": "a", "volume_m3": "4.999"},
        {"type": "correction", "entry": installed, "reason": "b", "project": "OUTRO"},
        {"type": "correction", "entry": installed, "reason": "c", "volume_m3": 5},
        {"type": "project", "project": "OUTRO", "works_began": "2025-02-02", "works_end": "2025-02-01"},
        {"type": "project", "project": "OUTRO", "works_began": "2025-02-02", "works_end": "2025-02-02"},
        {"type": "project", "project": "OUTRO", "name": "escola"},
        {"type": "project", "project": "OUTRO", "name": "PAZO"},
        {"type": "project", "project": "OUTRO", "name": "OUTRO"},
        {"type": "co_benefits", "project": "ESCOLA"},
        {"type": "corrective_plan", "project": "ESCOLA", "evidence": "plan.txt"},
        {"type": "reversal", "project": "ESCOLA", "losses": f"{felled}:1", "cause": "x", "intentional": "no"},
        {"type": "reversal", "project": "ESCOLA", "losses": "0:1", "cause": "x", "intentional": "no"},
    )
    with suppress(RefusedError):
        market.verify("PAZO", kind="validation")
    with suppress(RefusedError):
        market.verify(confirmed="name", failed="name", result="conditional")
    statement = market.batch("P")["events"][0]["statement"]
    about = {"entry": felled, "action": "replace", "reason": "x"}
    party = {"type": "mandate", "date": "2025-03-03", "data": {"haulier": market.code("haulier")}}
    send(market, "all", "correction", **about, statement="0" * 32, event=party)
    send(market, "all", "correction", **about, statement=statement, event=party)
    send(market, "all", "withdrawal", project=NOBODY, reason="x")
    send(market, "all", "project", project=project, installers=[NOBODY])
    spoiled = market.batch("X")["events"][-1]
    market.correct(spoiled["entry"], action="void")
    send(market, "all", "correction", entry=spoiled["entry"], statement=spoiled["statement"], action="void", reason="x")
    market.log(REGISTRY, "party", "2025-09-22", party="all", tax_id="PT500000000")
    market.do("all", "project", title="Escola")
    market.ledger.close()


def record_a_declared_lot_that_is_traced_later(world):
    world.add([harvest("S-B"), harvest("S-E")], "forester")
    world.add([bis(), installation("B"), epd(), installation("E")])
    world.log(REGISTRY, "party", "2025-09-22", party="forester", tax_id="B15000003")
    world.make_eligible()


def record_insertions_to_their_limit(world):
    entry = world.add([harvest("A"), disposal("A")])[-1]
    for _ in range(34):
        with suppress(RefusedError):
            entry = world.correct(
                entry, action="insert", event_type="disposal", date="2025-06-23", volume_m3=1, disposal_reason="x"
            )


def record_a_name_used_twice(world):
    world.add([harvest("A")])
    attempt(world, "all", harvest("a", volume_m3=7))


def record_estimates_buildings_and_checklists(tmp_path):
    market = Market(Home(tmp_path / "home"))
    market.add(chain() + chain("Q", installation={"date": "2025-08-01"}))
    market.make_eligible()
    for years in (34, 35):
        market.do("all", "estimate", items=f"sawn:structure:100:{years}:A:800:100")
    for use in ("other", "hotel"):
        market.do("all", "project", buildings=f"100:{use}:Anexo")
    for cells in ({"date": "2025-07-15"}, {"confirmed": "name"}, {"confirmed": " + ".join(ECOSOC_ITEMS)}):
        with suppress(RefusedError):
            market.verify(**cells)
    market.verify(confirmed=" + ".join(item for item in CHECKLIST if item not in ECOSOC_ITEMS))
    market.ledger.close()


def record_galician_and_other_mills(world):
    for party, municipality in (("all", "15078"), ("mill", "33044")):
        world.log(REGISTRY, "party", "2025-01-15", party=party, municipality=municipality)
    world.add(chain(installation={"volume_m3": 30}))
    world.add([harvest("Q"), transport("Q", to="mill")])
    world.add([drying("Q"), delivery("Q", to="all")], "mill")
    world.add([installation("Q", volume_m3=20, lost_m3=0), installation("Q", volume_m3="0.001", lost_m3=0)])


def record_what_follows_the_end_of_monitoring(tmp_path):
    market = Market(Home(tmp_path / "home"))
    entry, other = market.credited(), market.credited(project="CASA")
    market.sell(567)
    market.sell(567, "CASA")
    market.reverse(other, 100, "CASA")
    market.settle("CASA", intentional="yes")
    market.today = "2060-09-21"
    market.reverse(entry, 10)
    for market.today in ("2060-09-22", "2060-09-23"):
        for action in (
            lambda: market.reverse(entry, 10),
            lambda: market.verify("CASA", kind="extraordinary"),
            lambda: market.verify(kind="periodic"),
            lambda: market.verify(kind="extraordinary"),
            lambda: market.do(REGISTRY, "lapse", "CASA"),
            lambda: market.do(
                REGISTRY, "reversal", "CASA", losses=f"{other}:1", cause="x", intentional="no", date="2060-01-01"
            ),
        ):
            with suppress(RefusedError):
                action()
    market.ledger.close()


def record_a_loss_and_then_other_figures(tmp_path):
    market = Market(Home(tmp_path / "home"))
    _, _, dried, *_, installed = market.add(chain())
    market.make_eligible()
    market.verify()
    market.reverse(installed, 20)
    market.correct(dried, density_kg_m3=600, electricity_kwh=30000)
    market.correct(dried, density_kg_m3=500, electricity_kwh=2000)
    market.settle()
    market.ledger.close()


@pytest.mark.parametrize("seed", range(6))
def record_odd_events(seed, monkeypatch):
    """These are unsigned and have no ledger, so they are saved here."""
    events, refused = [], []

    def applied(state, statement, index, recorded):
        event = {"index": index, "recorded": recorded} | structs.asdict(statement)
        try:
            act = apply_statement(state, statement, index, recorded)
        except RefusedError:
            refused.extend([[event]] if state.source else [])
            raise
        events.extend([event] if state.source else [])
        return act

    monkeypatch.setattr(test_odd_events, "apply_statement", applied)
    test_odd_events.Oddities(100 + seed).live(400)
    history = {"name": f"odd events {seed}", "origin": "o", "events": events, "trials": refused}
    Path(os.environ["CERNA_RECORD_TO"], f"odd-{seed}.json").write_text(json.dumps(history))
