"""The steps in a history: all of them or, where there are too many, those that most of the timber came through."""

import heapq
from dataclasses import dataclass
from decimal import Decimal

from cerna.ledger.carbon.methodology import ONE, ZERO
from cerna.ledger.replay.lineage import batch_lineage, volume_shares
from cerna.ledger.replay.lookups import step_at, steps_at
from cerna.ledger.replay.records import Batch, Step
from cerna.ledger.replay.rework import under
from cerna.ledger.replay.state import State

STEPS_ON_A_PAGE = 200
STEPS_IN_AN_ANSWER = 1_000
TAKES_PER_STEP = 10  # a merge of so many lots costs as much again as one step


@dataclass(frozen=True)
class History:
    steps: list[Step]  # in replay order, with the lot's own voided ones
    shares: dict[int, Decimal]  # of the lot's timber that passed through each step that shaped it
    untold_share: Decimal  # of its timber whose origin lies beyond these steps. With any, `shares` are lower bounds

    @property
    def is_complete(self) -> bool:
        return not self.untold_share


def _nearest_lineage(state: State, last: int, most_steps: int) -> list[Step]:
    """Walks back from a step, the largest shares of its timber first, until the allowance is spent."""
    found: dict[int, Step] = {}
    waiting = {last: 1.0}  # rough shares, which only choose the order
    allowance = most_steps
    while waiting and allowance > 0:
        # A third at a time, so that a wide merge leaves room to reach the forest behind it.
        chosen = heapq.nlargest(allowance // 3 + 1, waiting, key=lambda index: (waiting[index], -index))
        for step in steps_at(state, chosen):
            found[step.index] = step
            allowance -= 1 + len(step.takes) // TAKES_PER_STEP
            share = waiting.pop(step.index)
            taken_m3 = float(sum([take.volume_m3 for take in step.takes], ZERO)) or 1.0
            for take in step.takes:
                if take.parent not in found:
                    waiting[take.parent] = waiting.get(take.parent, 0.0) + share * float(take.volume_m3) / taken_m3
    return sorted(found.values(), key=lambda step: step.position)


def history(state: State, batch: Batch, most_steps: int | None = None) -> History:
    """The lot's own steps, and about `most_steps` of those that shaped it; by default, all."""
    shaping: list[Step] = []
    if not batch.voided:
        shaping = _nearest_lineage(state, batch.shaped_by, most_steps) if most_steps else batch_lineage(state, batch)
    steps = {step.index: step for step in steps_at(state, batch.steps) if step.batch == batch.key}
    steps.update((step.index, step) for step in shaping)
    in_order = sorted(steps.values(), key=lambda step: step.position)
    shares = volume_shares(shaping) if shaping else {}
    untold_share = sum([shares.pop(index) for index in shares.keys() - {step.index for step in shaping}], ZERO)
    return History(under(state, in_order, step_at(state, batch.shaped_by).basis), shares, min(untold_share, ONE))
