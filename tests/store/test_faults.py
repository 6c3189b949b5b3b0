"""Under each fault, nothing acknowledged is lost or doubled, and the log audits.

CERNA_TEST_KILLS=200 makes the longer run.
"""

import datetime
import json
import os
import random
import resource
import signal
import socket
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from urllib.parse import urlsplit

import pytest

from cerna.api.client import Attachment, Client
from cerna.ledger.home import Home
from cerna.ledger.problems import RefusedError
from tests.support.postgresql import on_both_databases, own_cluster
from tests.support.rows import chain, harvest
from tests.support.world import World
from tests.support.writers import (
    acknowledged,
    append_for_ever,
    cerna_serving,
    disposal_of,
    import_for_ever,
    new_harvest,
    processes,
    require_all_kept,
    sheet_of,
    wait_until,
)

KILLS = int(os.environ.get("CERNA_TEST_KILLS", "6"))  # on each database: half in appends, half in imports
ROWS_PER_SHEET = 20
MAX_FILE_BYTES = 2 << 20


def kept(receipt):
    return receipt["id"], receipt["index"], receipt["leaf_hash"]


def kill_at_random(target, arguments, file, chance):
    """Lets it get going, and measures its pace, so that the kill falls anywhere in its next round."""
    before, process = len(acknowledged(file)), processes.Process(target=target, args=(*arguments, file))
    process.start()
    try:
        wait_until(lambda: len(acknowledged(file)) > before or process.exitcode is not None)
        began, before = time.monotonic(), len(acknowledged(file))
        wait_until(lambda: len(acknowledged(file)) > before or process.exitcode is not None)
        time.sleep(chance.uniform(0, 2 * (time.monotonic() - began)))
    finally:
        process.kill()
        process.join()
    assert process.exitcode == -signal.SIGKILL


