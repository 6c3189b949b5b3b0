"""Signatures are checked in another process, and its verdicts must never reach the wrong statement."""

import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from cerna.ledger.log import screening
from cerna.ledger.log.statement import Signed, sign_statement
from cerna.ledger.problems import RefusedError
from cerna.ledger.store.group_commit import Call
from tests.support.rows import harvest
from tests.support.world import refused


@pytest.fixture
def disposals(world):
    """Makes signed statements; those at the places in `forged` get another's signature."""
    world.add([harvest("P", volume_m3=1000)])
    key, data = world.key("all"), {"batch": world.batch("P")["code"], "volume_m3": "1", "reason": "Sold"}

    def make(count, forged=()):
        signed = [sign_statement(key, world.origin, "disposal", "2025-06-01", data) for _ in range(count)]
        return [
            Signed(one.statement, signed[at - 1].signature) if at in forged else one for at, one in enumerate(signed)
        ]

    return make


@pytest.mark.parametrize("least_for_workers", [2_000, 5], ids=["standing worker", "bulk workers"])
@pytest.mark.parametrize("interpreter", [sys.executable, "/bin/false"], ids=["working", "failing"])
def test_only_the_forged_statements_are_refused(world, disposals, monkeypatch, least_for_workers, interpreter):
    monkeypatch.setattr(screening, "LEAST_ITEMS_FOR_WORKERS", least_for_workers)
    monkeypatch.setattr(sys, "executable", interpreter)
    for forged in ((0, 11), (5, 6)):
        with refused("bad_signature", "bad_signature") as caught:
            world.ledger.append(disposals(12, forged))
        assert [problem.row - 1 for problem in caught.value.problems] == list(forged)
    assert len(world.ledger.append(disposals(12))) == 12


def test_a_call_that_breaks_off_leaves_no_verdict_for_the_next(world, disposals):
    def break_off(_count):
        raise RuntimeError

    calls = [Call(disposals(10), (), break_off), Call(disposals(2, forged=(0,))[:1], (), None)]
    world.ledger._commit_group(calls)
    assert [type(call.outcome) for call in calls] == [RuntimeError, RefusedError]
    screener = screening.Screener()
    with screener.verdicts(disposals(10)) as abandoned:
        assert next(abandoned) == 1
    with screener.verdicts(disposals(10, forged=(0, 3))) as verdicts:
        assert list(verdicts) == [0, 1, 1, 0, 1, 1, 1, 1, 1, 1]
    screener.close()


def test_forgeries_among_concurrent_writers_are_each_refused(world, disposals):
    forged = range(0, 320, 7)

    def send(statement):
        try:
            return bool(world.ledger.append([statement]))
        except RefusedError:
            return False

    with ThreadPoolExecutor(32) as writers:
        assert list(writers.map(send, disposals(320, forged))) == [at not in forged for at in range(320)]
    assert world.audit().ok
