"""Expected figures are worked here from the methodology's formulas, in floats."""

import decimal
from decimal import Decimal

import pytest

from cerna.ledger.carbon.credits import credit_balance
from cerna.ledger.carbon.methodology import load_methodology
from tests.support.rows import calc, chain, drying, harvest, installation, processing, regroup, transport
from tests.support.world import refused

LOSS = 0.95
NO_DENSITY = {"density_kg_m3": None, "moisture_pct": None}


def per_m3(rows, figure):
    return pytest.approx(float(calc(rows)[0]["installations"][0]["per_m3"][figure]), abs=0.00051)


def balance(stored_t, emissions_t, **volumes):
    return credit_balance(Decimal(stored_t), Decimal(emissions_t), volumes, load_methodology())


def test_the_methodologys_own_example_gives_567():
    result = balance(1000, 300, B=Decimal(1))
    assert (result.credits, result.pool_t) == (567, 63)


@pytest.mark.parametrize(("stored_t", "net_t"), [("1.0005", "1.000"), ("1.0015", "1.002"), ("-3", "0")])
def test_net_benefit_rounds_half_even_and_stops_at_zero(stored_t, net_t):
    assert balance(stored_t, 0, A=Decimal(1)).net_t == Decimal(net_t)


def test_a_tie_between_levels_goes_to_the_worse():
    assert balance(100, 0, A=Decimal(5), C=Decimal(5)).credits == 72


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"mass_t": None}, 40 * 1.2 * 0.240 * 3.169),
        ({"mode": "rail"}, 40 * 0.03),
        ({"mode": "sea"}, 40 * 0.002),
        ({"fuel_type": "lbg"}, 40 * 0.240 * 3.169 * 0.4),
        ({"mode": None, "fuel_type": None, "loading": "medium"}, 40 * 0.240 * 3.169),
    ],
)
def test_roundwood_transport(changes, expected):
    assert per_m3(chain(transport=changes), "a2") == expected * 0.81 * 0.7 / LOSS


@pytest.mark.parametrize(
    ("heat", "heat_kg"),
    [
        ({"heat_mj": None, "heat_kwh": 10000}, 36000 * 0.1069),
        ({"heat_source": "natural_gas", "heat_mj": 36000}, 10000 * 0.202),
        ({"heat_source": "propane", "heat_mj": None, "heat_kwh": 10000}, 10000 * 0.228),
        ({"heat_source": "diesel", "heat_mj": None, "heat_kwh": 10000}, 10000 * 0.267),
        ({"heat_source": None, "heat_mj": 0}, 0),
    ],
)
def test_heat(heat, heat_kg):
    assert per_m3(chain(drying=heat), "a3") == (heat_kg + 2500 * 0.13 + 100 * 2.5) / 50 * 0.7 / LOSS


@pytest.mark.parametrize(
    ("species", "density", "load"),
    [
        ("Pinus pinaster", {"density_kg_m3": 500}, 0.5),
        ("Pinus pinaster", NO_DENSITY, 0.561),
        ("Pinus taeda", NO_DENSITY, 0.6),
    ],
)
def test_freight_without_a_weight_or_a_loading(species, density, load):
    rows = chain(harvest={"species": species}, drying=density, delivery={"mass_t": None, "loading": None})
    assert per_m3(rows, "a4") == 100 * load * 0.09 * 2.0 / LOSS


@pytest.mark.parametrize(
    ("species", "dry_kg_m3", "green_to_dry"),
    [
        ("pinus\xa0RADIATA", 390, 0.8),
        ("Castanea sativa", 550 / 1.12, 0.83),
        ("Pinus taeda", 470, 1),
        ("Pinus laricio", 540 / 1.12, 0.81),
    ],
)
def test_species_defaults(species, dry_kg_m3, green_to_dry):
    rows = chain(harvest={"species": species}, drying=NO_DENSITY)
    assert per_m3(rows, "stored") == 44 / 12 * 0.5 * dry_kg_m3
    assert per_m3(rows, "a1") == (1000 * 3.18 + 100 * 2.8) / 100 * green_to_dry * 0.7 / LOSS


def test_a_stated_factor_needs_evidence_and_must_be_in_range():
    evidence = {"evidence": "0" * 64}
    assert per_m3(chain(installation={"waste_factor": "0.02", **evidence}), "a5") == 2 * 3.18 + 20 * 0.13 + 30 * 0.02
    with refused("missing"):
        calc(chain(installation={"waste_factor": "0.02"}))
    with refused("factor_out_of_range"):
        calc(chain(installation={"waste_factor": "0.01", **evidence}))


def test_biogenic_emissions_are_kept_apart(world):
    world.add(chain())
    parts = world.batch("P")["installations"][0]["parts"]
    assert float(parts["a3"]["biogenic"]) == pytest.approx(1000 * 0.105 * 0.7 / LOSS, abs=0.001)
    assert (parts["a5"]["biogenic"], parts["a5"]["fossil"], parts["a1"]["biogenic"]) == ("1.500", "8.960", "0.000")


def test_the_hosts_decimal_settings_change_nothing():
    with decimal.localcontext(prec=3, rounding=decimal.ROUND_UP):
        assert calc(chain())[0]["projects"][0]["credits"] == 31


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ([harvest("P", residues_burnt="true")], "residues_burnt"),
        ([harvest("P"), processing("P", volume_m3=101)], "overdraw"),
        ([harvest("P"), processing("P", product=None)], "missing"),
        ([harvest("P"), processing("P", product="glulam")], "missing"),
        ([harvest("P"), drying("P", heat_mj=None, heat_source=None)], "missing"),
        ([harvest("P"), drying("P", heat_source=None)], "missing"),
        ([harvest("P"), drying("P", heat_kwh=1)], "bad_value"),
        ([harvest("P"), processing("P", allocation=0)], "bad_value"),
        ([harvest("P"), processing("P", allocation="1.1")], "bad_value"),
        ([harvest("P"), processing("P", volume_m3=100, density_kg_m3=576, moisture_pct=0)], "dry_wood_gain"),
        ([harvest("P"), harvest("Q"), processing("P"), regroup("R", "P + Q")], "wrong_stage"),
        ([harvest("P"), transport("P", volume_m3=20)], "bad_value"),
        ([harvest("P"), installation("Q", "P:40")], "overdraw"),
    ],
)
def test_impossible_events_are_refused(rows, code):
    with refused(code):
        calc(rows)


def test_dry_wood_may_reach_exactly_a_quarter_more_than_was_felled():
    rows = [harvest("P"), processing("P", volume_m3=100, density_kg_m3=575, moisture_pct=0), installation("P")]
    assert per_m3(rows, "stored") == 44 / 12 * 0.5 * 575


def test_a_late_allocation_names_the_step_where_it_belongs():
    with refused("late_allocation") as caught:
        calc([harvest("P"), processing("T", "P", date="2025-04-01"), drying("T", allocation="0.7")])
    assert "processing of lot T on 2025-04-01" in str(caught.value)