@on_both_databases
def test_a_writer_killed_while_appending(world, tmp_path):
    file, chance = tmp_path / "acknowledged", random.Random(1)
    arguments = (world.home.path, world.home.database_url, world.key("all").public, world.origin)
    world.ledger.close()  # so that each writer is the one to recover the database
    for _ in range(KILLS // 2):
        kill_at_random(append_for_ever, arguments, file, chance)
    assert len(acknowledged(file)) >= KILLS
    require_all_kept(world, acknowledged(file))


@on_both_databases
def test_a_writer_killed_while_importing(world, cerna, tmp_path):
    file, chance, size = tmp_path / "acknowledged", random.Random(2), world.size
    environment = {name: value for name, value in os.environ.items() if name.startswith("CERNA_")}
    world.ledger.close()
    for kill in range(KILLS // 2):
        kill_at_random(import_for_ever, (environment, f"K{kill}", ROWS_PER_SHEET), file, chance)

    def rows_by_sheet():
        with world.ledger.read() as snapshot:
            return Counter(json.loads(leaf)["statement"]["data"]["lot"].split("-")[0] for leaf in snapshot.leaves(size))

    done, sheets = {name for (name,) in acknowledged(file)}, {path.stem for path in tmp_path.glob("K*.csv")}
    assert set(rows_by_sheet().values()) == {ROWS_PER_SHEET}
    assert done <= rows_by_sheet().keys()
    for name in sheets - done:
        cerna("import", sheet_of(tmp_path, name, ROWS_PER_SHEET), "--as", "all")
    assert rows_by_sheet() == dict.fromkeys(sheets, ROWS_PER_SHEET)
    require_all_kept(world, [])


def test_postgresql_stopped_under_load(tmp_path):
    receipts, failures, enough = [], [], threading.Event()

    def write():
        while not enough.is_set():
            signed = new_harvest(key, world.origin)
            receipt = wait_until(lambda signed=signed: send(signed))
            receipts.append((receipt.id, receipt.index, receipt.leaf_hash))

    def send(signed):
        try:
            return world.ledger.append([signed])[0]
        except RefusedError as error:
            failures.append((error.problems[0].code, error.problems[0].retry))

    with own_cluster() as cluster, ThreadPoolExecutor(8) as pool:
        world = World(Home(tmp_path / "home", cluster.new_database()))
        key, size = world.key("all"), world.size
        writers = [pool.submit(write) for _ in range(8)]
        try:
            wait_until(lambda: len(receipts) > 50)
            cluster.stop()
            wait_until(lambda: failures)
            before = len(receipts)
            cluster.start()
            wait_until(lambda: len(receipts) > before + 50)
        finally:
            enough.set()
        assert [writer.result() for writer in writers] == [None] * 8
        assert set(failures) == {("database_unavailable", True)}
        assert len(require_all_kept(world, receipts)) == size + len(receipts)
        cluster.stop()
        cluster.start()
        assert not world.ledger.append([new_harvest(key, world.origin)])[0].repeated  # an idle pool heals unnoticed
        world.ledger.close()


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_a_full_disk(kind, tmp_path, monkeypatch):
    """The kernel refuses to let a file grow, which needs no privilege to arrange."""
    with ExitStack() as stack:
        cluster = stack.enter_context(own_cluster()) if kind == "postgresql" else None
        monkeypatch.setenv("CERNA_DATABASE_URL", cluster.new_database() if cluster else "")
        world = World(Home())
        stack.callback(world.ledger.close)
        url, server = stack.enter_context(cerna_serving(tmp_path / "log", "--quiet"))
        client, size = stack.enter_context(Client(url)), world.size

        def limit_files(max_bytes):
            if cluster:
                cluster.stop()
                cluster.start(max_file_bytes=max_bytes)
            else:
                unlimited = resource.RLIM_INFINITY
                resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (max_bytes or unlimited, unlimited))

        limit_files(MAX_FILE_BYTES)
        receipts = []
        with pytest.raises(RefusedError, match="unavailable") as full:
            for _ in range(100):
                photo = Attachment("photo.jpg", random.randbytes(MAX_FILE_BYTES // 8))
                request = [new_harvest(world.key("all"), world.origin, evidence=[photo.digest])], [photo]
                receipts += client.submit(*request)
        assert receipts and full.value.problems[0].retry
        assert client.get("/ledger")["size"] == size + len(receipts)
        limit_files(None)
        receipts += client.submit(*request)
        assert len(require_all_kept(world, map(kept, receipts))) == size + len(receipts)


@on_both_databases
def test_a_lost_reply_is_retried(world, server):
    world.add([harvest("P")])
    signed, size = disposal_of(world, "P"), world.size
    body = b'{"signature":"%s","statement":%s}' % (signed.signature.encode(), signed.statement)
    with socket.create_connection(("127.0.0.1", urlsplit(server).port)) as line:
        line.sendall(b"POST /api/v1/statements HTTP/1.1\r\nHost: x\r\nContent-Length: %d\r\n\r\n%s" % (len(body), body))
        wait_until(lambda: world.size > size)  # and the signal goes before the reply is read
    with Client(server) as client:
        (receipt,) = client.submit([signed])
    assert (receipt["index"], receipt["repeated"], world.batch("P")["left_m3"]) == (size, True, "99.000")
    require_all_kept(world, [kept(receipt)])


def race(world, tmp_path, statements):
    """Sends them all at once, to two `cerna serve` processes. Returns the receipts and the refusals' codes."""
    start = threading.Barrier(len(statements))

    def send(number):
        start.wait()
        try:
            return kept(clients[number % 2].submit([statements[number]])[0])
        except RefusedError as error:
            return error.problems[0].code

    with ExitStack() as stack, ThreadPoolExecutor(len(statements)) as pool:
        urls = [stack.enter_context(cerna_serving(tmp_path / name))[0] for name in ("one.log", "two.log")]
        clients = [stack.enter_context(Client(url)) for url in urls]
        assert [client.origin for client in clients] == [world.origin] * 2
        outcomes = list(pool.map(send, range(len(statements))))
    receipts = [outcome for outcome in outcomes if isinstance(outcome, tuple)]
    require_all_kept(world, receipts)
    return receipts, Counter(outcome for outcome in outcomes if isinstance(outcome, str))


@on_both_databases
def test_32_writers_race_for_the_last_cubic_metre(world, tmp_path):
    world.add([harvest("P", volume_m3=1)])
    receipts, refusals = race(world, tmp_path, [disposal_of(world, "P") for _ in range(32)])
    assert (len(receipts), refusals, world.batch("P")["left_m3"]) == (1, {"overdraw": 31}, "0.000")


@on_both_databases
def test_32_writers_race_for_one_block_of_credits(world, tmp_path):
    world.add(chain())
    world.make_eligible()
    world.verify()
    block = {"project": world.project()["code"], "credits": 10, "first_serial": 1}
    uses = [("transfer", {"to": world.code("buyer")}), ("retirement", {"beneficiary": "A fictional town"})] * 16
    receipts, refusals = race(
        world, tmp_path, [world.sign("all", use, "2025-10-01", block | more) for use, more in uses]
    )
    assert (len(receipts), refusals) == (1, {"overdraw": 31})


@on_both_databases
def test_ledgers_that_share_a_database_leave_no_gap(world):
    key, size = world.key("all"), world.size
    with ExitStack() as stack, ThreadPoolExecutor(32) as pool:
        ledgers = [stack.enter_context(closing(world.home.open())) for _ in range(4)]
        sent = pool.map(lambda number: ledgers[number % 4].append([new_harvest(key, world.origin)])[0], range(200))
        receipts = [(receipt.id, receipt.index, receipt.leaf_hash) for receipt in sent]
    assert sorted(index for _, index, _ in receipts) == list(range(size, size + 200))
    require_all_kept(world, receipts)


@on_both_databases
def test_a_clock_that_steps_back(world):
    world.add([harvest("P")])
    receipts = world.ledger.append([disposal_of(world, "P")])
    with closing(world.home.open()) as restarted:
        for ledger in (world.ledger, restarted):
            ledger.clock = lambda: datetime.datetime(2001, 1, 1, tzinfo=datetime.UTC)
            receipts += ledger.append([disposal_of(world, "P")])
    assert [receipt.recorded for receipt in receipts] == [receipts[0].recorded] * 3
    require_all_kept(world, [(receipt.id, receipt.index, receipt.leaf_hash) for receipt in receipts])
