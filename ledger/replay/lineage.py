"""The steps behind some timber. Walks are loops, never recursion, so depth costs nothing extra."""

from collections.abc import Iterable
from decimal import Decimal, localcontext

from cerna.ledger.carbon.calculate import calculate
from cerna.ledger.carbon.methodology import ARITHMETIC, ONE, ZERO, Methodology
from cerna.ledger.carbon.timber import Timber
from cerna.ledger.carbon.working import Working
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.lookups import step_at, steps_at
from cerna.ledger.replay.records import Basis, Batch, Step
from cerna.ledger.replay.rework import event_of, under
from cerna.ledger.replay.settled import explain_settled
from cerna.ledger.replay.state import State

MAX_LINEAGE_STEPS = 200_000


def too_long() -> RefusedError:
    message = f"More than {MAX_LINEAGE_STEPS:,} events hang on this."
    return refusal("lineage_too_large", message, "Work with smaller batches or projects.")


def lineage(state: State, indices: Iterable[int], basis: Basis | None = None) -> list[Step]:
    """These steps and all that shaped the timber they took, in replay order. Figures are comparable given a `basis`."""
    found: dict[int, Step] = {}
    wanted = set(indices)
    while wanted:
        if len(found) + len(wanted) > MAX_LINEAGE_STEPS:
            raise too_long()
        generation = steps_at(state, wanted)
        found.update((step.index, step) for step in generation)
        wanted = {take.parent for step in generation for take in step.takes if take.parent not in found}
    steps = sorted(found.values(), key=lambda step: step.position)
    return under(state, steps, basis) if basis else steps


def batch_lineage(state: State, batch: Batch) -> list[Step]:
    """All that shaped a batch, under the basis of the step that last did."""
    return lineage(state, [batch.shaped_by], step_at(state, batch.shaped_by).basis)


def volume_shares(steps: list[Step]) -> dict[int, Decimal]:
    """For each step of one lineage, the share of the last step's timber that passed through it."""
    shares = {steps[-1].index: ONE}
    with localcontext(ARITHMETIC):
        for step in reversed(steps):
            total_m3 = sum([take.volume_m3 for take in step.takes], ZERO)
            for take in step.takes:
                shares[take.parent] = shares.get(take.parent, ZERO) + shares[step.index] * take.volume_m3 / total_m3
    return shares


def recalculate(
    steps: list[Step], methodology: Methodology, *, explain: bool = False
) -> dict[int, tuple[Timber, Working]]:
    """Works a lineage out afresh, under any methodology and the rules of its last step."""
    results: dict[int, tuple[Timber, Working]] = {}
    with localcontext(ARITHMETIC):
        for step in steps:
            working = Working(
                methodology, event_of(step), step.date, steps[-1].basis.revision, accepted=True, explain=explain
            )
            explain_settled(working, step)
            sources = [(results[take.parent][0], take.volume_m3) for take in step.takes]
            results[step.index] = (calculate(working, sources), working)
    return results
