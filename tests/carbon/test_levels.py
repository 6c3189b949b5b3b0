"""Mixed levels, and the rule that a supplier's lot enters once, through real events."""

import pytest

from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.views.levels import levels_view
from cerna.ledger.views.search import find_project
from tests.carbon.declared_rows import bis, epd
from tests.support.rows import chain, harvest, installation
from tests.support.world import refused


def levels(world):
    with world.ledger.read() as snapshot:
        return levels_view(snapshot.state, find_project(snapshot.state, "ESCOLA", None))


def test_a_tie_goes_to_the_worse_level_and_a_correction_can_break_it(world):
    *_, last = world.add([*chain(), epd(document="sector_epd"), installation("E")])
    view = levels(world)
    assert [(each["level"], each["batches"], each["volume_m3"]) for each in view["by_level"]] == [
        ("A", 1, "47.500"),
        ("D", 1, "47.500"),
    ]
    # 36.805 + 47.5 × 0.588 = 64.735 t: × 0.7 × 0.9 = 40.8, and × 0.95 × 0.9 = 55.3
    assert (view["level"], view["uncertainty"], world.project()["credits"]) == ("D", "0.300", 40)
    assert (view["credits_at_level_a"], view["gain_at_level_a"], view["trace_over_m3"]) == (55, 15, "0.000")
    world.correct(last, volume_m3="47.499")
    view = levels(world)
    assert (view["level"], view["gain_at_level_a"], view["trace_over_m3"]) == ("A", 0, None)


def test_the_volume_to_trace_evens_out_the_larger_levels(world):
    installed = [installation("B", volume_m3=20), installation("B", volume_m3=22), installation("E", volume_m3=36)]
    world.add([bis(), epd(), *installed])
    view = levels(world)
    assert (view["level"], view["by_level"][0]["batches"], view["trace_over_m3"]) == ("B", 1, "26.000")


def test_correcting_a_declaration_changes_what_was_installed(world):
    world.add([bis(), installation("B")])
    world.correct(world.batch("B")["events"][0]["entry"], emissions_kg_m3=300)
    assert world.project()["net_t"] == "23.750"  # 47.5 × (800 − 300)


@pytest.fixture
def supplier(world):
    """The forester is the company that the declarations name."""
    world.add([{"type": "party", "date": "2025-01-16", "party": "forester", "tax_id": "ES B-15000003"}], REGISTRY)


def test_a_buyer_declares_a_lot_once_however_it_is_written(world):
    world.add([bis()])
    with refused("lot_declared"):
        world.add([epd(supplier_lot="s-b", supplier_tax_id="es b-15.000.003")])
    world.add([epd(supplier_lot="S-B", supplier_tax_id="PT501964843")], "installer")


def test_a_correction_frees_a_lot_and_cannot_take_anothers(world):
    first, second = world.add([bis(), epd()])
    with refused("lot_declared"):
        world.correct(second, supplier_lot="S-B")
    world.correct(first, supplier_lot="S-X")
    world.correct(second, supplier_lot="S-B")
    world.correct(first, action="void")
    world.add([bis("C", supplier_lot="S-X"), bis("D", supplier_lot="S-E")])
    with refused("lot_declared"):
        world.add([bis("F", supplier_lot="S-B")])
    assert world.audit().failure is None


@pytest.mark.usefixtures("supplier")
def test_a_traced_lot_is_not_declared(world):
    [traced] = world.add([harvest("S-B")], "forester")
    with refused("lot_traced"):
        world.add([bis()])
    [declared] = world.add([epd()])
    with refused("lot_traced"):
        world.correct(declared, supplier_lot="S-B")
    world.correct(traced, "forester", action="void")
    world.add([bis()])


@pytest.mark.usefixtures("supplier")
def test_a_declared_lot_is_not_traced(world):
    [declared] = world.add([bis()])
    with refused("lot_declared"):
        world.add([harvest("S-B")], "forester")
    [traced] = world.add([harvest("OTHER")], "forester")
    with refused("lot_declared"):
        world.correct(traced, "forester", lot="S-B")
    world.add([harvest("S-B")])  # another company's lot of the same name
    world.correct(declared, action="void")
    world.add([harvest("S-B")], "forester")


def test_a_tax_number_registered_after_both_entries_blocks_the_issue(world, request):
    world.add([harvest("S-B")], "forester")
    world.add([bis(), installation("B")])
    assert "lot_traced" not in [blocker["code"] for blocker in world.project()["blockers"]]
    request.getfixturevalue("supplier")
    assert "lot_traced" in [blocker["code"] for blocker in world.project()["blockers"]]
