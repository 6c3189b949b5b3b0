import datetime
from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import event, text

from cerna.ledger.problems import RefusedError
from cerna.ledger.store.tables import metadata
from tests.support.rows import chain, harvest
from tests.support.world import refused


def disposal_of(world, lot, volume_m3="1", statement_id=None):
    data = {"batch": world.batch(lot)["code"], "volume_m3": volume_m3, "reason": "Sold"}
    return world.sign("all", "disposal", "2025-06-01", data, statement_id)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE entries SET leaf = party",
        "DELETE FROM entries",
        "DELETE FROM checkpoints",
        "INSERT OR REPLACE INTO entries SELECT * FROM entries WHERE position = 0",
    ],
)
def test_the_log_refuses_changes(world, statement):
    with pytest.raises(RefusedError, match="append-only"), world.ledger.database.writing() as connection:
        connection.execute(text(statement))


def test_commits_are_durable_and_migrations_match_the_tables(world):
    with world.ledger.database.reading() as connection:
        assert [connection.scalar(text(f"PRAGMA {name}")) for name in ("journal_mode", "synchronous")] == ["wal", 2]
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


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


def test_two_writers_never_spend_the_same_volume(world):
    world.add([harvest("P", volume_m3=10)])
    ledgers, statements = [world.ledger, world.home.open()], [disposal_of(world, "P") for _ in range(24)]

    def send(number):
        try:
            return len(ledgers[number % 2].append([statements[number]]))
        except RefusedError:
            return 0

    with ThreadPoolExecutor(6) as pool:
        assert sum(pool.map(send, range(24))) == 10
    ledgers[1].close()
    assert world.audit().ok


def test_time_in_the_log_never_steps_back(world):
    world.add([harvest("P")])
    first = world.ledger.append([disposal_of(world, "P")])[0]
    world.ledger.clock = lambda: datetime.datetime(2001, 1, 1, tzinfo=datetime.UTC)
    assert world.ledger.append([disposal_of(world, "P")])[0].recorded == first.recorded


def test_an_append_runs_no_more_queries_in_a_longer_log(world):
    def queries_for_one_append():
        ledger, signed, seen = world.home.open(), disposal_of(world, "P"), []
        event.listen(ledger.database.engine, "before_cursor_execute", lambda *call: seen.append(call[2]))
        ledger.append([signed])
        ledger.close()
        return len(seen)

    world.add([harvest("P"), harvest("Q")])
    short = queries_for_one_append()
    world.add([row for number in range(60) for row in chain(f"L{number}")])
    assert queries_for_one_append() == short


def test_records_of_another_release_are_rebuilt_on_opening(world):
    world.add(chain())
    with world.ledger.database.writing() as connection:
        connection.execute(text("UPDATE facts SET value = 'older'"))
        connection.execute(text("UPDATE records SET value = x'00'"))
    world.home.open().close()
    assert world.project()["credits"] == 31


def test_a_database_of_a_later_release_is_left_alone(world):
    with world.ledger.database.writing() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with refused("unknown_version"):
        world.home.open()
