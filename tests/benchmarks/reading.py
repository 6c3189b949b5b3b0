"""Audits, proofs and start-up."""

import re
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import packages_distributions, requires
from pathlib import Path
from random import Random
from statistics import median

from pymerkle import SqliteTree

from cerna.ledger.audit.export_files import write_export
from cerna.ledger.log.keys import SigningKey, verify
from tests.benchmarks.subjects import BULK_EVENTS, Baseline, seconds
from tests.benchmarks.writing import CERNA

CORES = 2


def _peak_kib(process):
    """The sum of the peaks of a process and its children so far."""
    try:
        own = int(re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{process}/status").read_text())[1])
        tasks = Path(f"/proc/{process}/task").iterdir()
        return own + sum(_peak_kib(child) for task in tasks for child in (task / "children").read_text().split())
    except (OSError, TypeError):
        return 0


def audit_command(ledger, folder):
    """Entries a second, and peak MiB, of `cerna audit`."""
    with ledger.read() as snapshot:
        write_export(folder, snapshot.checkpoint(), snapshot.leaves())
        size, key = snapshot.size, snapshot.settings.ledger_key
    began, peak_kib = time.perf_counter(), 0
    with subprocess.Popen([CERNA, "audit", folder, "--key", key, "--json"], stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak_kib = max(peak_kib, _peak_kib(process.pid))
            time.sleep(0.1)
    assert process.returncode == 0
    return size / (time.perf_counter() - began), peak_kib / 1024


def bare_replay(chains, file):
    baseline = Baseline(file)
    baseline.save_in_bulk(list(chains.events(BULK_EVENTS)))
    return BULK_EVENTS / median(seconds(baseline.replay) for _ in range(3))


def _verifications_per_s(count):
    key, message = SigningKey.generate(), bytes(450)
    signature = key.sign(message)
    return count / seconds(lambda: [verify(key.public_bytes, message, signature) for _ in range(count)])


def signature_rate():
    with ProcessPoolExecutor(CORES) as pool:
        return sum(pool.map(_verifications_per_s, [30_000] * CORES))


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
