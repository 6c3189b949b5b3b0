import pytest

from tests.support.rows import harvest, transport
from tests.support.world import refused


def weight_findings(world):
    return [each["serious"] for each in world.batch("P")["events"][1]["findings"] if each["code"] == "weight_differs"]


@pytest.mark.parametrize(("weighed_t", "serious"), [("100", []), ("95", [False]), ("102", [False]), ("103", [True])])
def test_a_different_weight_is_a_finding_until_the_leg_is_corrected(world, weighed_t, serious):
    leg = world.add([harvest("P"), transport("P", mass_t=100, to="mill")], "forester")[1]
    with refused("not_receiver"):
        world.log("forester", "receipt", "2025-03-10", entry=str(leg))
    world.log("mill", "receipt", "2025-03-10", entry=str(leg), mass_t=weighed_t)
    with refused("already_received"):
        world.log("mill", "receipt", "2025-03-11", entry=str(leg))
    assert weight_findings(world) == serious
    world.correct(leg, "forester", distance_km=41)
    assert weight_findings(world) == serious
    world.correct(leg, "forester", mass_t=weighed_t)
    assert weight_findings(world) == []
    assert world.audit().ok
