"""Python's cycle collector, set for work that makes many objects and next to no cycles."""

import gc

# At the default of 700, a fifth of a large import is spent looking for cycles.
ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000


def collect_seldom() -> None:
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
