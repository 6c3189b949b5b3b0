"""The contract that the store keeps on both databases."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import event, text

from cerna.ledger.log.attachment import Attachment
from cerna.ledger.problems import RefusedError
from cerna.ledger.replay.records import Name
from cerna.ledger.store.record_table import RecordTable
from cerna.ledger.store.tables import metadata
from cerna.ledger.views.search import find_batch
from tests.support.postgresql import on_both_databases
from tests.support.rows import chain, harvest
from tests.support.world import refused
from tests.support.writers import disposal_of, wait_until

pytestmark = on_both_databases

CHANGES = [
    "UPDATE entries SET leaf = hashes",
    "DELETE FROM entries",
    "DELETE FROM checkpoints",
    "UPDATE checkpoints SET note = ''",
]
OWN_CHANGES = {
    "sqlite": ["INSERT OR REPLACE INTO entries SELECT * FROM entries WHERE position = 0"],
    "postgresql": [
        "TRUNCATE entries",
        "TRUNCATE checkpoints",
        "INSERT INTO entries SELECT * FROM entries ON CONFLICT (position) DO UPDATE SET party = ''",
        "SET LOCAL session_replication_role = replica; DELETE FROM entries",
    ],
}


def test_the_log_refuses_changes(world, database):
    for statement in CHANGES + OWN_CHANGES[database]:
        with pytest.raises(RefusedError, match="append-only"), world.ledger.database.writing() as connection:
            connection.execute(text(statement))


def test_commits_are_durable_and_migrations_match_the_tables(world, database):
    durable = {
        "sqlite": {"PRAGMA journal_mode": "wal", "PRAGMA synchronous": 2},
        "postgresql": {"SHOW synchronous_commit": "on", "SHOW fsync": "on"},  # the cluster's own default is off
    }[database]
    with world.ledger.database.writing() as connection:
        assert {query: connection.scalar(text(query)) for query in durable} == durable
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_keys_sort_by_code_point_whatever_the_locale(world):
    keys = ["~Z", "~a", "~a-c", "~ab", "~z", "~ñ"]
    with world.ledger.database.writing() as connection:
        table = RecordTable(connection)
        table.save([Name(key, ()) for key in reversed(keys)])
        assert [name.key for name in table.scan(Name, None, "~", None)] == keys
        assert table.load(Name, ["~a", "~\0"]).keys() == {"~a"}


def test_a_reader_sees_one_moment(world):
    world.add([harvest("P")])
    with world.ledger.read() as snapshot:
        size = snapshot.size
        world.ledger.append([disposal_of(world, "P")])
        assert (snapshot.leaves_at([size]), find_batch(snapshot.state, "P", None).left_m3) == ({}, 100)


def test_waiting_calls_share_a_commit_and_each_stands_or_falls_alone(world):
    world.add([harvest("P", volume_m3=10)])
    code, size, file = world.batch("P")["code"], world.size, Attachment("note.txt", b"refused")
    data = {"batch": code, "volume_m3": "3", "reason": "Sold", "evidence": [file.digest]}
    twice = disposal_of(world, "P")
    calls = [
        ([twice],),
        ([world.sign("all", "disposal", "2025-06-01", data), disposal_of(world, "P", "50")], [file]),
        ([twice],),
        ([disposal_of(world, "P", "4")], (), lambda _count: 1 / 0),
        ([disposal_of(world, "P", "8")],),  # only possible if the two failures left nothing behind
    ]
    held, go = threading.Event(), threading.Event()
    with ThreadPoolExecutor(6) as pool:
        pool.submit(world.ledger.append, [disposal_of(world, "P")], (), lambda _count: (held.set(), go.wait(60)))
        held.wait(60)
        futures = []
        for call in calls:
            futures.append(pool.submit(world.ledger.append, *call))
            wait_until(lambda: len(world.ledger._queue._waiting) == len(futures))
        go.set()
    with refused("overdraw"):
        futures[1].result()
    assert isinstance(futures[3].exception(), ZeroDivisionError)
    receipts = [futures[number].result()[0] for number in (0, 2, 4)]
    assert [(each.index - size, each.repeated) for each in receipts] == [(1, False), (1, True), (2, False)]
    with world.ledger.read() as snapshot:
        assert [bool(snapshot.checkpoint(size + more)) for more in (1, 2, 3)] == [True, False, True]
        assert snapshot.attachment(file.digest) is None
    assert world.batch("P")["left_m3"] == "0.000"
    assert world.audit().ok


def test_a_refusal_keeps_the_cache_and_a_bulk_append_reads_in_bulk(world):
    lots = [f"L{number}" for number in range(40)]
    world.add([harvest(lot) for lot in lots])
    few, many, too_much = (
        [disposal_of(world, lot, volume_m3) for lot in some]
        for some, volume_m3 in ((lots[:2], "1"), (lots, "1"), (lots[:1], "500"))
    )
    counts = []
    for statements in (few, many):
        with closing(world.home.open()) as ledger:
            counts.append(len(queries_of(ledger, statements)))
    assert counts[0] == counts[1]
    world.ledger.append([disposal_of(world, "L0")])
    with refused("overdraw"):
        world.ledger.append(too_much)
    assert not [query for query in queries_of(world.ledger, [disposal_of(world, "L0")]) if "FROM records" in query]


def queries_of(ledger, statements):
    """What the append reads, as the driver sees it."""
    seen, engine = [], ledger.database.engine
    if engine.name == "sqlite":
        event.listen(engine, "checkout", lambda driver, *_: driver.set_trace_callback(seen.append))
    else:
        event.listen(engine, "before_cursor_execute", lambda *call: seen.append(call[2]))
    ledger.append(statements)
    reads = [query for query in seen if query.startswith("SELECT")]
    assert reads
    return reads


def test_a_statement_sent_again_gets_its_first_receipt(world):
    world.add([harvest("P")])
    signed = disposal_of(world, "P", statement_id="a" * 32)
    first, twin = world.ledger.append([signed, signed])
    again = world.ledger.append([signed])[0]
    assert {(each.index, each.recorded, each.leaf_hash) for each in (first, twin, again)} == {
        (world.size - 1, first.recorded, first.leaf_hash)
    }
    with refused("id_reused"):
        world.ledger.append([disposal_of(world, "P", "2", "a" * 32)])
    assert world.batch("P")["left_m3"] == "99.000"


def test_an_append_runs_no_more_queries_in_a_longer_log(world):
    def queries_for_one_append():
        with closing(world.home.open()) as ledger:
            return len(queries_of(ledger, [disposal_of(world, "P")]))

    world.add([harvest("P"), harvest("Q")])
    short = queries_for_one_append()
    world.add([row for number in range(60) for row in chain(f"L{number}")])
    assert queries_for_one_append() == short


def test_records_of_another_release_are_rebuilt_on_opening(world):
    world.add([*chain(), harvest("Q")])
    signed = disposal_of(world, "Q")
    with world.ledger.database.writing() as connection:
        connection.execute(text("UPDATE facts SET value = 'older'"))
        connection.execute(text("UPDATE records SET value = :junk"), {"junk": b"\0"})
    with refused("other_release"):
        world.ledger.append([signed])
    world.home.open().close()
    assert world.project()["credits"] == 31


def test_a_database_of_a_later_release_is_left_alone(world):
    with world.ledger.database.writing() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with refused("unknown_version"):
        world.home.open()
