"""An import replays each row once. What it stores must be what replaying the signed log gives."""

import datetime
from contextlib import closing

import pytest

from cerna.cli.session import LocalSession
from cerna.ledger.drafting.rows import Options
from cerna.ledger.drafting.signing import sign_plan
from cerna.ledger.log.statement import Signed
from cerna.ledger.store import append
from cerna.ledger.store.sql import rows_of
from tests.benchmarks.mill_year import CUSTOMER, mill_year
from tests.support.postgresql import on_both_databases
from tests.support.rows import as_rows, chain, disposal, harvest, write_sheet
from tests.support.world import refused


@pytest.fixture
def replayed(monkeypatch):
    """The statements that appends replay themselves."""
    statements, apply = [], append.apply_statement
    monkeypatch.setattr(append, "apply_statement", lambda *given: statements.append(given[1]) or apply(*given))
    return statements


@pytest.fixture
def session(world):
    world.add([harvest("P")])
    with closing(LocalSession(world.home, "all")) as made:
        yield made


def planned(session, rows):
    plan = session.plan(as_rows(rows), Options(), lambda _: None)
    return list(sign_plan(plan, session.about()["origin"], session.key_of))


def submit(session, signed):
    return session.submit(signed, (), lambda _: None)


def stored_records(world):
    with world.ledger.read() as snapshot:
        return sorted(map(tuple, rows_of(snapshot.connection, "SELECT kind, key, value FROM records")))


@on_both_databases
def test_an_import_replays_once_and_stores_what_a_rebuild_does(world, cerna, tmp_path, replayed):
    world.add_party(CUSTOMER, "installer")
    first = world.add([harvest("OLD", date="2024-05-06", volume_m3=90)])[0]
    mended = {"type": "correction", "entry": first, "reason": "Misread", "fuel_l": 900}
    sheet = write_sheet(tmp_path / "sheet.csv", [*mill_year(0.05), *chain(), disposal("OLD"), mended])
    replayed.clear()
    size = world.size
    cerna("import", sheet, "--as", "all")
    assert (world.size > size + 200, replayed) == (True, [])
    records = stored_records(world)
    world.ledger.rebuild()
    assert stored_records(world) == records


def test_what_another_writer_added_meanwhile_is_taken_into_account(world, session):
    signed = planned(session, [disposal("P", volume_m3=60)])
    world.add([disposal("P", volume_m3=50)])
    with refused("overdraw"):
        submit(session, signed)


def test_other_statements_than_those_rehearsed_are_replayed(world, session):
    planned(session, [disposal("P", volume_m3=60)])
    data = {"batch": world.batch("P")["code"], "volume_m3": "101", "reason": "Spoiled"}
    with refused("overdraw"):
        submit(session, [world.sign("all", "disposal", "2025-06-23", data)])


def test_signatures_are_still_checked_and_a_refusal_leaves_no_trace(world, session):
    signed, records = planned(session, [disposal("P", volume_m3=volume) for volume in (1, 2, 3)]), stored_records(world)
    with refused("bad_signature"):
        submit(session, [signed[0], Signed(signed[1].statement, signed[0].signature), signed[2]])
    assert stored_records(world) == records
    submit(session, planned(session, [disposal("P", volume_m3=100)]))
    assert world.audit().ok


@pytest.mark.parametrize(("began", "minutes", "again"), [("10:00", 1, 0), ("10:00", 6, 1), ("23:59", 1, 1)])
def test_a_stale_rehearsal_does_not_backdate_its_entries(world, session, replayed, began, minutes, again):
    start = datetime.datetime.fromisoformat(f"2090-01-01T{began}Z")
    session.ledger.clock = lambda: start
    signed = planned(session, [disposal("P")])
    session.ledger.clock = lambda: start + datetime.timedelta(minutes=minutes)
    replayed.clear()
    recorded = datetime.datetime.fromisoformat(submit(session, signed)[0]["recorded"])
    assert (len(replayed), recorded) == (again, session.ledger.clock() if again else start)
