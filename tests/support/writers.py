"""Writers in threads and in processes of their own, and the check that nothing they were promised is lost."""

import base64
import json
import multiprocessing
import os
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from hashlib import sha256
from itertools import count

from cerna.cli.main import main
from cerna.ledger.events.codes import new_code
from cerna.ledger.home import Home
from cerna.ledger.log.statement import sign_statement

WAIT_S = 120  # only a failing test waits this long

processes = multiprocessing.get_context("forkserver")
processes.set_forkserver_preload(["tests.support.warm_start"])


def wait_until(condition):
    deadline = time.monotonic() + WAIT_S
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
    return result


def disposal_of(world, lot, volume_m3="1", statement_id=None):
    data = {"batch": world.batch(lot)["code"], "volume_m3": volume_m3, "reason": "Sold"}
    return world.sign("all", "disposal", "2025-06-01", data, statement_id)


def new_harvest(key, origin, **more):
    code = new_code()
    data = {
        "batch": code,
        "lot": code,
        "species": "Pinus pinaster",
        "volume_m3": "1",
        "fuel_l": "9",
        "lubricant_kg": "1",
    }
    return sign_statement(key, origin, "harvest", "2025-03-03", data | more)


def require_all_kept(world, receipts):
    """Each (id, index, leaf hash) that was acknowledged is in the log, nothing is there twice, and it audits."""
    with world.ledger.read() as snapshot:
        leaves = list(snapshot.leaves())
    ids = [json.loads(leaf)["statement"]["id"] for leaf in leaves]
    assert len(set(ids)) == len(ids)
    for statement_id, index, leaf_hash in receipts:
        assert (ids[index], sha256(b"\0" + leaves[index]).digest()) == (statement_id, base64.b64decode(leaf_hash))
    assert world.audit().ok
    assert world.ledger.rollback() is None
    return ids


def _acknowledge(file, *words):
    with file.open("ab", buffering=0) as out:
        out.write(json.dumps(words).encode() + b"\n")


def acknowledged(file):
    return [json.loads(line) for line in file.read_bytes().split(b"\n")[:-1]] if file.exists() else []


def append_for_ever(home, url, public_key, origin, file):
    home = Home(home, url)
    ledger, key = home.open(), home.key(public_key)

    def write(statements_per_call):
        while True:
            for receipt in ledger.append([new_harvest(key, origin) for _ in range(statements_per_call)]):
                _acknowledge(file, receipt.id, receipt.index, receipt.leaf_hash)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, (1, 1, 1, 3)))


def sheet_of(folder, name, rows):
    """Each sheet has its own note, since a row that differed only in its lot would be taken for an edit."""
    path = folder / f"{name}.csv"
    lines = (f"harvest,2025-03-03,{name}-{row},1,Pinus pinaster,9,1,{name}\n" for row in range(rows))
    path.write_text("type,date,lot,volume_m3,species,fuel_l,lubricant_kg,note\n" + "".join(lines))
    return path


def import_for_ever(environment, prefix, rows, file):
    os.environ.update(environment)
    sys.stdout = sys.stderr = file.with_suffix(".out").open("w")
    for number in count():
        try:
            main(["import", str(sheet_of(file.parent, f"{prefix}x{number}", rows)), "--as", "all"])
        except SystemExit as ended:
            if ended.code:
                raise
        _acknowledge(file, f"{prefix}x{number}")


@contextmanager
def cerna_serving(log, *options):
    """`cerna serve` in a process of its own. Yields its address and the process."""
    command = [sys.executable, "-u", "-c", "from cerna.cli.main import main; main()", "serve", "--port", "0", *options]
    with (
        log.open("wb") as errors,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True) as process,
    ):
        try:
            said = re.match(r"Serving (\S+)", process.stdout.readline())
            assert said, log.read_text()
            yield said[1], process
        finally:
            process.terminate()
