"""Replays what a correction disturbs: first the books of the batches that it names, then every figure downstream."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal

from msgspec.structs import replace

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.problems import Problem, RefusedError, refusal
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.lineage import MAX_LINEAGE_STEPS, too_long
from cerna.ledger.replay.lookups import step_at, steps_at
from cerna.ledger.replay.names import drop_name
from cerna.ledger.replay.records import Batch, Step
from cerna.ledger.replay.rework import event_of, later_findings
from cerna.ledger.replay.state import State
from cerna.ledger.replay.steps import worked_out
from cerna.ledger.replay.stock import after_take, check_take, claim_lot_name, made, stretched


@contextmanager
def _replaying(step: Step, corrected: int) -> Iterator[None]:
    """Says so when the step that no longer holds is not the corrected one."""
    try:
        yield
    except RefusedError as error:
        if step.index == corrected:
            raise
        raise RefusedError(
            Problem(
                "would_not_balance",
                f"Entry {step.index} ({step.type} on {step.date}) would no longer hold. {problem.message}",
                "Correct the later events first, beginning with the last.",
                problem.field,
            )
            for problem in error.problems
        ) from None


def live_steps(state: State, batch: Batch) -> list[Step]:
    steps = [step for step in steps_at(state, batch.steps) if not step.voided and batch.key in step.batches]
    return sorted(steps, key=lambda step: step.position)


def left_before(state: State, batch: Batch, later: Step) -> Decimal:
    """What was left of a batch just before a step."""
    left_m3 = ZERO
    for step in live_steps(state, batch):
        if step.position >= later.position:
            break
        if step.batch == batch.key and step.output_m3 is not None:
            left_m3 = step.output_m3
        else:
            left_m3 -= next(take.volume_m3 for take in step.takes if take.batch == batch.key)
    return left_m3


def run_books(act: Act, stored: Batch, corrected: int) -> tuple[Batch | None, list[int]]:
    """One batch's books from the start: the batch, unless no step makes it now, and the steps with a new parent."""
    batch, rewired = None, []
    for step in live_steps(act.state, stored):
        with _replaying(step, corrected):
            if step.creates and step.batch == stored.key:
                batch = made(step, stored.head)
                continue
            if batch is None:
                raise refusal("date_order", f"Lot {stored.lot} would not exist by then.", "Use another lot.", "lot")
            take = next(take for take in step.takes if take.batch == stored.key)
            batch = stretched(act.state, batch, take.volume_m3)
            check_take(act, batch, step.holder, step.date, take.volume_m3, "from" if step.creates else "volume_m3")
            if take.parent != batch.shaped_by:
                takes = tuple(replace(take, parent=batch.shaped_by) if each is take else each for each in step.takes)
                act.state.put(replace(step, takes=takes))
                rewired.append(step.index)
            batch = after_take(batch, step, take.volume_m3)
    return batch and replace(batch, steps=stored.steps), rewired


def rebalance(act: Act, stored: Batch, corrected: int) -> list[int]:
    """Saves the batch as its books now give it. Returns the steps that take from a different step than before."""
    batch, rewired = run_books(act, stored, corrected)
    drop_name(act.state, "lot", stored.lot, stored.key)
    if batch is None:
        act.state.put(replace(stored, voided=True, left_m3=ZERO, left_behind_m3=ZERO))
    else:
        act.state.put(batch)
        claim_lot_name(act, batch, step_at(act.state, batch.steps[0]))
    return rewired


def recalculate_from(act: Act, indices: Iterable[int], corrected: int) -> list[Step]:
    """Works out these steps again, and all downstream, each under its own basis. Returns all that it worked out."""
    queued = set(indices)
    queue = [(step.position, step.index) for step in steps_at(act.state, queued) if not step.voided]
    heapq.heapify(queue)
    children: dict[str, dict[int, list[Step]]] = {}
    changed = []
    while queue:
        if len(queued) > MAX_LINEAGE_STEPS:
            raise too_long()
        old = step_at(act.state, heapq.heappop(queue)[1])
        with _replaying(old, corrected):
            timber, working = worked_out(act, event_of(old), old.date, old.takes, old.basis)
        step = replace(
            old,
            timber=timber,
            findings=(*working.findings, *later_findings(old)),
            installed=working.installed,
            calculated_at=act.index,
        )
        act.state.put(step)
        if step.index == corrected:
            act.findings += step.findings
        changed.append(step)
        if step.output_m3 is None:
            continue
        if step.batch not in children:
            children[step.batch] = _takers_by_parent(act, step.batch)
        for child in children[step.batch][step.index]:
            if child.index not in queued:
                queued.add(child.index)
                heapq.heappush(queue, (child.position, child.index))
    return changed


def _takers_by_parent(act: Act, code: str) -> dict[int, list[Step]]:
    takers = defaultdict(list)
    for step in live_steps(act.state, act.state.need(Batch, code)):
        for take in step.takes:
            if take.batch == code:
                takers[take.parent].append(step)
    return takers
