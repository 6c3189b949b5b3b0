"""Runs many simulated lifetimes: `python -m tests.benchmarks.lifetimes [COUNT [FIRST_SEED]]`."""

import sys
import time
from collections import Counter

from tests.credits.lifetimes.history import History
from tests.credits.lifetimes.truth import BrokenInvariantError


def main(count=1_000, first_seed=0):
    seen, entries, broken = Counter(), 0, 0
    for seed in range(first_seed, first_seed + count):
        history = History(seed)
        try:
            history.live()
        except BrokenInvariantError as error:
            broken += 1
            print(f"Seed {seed}, entry {history.ledger.size - 1}: {error}")
        seen += history.seen
        entries += history.ledger.size
    print(", ".join(f"{name} {times:,}" for name, times in sorted(seen.items())))
    print(f"{count:,} histories, {entries:,} entries, {broken} broken, {time.process_time():.0f} CPU seconds")
    return bool(broken)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
