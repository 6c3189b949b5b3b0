"""Each other reading, worked by hand on 100 m³ felled, of which 50 m³ reach the site."""

import pytest

from cerna.ledger.views.search import find_project
from cerna.ledger.views.sensitivity import sensitivity_view
from tests.carbon.declared_rows import bis
from tests.support.rows import chain, installation

A1 = (1000 * 3.18 + 100 * 2.80) / 100
A2 = 40 * 1.0 * 0.240 * 3.169
A4 = 100 * 0.56 * 0.09


def sensitivity(world):
    with world.ledger.read() as snapshot:
        return sensitivity_view(snapshot.state, find_project(snapshot.state, "ESCOLA", None))


@pytest.mark.parametrize(
    ("reading", "changes", "more_kg_m3"),
    [
        (
            "biomass_kwh",
            {"drying": {"heat_mj": None, "heat_kwh": 15000}},
            300 * (0.0292 + 0.000528 - 3.6 * (0.105 + 0.0019)) * 0.7,
        ),
        (
            "biomass_kwh",
            {"drying": {"heat_mj": None, "heat_kwh": 100000}},  # enough for the small fossil shortcut to show
            2000 * (0.0292 + 0.000528 - 3.6 * (0.105 + 0.0019)) * 0.7,
        ),
        ("biomass_kwh", {}, 0),  # heat given in MJ is not in doubt
        ("lorry_payload", {}, (A2 / 24 - A2) * 0.81 * 0.7),
        ("lorry_payload", {"transport": {"mode": "rail"}}, 0),
        ("per_m3_felled", {}, (A1 + A2) * (100 / 50 - 0.81) * 0.7),
        ("pinus_nigra", {"harvest": {"species": "Pinus nigra"}}, (A1 + A2) * (0.80 - 0.83) * 0.7),
        ("pinus_nigra", {}, 0),
        (
            "biofuel_cap",
            {"transport": {"fuel_type": "lbg"}, "delivery": {"fuel_type": "lbg"}},
            (A2 * 0.81 * 0.7 + A4) * (0.60 - 0.70),
        ),
        ("biofuel_cap", {"transport": {"fuel_type": "hvo"}}, 0),  # its low end is the cap
    ],
)
def test_each_reading(world, reading, changes, more_kg_m3):
    world.add(chain(**changes))
    view = sensitivity(world)
    other = next(each for each in view["readings"] if each["reading"] == reading)
    assert float(view["net_t"]) - float(other["net_t"]) == pytest.approx(more_kg_m3 * 50 / 1000, abs=0.001)
    assert other["credits"] == int(float(other["net_t"]) * 0.95 * 0.9) == view["credits"] + other["credits_change"]


def test_declared_figures_stay_and_the_ledger_is_untouched(world):
    world.add([bis(), installation("B")])
    assert {each["net_t"] for each in sensitivity(world)["readings"]} == {"28.500"}
    world.add(chain())
    before = world.project()
    sensitivity(world)
    assert world.project() == before
    assert before["net_t"] == "65.305"
