"""What only PostgreSQL has: a streaming replica, failover, and settings that could lose a commit."""

from contextlib import closing

import httpx
import pytest

from cerna.api.client import Client
from cerna.ledger.home import Home
from cerna.ledger.store.database import Database
from tests.support.postgresql import own_cluster
from tests.support.rows import harvest
from tests.support.world import World, refused
from tests.support.writers import cerna_serving, new_harvest, wait_until

NAME = "ledger_0"


@pytest.fixture
def pair(monkeypatch):
    with own_cluster() as primary:
        monkeypatch.setenv("CERNA_DATABASE_URL", primary.new_database())
        world = World(Home())
        world.add([harvest("P")])
        with closing(world.ledger), own_cluster(replica_of=primary) as replica:
            yield world, primary, replica


def test_public_reads_use_the_replica_unless_it_lags_or_is_down(pair, tmp_path, monkeypatch):
    world, primary, replica = pair
    monkeypatch.setenv("CERNA_REPLICA_URL", replica.url(NAME))
    with cerna_serving(tmp_path / "log") as (url, _), Client(url, world.key("all")) as party:

        def status(path):
            return httpx.get(url + path).status_code

        def replica_is_used():
            return replica.execute("SELECT count(*) FROM pg_stat_activity WHERE application_name = 'cerna'") > 0

        assert (status(f"/b/{world.batch('P')['code']}"), replica_is_used()) == (200, True)
        replica.execute("SELECT pg_wal_replay_pause()")
        wait_until(lambda: replica.execute("SELECT pg_get_wal_replay_pause_state()") == "paused")
        world.add([harvest("Q")])
        label = f"/b/{world.batch('Q')['code']}"
        assert status(label) == 200  # the replica does not have it yet
        replica.execute("SELECT pg_wal_replay_resume()")
        written = primary.execute("SELECT pg_current_wal_flush_lsn()")
        wait_until(lambda: replica.execute(f"SELECT pg_last_wal_replay_lsn() >= '{written}'"))

        primary.stop()
        assert [status(path) for path in (label, "/healthz", "/readyz")] == [200, 200, 503]
        with refused("database_unavailable") as outage:
            party.get("/me")
        assert str(primary.folder) not in str(outage.value)
        primary.start()
        replica.stop()
        assert (status(label), status("/readyz"), party.get("/me")["name"]) == (200, 200, "all")


def test_a_failover_that_lost_entries_cannot_sign_a_fork(pair):
    world, primary, replica = pair
    replica.stop()
    world.add([harvest("LOST")])
    signed = new_harvest(world.key("all"), world.origin)
    primary.stop()
    replica.start()
    replica.run("pg_ctl", "promote", "-D", replica.data)
    with closing(Home(world.home.path, replica.url(NAME)).open()) as ledger, refused("rolled_back"):
        ledger.append([signed])


def test_a_server_that_could_lose_commits_is_refused(postgresql):
    postgresql.execute("CREATE DATABASE latin TEMPLATE template0 ENCODING 'LATIN1'")
    with refused("bad_database"):
        Database(postgresql.url("latin")).migrate()
    with own_cluster() as cluster:
        cluster.stop()
        cluster.start("fsync=off")
        with refused("bad_database") as caught:
            Database(cluster.url("postgres")).migrate()
    assert "fsync off" in str(caught.value)


@pytest.mark.parametrize(
    "url", ["mysql://user:secret@127.0.0.1/x", "nonsense", "sqlite://", "postgresql://u:secret@h:x/d"]
)
def test_other_urls_are_refused_without_being_shown(url):
    with refused("bad_database") as caught:
        Database(url)
    assert "secret" not in str(caught.value)
