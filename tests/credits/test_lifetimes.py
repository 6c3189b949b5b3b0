"""A few simulated lifetimes. `tests/benchmarks/lifetimes.py` runs a thousand."""

from collections import Counter
from datetime import datetime

import pytest

from cerna.ledger.audit.export_files import write_export
from cerna.ledger.audit.verify import audit
from cerna.ledger.demo.stage import REGISTRY, Stage
from cerna.ledger.home import Home
from cerna.ledger.log.checkpoint import VerifierKey
from cerna.ledger.views.registry import registry_view
from tests.credits.lifetimes.history import INVARIANTS, History
from tests.credits.lifetimes.truth import BrokenInvariantError
from tests.support.rows import as_rows

OUTCOMES = (
    *("upgrade", "later_issue", "unsold", "pool", "debt", "sold_after_loss", "consent", "rescue_verified"),
    *("repeated_loss_leave_out", "same_supplier_lot_leave_out"),
)


def test_the_invariants_hold_through_all_that_parties_do():
    histories = [History(seed).live() for seed in range(12)]
    seen = sum((history.seen for history in histories), Counter())
    assert [name for name in (*OUTCOMES, *(each.__name__ for each in histories[0].actions())) if not seen[name]] == []


@pytest.mark.parametrize("invariant", INVARIANTS)
def test_revision_1_breaks_each_invariant(invariant):
    with pytest.raises(BrokenInvariantError) as caught:
        for seed in range(20):
            History(seed, revision=1, upgrades=False, invariants=[invariant]).live()
    assert caught.value.invariant == invariant


def _totals(state):
    return {name: value for name, value in registry_view(state, "2110-01-01").items() if name != "projects"}


def test_a_real_ledger_and_its_audit_end_where_the_simulation_does(tmp_path):
    simulated = History(1, revision=1).live().ledger
    home, clock = Home(tmp_path / "home"), {"today": "2025-01-15"}
    ledger = home.create(REGISTRY, clock=lambda: datetime.fromisoformat(f"{clock['today']}T12:00Z"), revision=1)
    stage = Stage(home, ledger)
    for number, (clock["today"], author, cells) in enumerate(simulated.accepted):
        key = {"public_key": home.new_key().public} if cells["type"] == "party" else {}
        stage.submit(author, as_rows([cells | key | {"note": f"Row {number}"}]))
    with ledger.read() as snapshot:
        assert _totals(snapshot.state) == _totals(simulated.state)
        write_export(tmp_path / "export", snapshot.checkpoint(), snapshot.leaves())
        report = audit(tmp_path / "export", VerifierKey.parse(snapshot.settings.ledger_key))
    ledger.close()
    assert report.ok and {name: report.registry[name] for name in _totals(simulated.state)} == _totals(simulated.state)
