"""Histories for the rules that no other test reaches through a ledger. They are recorded, and assert nothing.

`recorder.py` runs them.
"""

import json
import os
from contextlib import suppress
from pathlib import Path

import pytest
from msgspec import structs

from cerna.ledger.carbon.methodology import CURRENT_VERSION
from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.drafting.planner import Planner
from cerna.ledger.events.types.verifications import CHECKLIST, ECOSOC_ITEMS
from cerna.ledger.home import Home
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.log.statement import sign_statement
from cerna.ledger.problems import RefusedError
from cerna.ledger.replay.basis import settings_of
from cerna.ledger.replay.engine import apply_statement
from cerna.ledger.revisions import FIRST_REVISION, NEWEST_REVISION
from cerna.ledger.rotation import rotate_ledger_key
from tests.carbon.declared_rows import bis, epd
from tests.credits.lifetimes.history import History
from tests.releases.observation import events_of
from tests.replay import test_odd_events
from tests.replay.test_odd_events import key_of
from tests.support.credits import Market
from tests.support.factor_sets import fictional_tables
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


def record_an_erasure_and_a_logged_verification_number(world):
    world.add([harvest("A", evidence="ticket.txt")])
    felled = world.batch("A")["events"][0]
    for _ in range(2):
        send(world, "all", "erasure", digests=felled["evidence"], reason="Asked")
    stated = {"batch": NOBODY, "lot": "B", "volume_m3": "10", "species": "Pinus pinaster"}
    stated |= {"fuel_l": "100", "lubricant_kg": "10"}
    send(world, "all", "harvest", **stated, due_diligence="25ESAB12CD3456 AB12CD34")


def record_both_sides_of_the_same_felling(world):
    """A doubt shows only once its timber is installed, so no variant of one event finds these edges."""
    others = (
        *({"volume_m3": volume_m3} for volume_m3 in ("95", "94.999", "105.263", "105.264")),
        *({"date": day} for day in ("2025-02-01", "2025-01-31", "2025-04-02", "2025-04-03")),
        *({"species": species} for species in ("Pinus pinaster Aiton", "Pinus radiata")),
    )
    for number, changes in enumerate(others):
        reference = {"due_diligence": f"25ESAB12CD34{number:02}"}
        world.add([harvest(f"F{number}", **reference, **changes)], "forester")
        world.add(chain(f"P{number}", harvest=reference))
    world.make_eligible()


def record_the_days_of_certificates(world):
    for number, days in enumerate((("2025-03-03", "2025-03-03"), ("2025-03-04", "2026-01-01"))):
        valid = dict(zip(("certificate_from", "certificate_until"), days, strict=True))
        world.add(chain(f"P{number}", harvest=valid))
        attempt(world, "all", bis(f"B{number}", **valid), installation(f"B{number}"))
    world.make_eligible()
    world.log(REGISTRY, "party", "2025-09-22", party="all", custody_from="2025-04-14", custody_until="2025-04-14")


def record_a_felling_that_is_estimated_billed_and_overrun(world):
    pending = {"fuel_l": None, "pending": "fuel_l", "meter": "Procesadora"}
    world.add([harvest("A", estimated="yes", **pending), harvest("B", volume_m3="110 t", t_per_m3="1.1")])
    attempt(
        world,
        "all",
        transport("L1", "A:150.001"),
        transport("L1", "A:150"),
        transport("L2", "B:10 st", m3_per_st="0.7", bark_factor="0.85"),
        {"type": "energy_bill", "period_from": "2025-03-03", "period_to": "2025-03-03", "fuel_l": 1900}
        | {"meter": "procesadora"},
        {"type": "felling_end", "lot": "A"},
    )


