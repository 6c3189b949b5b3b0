"""A receipt means that the synchronous standby has the entry, so that a failover to it loses nothing."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import httpx
import pytest

from cerna.api.client import Client
from cerna.ledger.home import Home
from cerna.ledger.problems import RefusedError
from cerna.ledger.store import standby
from cerna.ledger.store.engines import MAX_CONNECTIONS
from tests.support.postgresql import PORT, own_cluster, pgbouncer_for
from tests.support.server import serving
from tests.support.world import World, refused
from tests.support.writers import cerna_serving, new_harvest, require_all_kept, sheet_of, wait_until

WAITING = "FROM pg_stat_activity WHERE wait_event = 'SyncRep'"


@pytest.fixture
def pair(monkeypatch):
    """Cerna's role is an ordinary one, and its URL names both servers."""
    with own_cluster() as primary:
        primary.execute("CREATE ROLE plain LOGIN")
        primary.execute("CREATE DATABASE timber OWNER plain")
        with own_cluster(replica_of=primary) as replica:
            primary.execute("ALTER SYSTEM SET synchronous_standby_names = '*'")
            primary.execute("SELECT pg_reload_conf()")
            wait_until(lambda: primary.execute("SELECT max(sync_state) FROM pg_stat_replication") == "sync")
            hosts = f"host={primary.folder},{replica.folder}&port={PORT},{PORT}&target_session_attrs=read-write"
            monkeypatch.setenv("CERNA_DATABASE_URL", f"postgresql://plain@/timber?{hosts}")
            world = World(Home())
            with closing(world.ledger):
                yield world, primary, replica


def fail_over(primary, replica):
    primary.stop()
    replica.run("pg_ctl", "promote", "-D", replica.data)


def kept(receipts):
    return [(each["id"], each["index"], each["leaf_hash"]) for each in receipts]


@pytest.mark.parametrize("cut", ["fast", "immediate", "cancel"])
def test_no_receipt_is_given_until_the_standby_has_the_entry(pair, monkeypatch, cut):
    world, primary, replica = pair
    size, signed = world.size, new_harvest(world.key("all"), world.origin)
    with serving(world.ledger) as url, Client(url) as client, ThreadPoolExecutor(1) as pool:

        def status(path):
            return httpx.get(url + path).status_code

        assert status("/readyz") == 200
        replica.stop()
        first = pool.submit(client.submit, [signed])
        wait_until(lambda: primary.execute(f"SELECT count(*) {WAITING}"))
        if cut == "cancel":
            primary.execute(f"SELECT pg_cancel_backend(pid) {WAITING}")
        else:
            primary.stop(cut)
            primary.start()
        with refused("database_unavailable"):
            first.result()
        with monkeypatch.context() as hurried:
            hurried.setattr(standby, "COMMIT_WAIT_S", 0.2)
            hurried.setattr(standby, "PROBE_WAIT_S", 0.2)
            for statement in (signed, new_harvest(world.key("all"), world.origin)):
                with refused("database_unavailable"):
                    client.submit([statement])
            assert world.size == size + 1  # the first is on the primary alone, and nothing has joined it
            assert [status(path) for path in ("/readyz", "/api/v1/checkpoint", "/healthz")] == [503, 503, 200]
        replica.start()
        wait_until(lambda: status("/readyz") == 200)
        receipts = client.submit([signed])
        fail_over(primary, replica)
        require_all_kept(world, kept(receipts))


def test_a_sheet_is_not_called_imported_while_the_standby_lacks_it(pair, monkeypatch, cerna, tmp_path):
    _, _, replica = pair
    replica.stop()
    monkeypatch.setattr(standby, "COMMIT_WAIT_S", 0.2)
    monkeypatch.setattr(standby, "PROBE_WAIT_S", 0.2)
    for _ in range(2):
        assert "standby" in cerna.refused("import", sheet_of(tmp_path, "A", 2), "--as", "all")


def test_a_failover_under_load_loses_nothing_acknowledged(pair, tmp_path):
    world, primary, replica = pair
    key, receipts, outages, done = world.key("all"), [], [], threading.Event()

    def write(url):
        with Client(url) as client:
            while not done.is_set():
                signed = new_harvest(key, world.origin)
                receipts.extend(wait_until(lambda signed=signed: try_once(client, signed)))

    def try_once(client, signed):
        try:
            return client.submit([signed])
        except RefusedError as error:
            outages.append(error.problems[0].code)
            return None

    with ExitStack() as stack:
        urls = [stack.enter_context(cerna_serving(tmp_path / name, "--rate-limit", "0"))[0] for name in "ab"]
        pool = stack.enter_context(ThreadPoolExecutor(8))
        stack.callback(done.set)
        writers = [pool.submit(write, url) for url in urls * 4]
        wait_until(lambda: len(receipts) > 100)
        fail_over(primary, replica)
        before = len(receipts)
        wait_until(lambda: len(receipts) > before + 100)
        done.set()
        for writer in writers:
            writer.result()
    assert set(outages) == {"database_unavailable"}
    assert {each["id"] for each in receipts} <= set(require_all_kept(world, kept(receipts)))


def test_three_busy_servers_and_a_command_fit_in_pgbouncers_default_pool(postgresql, tmp_path):
    with pgbouncer_for(postgresql) as through, ExitStack() as stack:
        world = World(Home(tmp_path / "home", through(postgresql.new_database())))
        stack.callback(world.ledger.close)
        for _ in range(3):
            ledger = stack.enter_context(closing(world.home.open()))
            snapshots = [stack.enter_context(ledger.read()) for _ in range(MAX_CONNECTIONS)]
            assert {snapshot.size for snapshot in snapshots} == {world.size}
        assert world.ledger.append([new_harvest(world.key("all"), world.origin)])
