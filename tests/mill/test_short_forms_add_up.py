"""Seeded days: each short form equals its written-out form, and volume, carbon and each bill add up."""

from decimal import Decimal

import pytest

from cerna.ledger.drafting.calc import _EmptyLog
from cerna.ledger.replay.projects import balance_of
from cerna.ledger.replay.records import Batch, Project, Step
from cerna.ledger.replay.rework import event_of
from tests.support.mill import seeded_day
from tests.support.rows import calc

SEEDS = range(40)
HAIR = Decimal("1e-5")


@pytest.fixture
def replayed(monkeypatch):
    """The state that `calc` leaves, for figures before they are rounded."""

    def replay(rows):
        log = _EmptyLog()
        monkeypatch.setattr("cerna.ledger.drafting.calc._EmptyLog", lambda: log)
        calc(rows)
        return log.state

    return replay


def installed_by_lot(state):
    return {state.need(Batch, step.batch).lot: step.installed for step in state.scan(Step) if step.installed}


@pytest.mark.parametrize("seed", SEEDS)
def test_the_short_forms_give_the_figures_of_the_work_written_out(replayed, seed):
    short, long = map(replayed, seeded_day(seed)[:2])
    ours, theirs = installed_by_lot(short), installed_by_lot(long)
    assert ours.keys() == theirs.keys()
    for lot, installed in ours.items():
        assert installed.reasons == theirs[lot].reasons == ()
        assert installed.volume_m3 == pytest.approx(theirs[lot].volume_m3, abs=HAIR)
        for module in ("a1", "a2", "a3", "a4", "a5", "stored"):
            assert getattr(installed.per_m3, module) == pytest.approx(getattr(theirs[lot].per_m3, module), rel=HAIR)
    credits = [balance_of(state, state.scan(Project)[0]).credits for state in (short, long)]
    assert credits[0] == credits[1]


@pytest.mark.parametrize("seed", SEEDS)
def test_volume_carbon_and_the_bill_add_up(replayed, seed):
    rows, _, billed_kwh = seeded_day(seed)
    state = replayed(rows)
    steps = {step.index: step for step in state.scan(Step)}
    mill = [step for step in steps.values() if step.type in ("processing", "drying")]
    assert sum(event_of(step).electricity_kwh for step in mill) == billed_kwh

    def total(per_m3):
        """Stock, plus what was built in or lost on site, plus what conversions did not give back."""
        stock = sum(batch.left_m3 * per_m3(steps[batch.shaped_by]) for batch in state.scan(Batch))
        built = sum(step.takes[0].volume_m3 * per_m3(step) for step in steps.values() if step.installed)
        taken = sum(take.volume_m3 * per_m3(steps[take.parent]) for step in mill for take in step.takes)
        return stock + built + taken - sum(step.output_m3 * per_m3(step) for step in mill)

    assert total(lambda step: 1) == 300
    felled_kg = 150 * Decimal(460) + 150 * Decimal(390)  # III.2.2's basic densities
    assert total(lambda step: step.timber.dry_wood_kg_m3) == pytest.approx(felled_kg, abs=HAIR)
    (site,) = (row for row in rows if row["type"] == "installation")
    for field in ("volume_m3", "lost_m3", "fuel_l", "electricity_kwh", "waste_kg"):
        assert sum(Decimal(step.data[field]) for step in steps.values() if step.installed) == Decimal(site[field])
    lorry = next(row for row in rows if row["type"] == "delivery")
    legs = [step for step in steps.values() if step.type == "delivery"]
    assert sum(Decimal(step.data.get("mass_t", 0)) for step in legs) == Decimal(lorry["mass_t"])
