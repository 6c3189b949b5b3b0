"""Proofs and start-up."""

import re
import subprocess
import sys
from importlib.metadata import packages_distributions, requires
from random import Random
from statistics import median

from pymerkle import SqliteTree

from tests.benchmarks.subjects import seconds
from tests.benchmarks.writing import CERNA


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
