"""Sleepers wake one another, so one that is missed would wait for ever."""

import random
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from cerna.ledger.store.group_commit import Call, CommitQueue


class Interruption(BaseException):
    pass


@pytest.mark.parametrize("share_interrupted", [0, 0.2])
@pytest.mark.parametrize("writers", [2, 3, 40])
def test_every_caller_gets_its_own_outcome_and_commits_never_overlap(writers, share_interrupted):
    queue, chance, under_way, committed = CommitQueue(), random.Random(writers), [], []

    def commit(group):
        under_way.append(group)
        time.sleep(chance.choice((0, 0.001)))
        assert under_way == [group]
        under_way.clear()
        if chance.random() < share_interrupted:
            raise Interruption
        for call in group:
            call.outcome = call.submitted
            committed.extend(call.submitted)

    def write(writer):
        answered = []
        for number in range(10 + writer):  # they finish one by one, so later callers cannot hide a missed one
            time.sleep(chance.choice((0, 0, 0.003)))
            try:
                assert queue.run(Call([(writer, number)], (), None), commit) == [(writer, number)]
            except Interruption:
                continue
            answered.append((writer, number))
        return answered

    with ThreadPoolExecutor(writers) as pool:
        try:
            answered = [each for own in pool.map(write, range(writers), timeout=120) for each in own]
        finally:
            with queue._turn:
                queue._turn.notify_all()
    assert answered
    assert sorted(committed) == sorted(answered)
