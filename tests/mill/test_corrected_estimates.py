"""An estimated volume follows the weight or factor that it came from."""

import pytest

from tests.support.rows import harvest, transport


def correct(world, lot, **changes):
    entry = world.batch(lot)["events"][-1]["entry"]
    return ["log", "correction", "--as", "all", "--entry", entry, "--reason", "Misread"] + [
        part for name, value in changes.items() for part in (f"--{name}", value)
    ]


def left(world, *lots):
    return [float(world.batch(lot)["left_m3"]) for lot in lots]


@pytest.mark.parametrize(
    ("changes", "load_m3"),
    [
        ({"mass_t": "24.6"}, 20.5),
        ({"t_per_m3": "1.1"}, 24),
        ({"mass_t": "25", "t_per_m3": "1"}, 25),
        ({"mass_t": "24.6", "from": "M:21"}, 21),
        ({"distance_km": "7"}, 22),
    ],
)
def test_a_load_by_weight_is_estimated_again(cerna, world, changes, load_m3):
    world.add([harvest("M", volume_m3=100), transport("A", "M:26.4 t")])
    cerna(*correct(world, "A", **changes))
    assert left(world, "A", "M") == [load_m3, 100 - load_m3]


def test_a_server_drafts_it_too(cerna, world, server):
    world.add([harvest("M"), transport("A", "M:26.4 t")])
    cerna(*correct(world, "A", mass_t="24.6"), "--server", server)
    assert left(world, "A") == [20.5]


def test_a_measured_load_keeps_its_volume(cerna, world):
    world.add([harvest("M"), transport("A", "M:22", mass_t="26.4")])
    cerna(*correct(world, "A", mass_t="24.6"))
    assert left(world, "A") == [22]


def test_a_factor_of_steres_needs_the_steres_again(cerna, world):
    world.add([harvest("M", volume_m3="150 st", m3_per_st="0.6"), transport("A", "M:30 st", m3_per_st="0.6")])
    assert "Give the amount too, as LOT:30 st." in cerna.refused(*correct(world, "A", m3_per_st="0.7"))
    assert "Give the amount too, as 30 st." in cerna.refused(*correct(world, "M", m3_per_st="0.7"))
    cerna(*correct(world, "A", m3_per_st="0.7", **{"from": "M:30 st"}))
    cerna(*correct(world, "M", m3_per_st="0.7", volume_m3="150 st"))
    assert left(world, "A", "M") == [21, 84]