def record_terms_of_custody_and_suspensions(tmp_path):
    """Timber was dried in each month, so each change to the certificate's days shows in what counts."""
    market = Market(Home(tmp_path / "home"))
    for day in ("2025-03-31", "2025-04-01", "2025-04-30", "2025-05-01"):
        market.add(chain(f"P{day}", drying={"date": day}))
    market.make_eligible()
    market.verify()
    mill = {"type": "party", "party": "all"}
    suspended = {"type": "suspension", "certificate": "PEFC/14-99-00020"}
    attempt(
        market,
        REGISTRY,
        {"type": "party", "party": "buyer", "custody_from": "2025-01-01"},
        mill | {"custody_from": "2025-04-30", "custody_until": "2025-04-29"},
        mill | {"custody_from": "2025-04-30", "custody_until": "2025-04-30"},
        mill | {"custody_from": "2025-01-01", "custody_until": "2025-03-31"},
        mill | {"custody_from": "2025-05-01", "custody_until": "2025-12-31"},
        mill | {"custody_from": "2025-04-01"},
        mill | {"custody_certificate": "PEFC/14-99-00020", "custody_from": "2025-04-30", "custody_until": "2025-04-30"},
        mill | {"custody_until": "2026-04-30"},
        suspended | {"withdrawn": "yes"},
        suspended | {"certificate": "PEFC/12"},
        suspended | {"suspended_from": "2025-05-01", "suspended_until": "2025-04-30"},
        suspended | {"suspended_from": "2025-04-30"},
        suspended | {"suspended_until": "2025-04-30"},
        suspended | {"suspended_from": "2025-05-01"},
        suspended | {"suspended_from": "2025-04-30", "withdrawn": "yes"},
        suspended | {"withdrawn": "yes"},
        {"type": "upgrade", "revision": NEWEST_REVISION},
    )
    market.ledger.close()


def record_loads_that_are_measured(world):
    sent = [transport(lot, "M:20 t", t_per_m3=1, to="mill") for lot in "ABC"]
    world.add([harvest("M", volume_m3=70), *sent], "forester")
    loads = {lot: world.batch(lot)["events"][-1] for lot in "ABC"}
    arrived = {"type": "receipt", "date": "2025-03-11"}
    (receipt,) = world.add([arrived | {"lot": "A", "volume_m3": 26}], "mill")
    attempt(world, "mill", *(arrived | {"lot": "B", "volume_m3": volume_m3} for volume_m3 in ("24.001", "23")))
    world.add([transport("M")], "forester")
    attempt(world, "mill", arrived | {"lot": "C", "volume_m3": 19})
    mended = {"type": "correction", "entry": receipt, "date": None}
    attempt(world, "mill", mended | {"reason": "a", "volume_m3": 17}, mended | {"reason": "b", "mass_t": 20})
    with world.ledger.read() as snapshot:
        (stated,) = events_of({"entries": list(snapshot.leaves_at([receipt]).values())})
    about = {"entry": receipt, "statement": stated["id"], "action": "replace", "reason": "c"}
    other_load = {"entry": loads["C"]["entry"], "statement": loads["C"]["statement"]}
    for event_type, data in (("receipt", other_load), ("load_factor", {"t_per_m3": "1"})):
        send(world, "mill", "correction", **about, event={"type": event_type, "date": "2025-03-11", "data": data})
    send(world, "mill", "correction", **about | {"statement": "0" * 32, "action": "void"})
    attempt(world, "mill", mended | {"reason": "d", "action": "void"})
    attempt(world, "forester", {"type": "felling_end", "lot": "M"}, {"type": "felling_end", "lot": "A"})


def record_bills_for_two_fuels(world):
    waiting = {"heat_mj": None, "pending": "heat_mj", "volume_m3": 10}
    world.add([harvest("M"), transport("M"), drying("A", "M:20", **waiting)])
    world.add([drying("B", "M:20", **waiting, heat_source="propane"), drying("C", "M:20", volume_m3=10, heat_mj=3600)])
    april = {"type": "energy_bill", "period_from": "2025-04-01", "period_to": "2025-04-30"}
    attempt(
        world,
        "all",
        april | {"heat_mj": 20000},
        april | {"heat_mj": 20000, "heat_kwh": 1},
        april | {"heat_kwh": 4000, "heat_source": "biomass", "electricity_kwh": 9000},
        april | {"heat_mj": 9000, "heat_source": "propane", "outside_pct": 10},
        april | {"heat_mj": 9001, "heat_source": "propane"},
        april | {"heat_mj": 9002, "replaces": 0},
    )


