"""Audits, proofs and start-up."""

import os
import re
import signal
import subprocess
import sys
import time
from collections import namedtuple
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import packages_distributions, requires
from pathlib import Path
from random import Random
from statistics import mean, median

from pymerkle import SqliteTree

from cerna.ledger.audit.export_files import write_export
from cerna.ledger.log.keys import SigningKey, verify
from tests.benchmarks.subjects import BULK_EVENTS, seconds
from tests.benchmarks.writing import CERNA

CORES = 2
TURN_S = 2
SIGNATURES_PER_TURN = 8_000  # on each core

Peak = namedtuple("Peak", "memory_bytes temporary_bytes")


def _peak_kib(process):
    """The sum of the peaks of a process and its children so far."""
    try:
        own = int(re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{process}/status").read_text())[1])
        tasks = Path(f"/proc/{process}/task").iterdir()
        return own + sum(_peak_kib(child) for task in tasks for child in (task / "children").read_text().split())
    except (OSError, TypeError):
        return 0


def _temporary_bytes(process):
    """The size of the nameless files that a process holds open."""
    try:
        files = [each.stat() for each in Path(f"/proc/{process}/fd").iterdir()]
    except OSError:
        return 0
    return sum(file.st_size for file in files if file.st_nlink == 0)


def _verifications_per_s(count):
    key, message = SigningKey.generate(), bytes(450)
    signature = key.sign(message)
    return count / seconds(lambda: [verify(key.public_bytes, message, signature) for _ in range(count)])


def _run_in_turns(command, between_turns):
    """Seconds that a command ran, and its peak bytes in memory and on disk. Between turns it is stopped whole."""
    ran_s = peak_kib = temporary_bytes = 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, process_group=0) as process:
        try:
            while True:
                began = time.perf_counter()
                while process.poll() is None and time.perf_counter() < began + TURN_S:
                    peak_kib = max(peak_kib, _peak_kib(process.pid))
                    temporary_bytes = max(temporary_bytes, _temporary_bytes(process.pid))
                    time.sleep(0.05)
                ran_s += time.perf_counter() - began
                if process.poll() is not None:
                    break
                os.killpg(process.pid, signal.SIGSTOP)
                between_turns()
                os.killpg(process.pid, signal.SIGCONT)
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    assert process.returncode == 0
    return ran_s, Peak(peak_kib * 1024, temporary_bytes)


def audit_rates(ledger, folder, baseline):
    """Entries a second and the `Peak` of `cerna audit`, then the rates of the bare replay and of signatures.

    A shared machine changes speed from second to second, so the three take turns.
    """
    with ledger.read() as snapshot:
        write_export(folder, snapshot.checkpoint(), snapshot.leaves())
        size, key = snapshot.size, snapshot.settings.ledger_key
    replays, signatures = [], []
    with ProcessPoolExecutor(CORES) as pool:

        def sample():
            replays.append(BULK_EVENTS / seconds(baseline.replay))
            signatures.append(sum(pool.map(_verifications_per_s, [SIGNATURES_PER_TURN] * CORES)))

        sample()
        ran_s, peak = _run_in_turns([CERNA, "audit", folder, "--key", key, "--json"], sample)
    return size / ran_s, peak, mean(replays), mean(signatures)


def proof_seconds(ledger, file):
    """Medians for the same random leaves: ours, then pymerkle's."""

    def prove(index, size):
        with ledger.read() as snapshot:
            snapshot.inclusion_proof(index, size)

    with SqliteTree(str(file)) as tree:
        with ledger.read() as snapshot:
            size = snapshot.size
            for start in range(0, size, 100_000):
                tree.append_entries(list(snapshot.leaves(start, start + 100_000)))
        tree.get_state()  # fills its cache of subtrees, as a running log's would be
        indices = Random(1).sample(range(size), 41)
        theirs = median(seconds(tree.prove_inclusion, index + 1, size) for index in indices)
    return median(seconds(prove, index, size) for index in indices), theirs


def start_up_seconds():
    """`cerna --help`, and importing every dependency."""
    wanted = {re.match(r"[\w-]+", each)[0].lower() for each in requires("cerna") if "extra ==" not in each}
    modules = sorted(
        module
        for module, packages in packages_distributions().items()
        if module.isidentifier() and module[0] != "_" and wanted & {name.lower().replace("_", "-") for name in packages}
    )

    def run(*command):
        return median(seconds(lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL)) for _ in range(7))

    return run(CERNA, "--help"), run(sys.executable, "-c", f"import {', '.join(modules)}")