def record_outputs_packs_and_gains_that_are_refused(world):
    world.add([harvest("M"), transport("M"), drying("M"), bis("B"), bis("C", moisture_pct=None, heat_source="biomass")])
    drawn = [{"batch": world.batch(lot)["code"], "volume_m3": "1"} for lot in "MB"]
    new_lot = {"batch": NOBODY, "lot": "N"}
    sizes = {"pieces": 100, "thickness_mm": "50", "width_mm": "100", "length_mm": "2001"}
    send(world, "all", "output", **new_lot, **{"from": drawn[1:]}, product="sawn")
    send(world, "all", "output", **new_lot, **{"from": drawn}, product="sawn")
    send(world, "all", "packing", **new_lot, **{"from": drawn[:1]}, **sizes)
    send(world, "all", "gain", **new_lot, **{"from": drawn[:1]}, volume_m3="0.01", reason="Count")
    send(world, "all", "regroup", batch=drawn[1]["batch"], lot="N", **{"from": drawn[:1]})
    send(world, "all", "transport", batch=drawn[0]["batch"], input_m3="49", distance_km="1")
    for product in ("glulam", "osb", "sawn"):
        send(world, "all", "output", **new_lot, **{"from": drawn[:1]}, product=product)
    attempt(world, "all", {"type": "gain", "lot": "B", "volume_m3": "0.1", "reason": "Count"})


def record_successions_and_cessations_that_are_refused(tmp_path):
    market = Market(Home(tmp_path / "home"))
    market.credited()
    lost = market.credited(project="CASA")
    market.log("promoter", "project", "2025-09-22", project="CASA")
    school = market.project()["code"]
    passing = {"type": "succession", "project": school, "to": "promoter"}
    attempt(market, "all", passing | {"to": "all"}, passing | {"to": "buyer"}, passing)
    attempt(market, REGISTRY, {"type": "succession", "project": "all/CASA", "to": "promoter", "evidence": "deed.txt"})
    market.sell(567, "all/CASA")
    market.reverse(lost, 100, "all/CASA", intentional="yes")
    attempt(market, "promoter", passing)
    ceased = {"type": "cessation", "party": "mill", "evidence": "notice.txt"}
    attempt(market, REGISTRY, ceased | {"withdrawn": "yes"}, ceased, ceased | {"withdrawn": "yes", "note": "Again"})
    send(market, "verifier", "consent", entry=lost, statement="0" * 32, reason="Seen")
    send(market, "verifier", "consent", entry=lost, statement="0" * 32, project=school, reason="Seen")
    market.today = "2060-09-23"
    attempt(market, REGISTRY, {"type": "withdrawal", "project": school, "ground": "not_reporting", "reason": "Gone"})
    market.ledger.close()


def record_factor_sets_with_faults(world):
    radiata = fictional_tables()["species"]["Pinus radiata"]
    faults = (
        lambda tables: tables.update(unheard_of="1"),
        lambda tables: tables.pop("earliest_works"),
        lambda tables: tables["species"].update({"pinus!": radiata}),
        lambda tables: tables["species"].update({"Pinus Radiata": radiata}),
        lambda tables: tables["species"]["Pinus radiata"].update(green_moisture_pct=["150", "80"]),
    )
    for spoil in faults:
        spoil(tables := fictional_tables())
        send(world, REGISTRY, "methodology", version="faulty", factor_set=tables)


def record_two_bills_in_a_month_with_a_voided_run(world):
    waiting = {"electricity_kwh": None, "pending": "electricity_kwh", "volume_m3": 5}
    runs = [drying(f"R{day}", "M:10", date=f"2025-04-{day}", **waiting) for day in (10, 11, 15, 16, 30)]
    _, _, _, mistaken, *_ = world.add([harvest("M"), transport("M"), *runs])
    world.correct(mistaken, action="void")
    for first, last, billed_kwh in (("01", "15", 500), ("16", "30", 700)):
        period = {"period_from": f"2025-04-{first}", "period_to": f"2025-04-{last}"}
        world.add([{"type": "energy_bill", "date": "2025-05-05", "electricity_kwh": billed_kwh, **period}])
    world.add([drying("LATE", "M:10", date="2025-04-20", **waiting)])
    longer = {"period_from": "2025-04-01", "period_to": "2025-04-30", "heat_mj": 400_000}
    world.add([drying("HEAT", "M:10", date="2025-04-21", volume_m3=5, heat_mj=None, pending="heat_mj")])
    world.add([{"type": "energy_bill", "date": "2025-05-05", **longer}])


def record_bills_for_two_meters(world):
    waiting = {"electricity_kwh": None, "pending": "electricity_kwh", "volume_m3": 5}
    runs = [drying(f"R{meter}", "M:10", meter=meter, **waiting) for meter in ("Serra", "Secadoiro", None)]
    world.add([harvest("M"), transport("M"), *runs])
    april = {"type": "energy_bill", "period_from": "2025-04-01", "period_to": "2025-04-30", "electricity_kwh": 600}
    attempt(world, "all", april | {"meter": "Secadoiro", "period_to": "2025-04-14"}, april | {"meter": "Outro"})
    world.add([drying("LATER", "M:10", date="2025-04-15", **waiting)])
    attempt(world, "all", april | {"meter": "SERRA"})
    world.add([drying("HEAT", "M:10", volume_m3=5, heat_mj=None, pending="heat_mj")])
    heat = april | {"electricity_kwh": None, "heat_mj": 400_000}
    attempt(world, "all", heat, heat | {"heat_source": "propane"})


def record_a_glued_output_and_an_insertion_by_a_limited_key(world):
    world.add([harvest("M"), transport("M"), drying("M", product="glulam", adhesive_kg=250, adhesive="pur")])
    drawn = [{"batch": world.batch("M")["code"], "volume_m3": "1"}]
    send(world, "all", "output", batch=NOBODY, lot="N", **{"from": drawn}, product="glulam")
    world.add([harvest("A"), disposal("A")])
    lot, limited = world.batch("A"), SigningKey.generate()
    send(world, "all", "key", party=world.code("all"), public_key=limited.public, job="timber")
    sold = {"type": "disposal", "date": "2025-06-01", "data": {"batch": lot["code"], "volume_m3": "1", "reason": "x"}}
    data = {name: lot["events"][-1][name] for name in ("entry", "statement")}
    data |= {"action": "insert", "reason": "Late", "event": sold}
    world.ledger.append([sign_statement(limited, world.origin, "correction", "2025-09-22", data)])


def record_credits_that_move_on_and_come_back_after_a_loss(tmp_path):
    market = Market(Home(tmp_path / "home"))
    installed = market.credited()
    market.sell(537)
    market.today = "2025-10-02"
    market.sell(30)
    market.sell(20, seller="buyer", to="promoter")
    market.sell(4, seller="buyer", to="all")
    market.reverse(installed, 50, date="2025-10-01")
    market.settle()
    market.ledger.close()


def record_an_estimated_load_that_is_overdrawn_and_glue_in_sawn_timber(world):
    world.add([harvest("M"), transport("A", "M:20 t", t_per_m3=1)])
    attempt(world, "all", regroup("B", "A:20.001"), regroup("B", "A:20"), bis("S", product="sawn", adhesive_kg_m3=90))


def record_a_loss_that_a_lapsed_verifier_takes_back(tmp_path):
    market = Market(Home(tmp_path / "home"))
    installed = market.credited()
    reported = market.reverse(installed, 100, author="verifier")
    market.settle()
    market.correct(reported, "verifier", losses=f"{installed}:90")
    market.settle()
    market.accredit(valid_until="2025-09-22")
    market.today = "2025-09-23"
    with suppress(RefusedError):
        market.correct(reported, "verifier", losses=f"{installed}:80")
    market.ledger.close()


def record_declarations_of_lots_that_a_supplier_did_not_trace(tmp_path):
    market = Market(Home(tmp_path / "home"))
    market.credited()  # on the supplier's lot S-ESCOLA
    market.log(REGISTRY, "party", "2025-09-22", party="mill", tax_id="B15000003")
    market.add([bis("S-ESCOLA", supplier="Outros Taboleiros", supplier_tax_id="B00000018")], "mill")
    market.add([delivery("S-ESCOLA", to="all")], "mill")
    market.add([installation("mill/S-ESCOLA", project="CASA")])
    market.add([harvest("F"), transport("F", to="mill")], "forester")
    market.add([drying("D", "F:100")], "mill")
    for number, lot in enumerate(("mill/S-ESCOLA", "F", "D")):
        attempt(market, "all", bis(f"Q{number}", supplier_lot=market.batch(lot)["code"]))
    market.ledger.close()


def record_a_supplier_that_voids_its_first_fellings(world):
    world.log(REGISTRY, "party", "2025-09-22", party="forester", tax_id="B15000003")
    entries = world.add([harvest(f"F{number}") for number in range(9)], "forester")
    world.add([bis(), installation("B")])
    for entry in entries[:8]:
        world.correct(entry, "forester", action="void")


def record_corrections_of_a_measured_load_and_a_closed_felling(world):
    felled, sent = world.add(
        [harvest("M", estimated="yes"), transport("A", "M:20 t", t_per_m3=1, to="mill")], "forester"
    )
    world.add([{"type": "receipt", "date": "2025-03-11", "lot": "A", "volume_m3": 22}], "mill")
    world.add([{"type": "felling_end", "date": "2025-03-12", "lot": "M"}], "forester")
    changes = (
        (sent, {"distance_km": 45}),
        (felled, {"fuel_l": 250}),
        (felled, {"volume_m3": 90}),
        (sent, {"from": "M:21"}),
    )
    for entry, cells in changes:
        with suppress(RefusedError):
            world.correct(entry, "forester", **cells)


def save_unsigned(name, events, refused):
    """For a history that has no ledger, which the recorder does not see."""
    history = {"name": name, "origin": "o", "events": events, "trials": refused}
    Path(os.environ["CERNA_RECORD_TO"], f"{name}.json").write_text(json.dumps(history))


@pytest.mark.parametrize("seed", range(6))
def record_simulated_lifetimes(seed, monkeypatch):
    events, refused, try_draft = [], [], Planner._try

    def drafted(self, row, author, statement_id, event_type, date, data, unresolved=()):
        if not events:
            opening = {"party": author.key, "name": REGISTRY, "ledger_key": "k", "methodology": CURRENT_VERSION}
            revision = settings_of(self.state).revision
            opening |= {"revision": revision} if revision != FIRST_REVISION else {}
            first = {"index": 0, "recorded": self.now, "id": "0" * 32, "type": "opening", "date": date}
            events.append(first | {"key": key_of(author.key), "data": opening})
        index = self.log.size + len(self._plan.drafts)
        keyed = {"public_key": key_of(data["party"])} if event_type == "party" and "roles" in data else {}
        event = {"index": index, "recorded": self.now, "id": statement_id, "type": event_type, "date": date}
        event |= {"key": key_of(author.key), "data": data | keyed}
        is_rehearsal = self.state._accepted is not None
        try:
            try_draft(self, row, author, statement_id, event_type, date, data, unresolved)
        except RefusedError:
            refused.extend([] if is_rehearsal or unresolved else [[event]])
            raise
        events.extend([] if is_rehearsal else [event])

    monkeypatch.setattr(Planner, "_try", drafted)
    History(200 + seed).live()
    save_unsigned(f"simulated lifetime {seed}", events, refused)


@pytest.mark.parametrize("seed", range(3))
def record_odd_events(seed, monkeypatch):
    events, refused = [], []

    def applied(state, statement, index, recorded):
        if statement.type == "opening":
            statement = structs.replace(statement, data=statement.data | {"revision": NEWEST_REVISION})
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
    save_unsigned(f"odd events {seed}", events, refused)
