import httpx
import pytest

from cerna.ledger.crates.inventories import component_factor, crate_data, stored_kg_m3
from cerna.ledger.events.types.crates import FORMATS
from tests.support.rows import chain, installation, regroup
from tests.support.world import refused

PINE, PLYWOOD, MDF, SLATTED, ASSEMBLY = 20.090, 284.486, 581.357, 0.0757, 0.0859
CO2_PER_DRY_KG = 0.494 * 44 / 12
CRATE = {
    **{"length_mm": 600, "width_mm": 400, "end_height_mm": 150, "side_height_mm": 120, "post_height_mm": 170},
    **{"bottom": "plywood", "ends": "plywood", "sides": "plywood", "distance_km": 100},
}
POSTS_M3 = 4 * 0.03 * 0.03 / 2 * 0.17


def options(*flags, **changes):
    stated = {name: value for name, value in (CRATE | changes).items() if value is not None}
    return ["crate", *flags, *(f"--{name.replace('_', '-')}={value}" for name, value in stated.items())]


def figures(result):
    return pytest.approx([float(result[f"{name}_kg"]) for name in ("materials", "delivery", "stored")], abs=0.0001)


@pytest.mark.parametrize(
    ("name", "expected", "within"),
    [("pine", PINE, 5e-4), ("plywood", PLYWOOD, 5e-4), ("mdf", MDF, 5e-4), ("slatted", SLATTED, 5e-5)],
)
def test_component_factors_follow_from_the_inventories(name, expected, within):
    assert float(component_factor(name)) == pytest.approx(expected, abs=within)


@pytest.mark.parametrize(
    ("material", "table_5"), [("pine", 896.6), ("plywood", 1177.4), ("tablex", 1552.6), ("mdf", 1345.6)]
)
def test_stored_co2_matches_table_5(material, table_5):
    assert float(stored_kg_m3(material)) == pytest.approx(table_5, abs=0.3)


def test_a_printed_plywood_crate(cerna):
    result, boards_m3 = cerna.json(*options("--printed")), (0.6 * 0.4 + 2 * 0.4 * 0.15 + 2 * 0.6 * 0.12) * 0.003
    materials, dry_kg = boards_m3 * PLYWOOD + POSTS_M3 * PINE, boards_m3 * 650 + POSTS_M3 * 495
    delivery = dry_kg * 1.12 / 1000 * 100 * 0.182
    assert figures(result) == [materials, delivery, dry_kg * CO2_PER_DRY_KG]
    assert float(result["assembly_kg"]) == pytest.approx(ASSEMBLY, abs=5e-5)
    assert float(result["total_kg"]) == pytest.approx(materials + ASSEMBLY + delivery, abs=1e-4)
    assert (result["crates_per_pallet"], result["crates_per_lorry"]) == ("108", 2808)
    ink = float(result["assembly_kg"]) - float(cerna.json(*options())["assembly_kg"])
    assert ink == pytest.approx((0.00327 + 0.000011) * 1.62, abs=2e-6)


def test_slats_rails_slots_and_a_lid(cerna):
    walls = {"ends": "pine", "sides": "mdf", "side_boards": "multiple", "slot_mm": 20}
    result = cerna.json(*options("--end-rail", "--lid", bottom="slatted", **walls))
    pine_m3, mdf_m3, slats_m3 = 2 * 0.4 * (0.15 + 0.03) * 0.005 + POSTS_M3, 2 * 0.6 * 0.1 * 0.003, 2 * 0.24 * 0.003
    mass_kg = (pine_m3 * 495 + slats_m3 * 650) * 1.12 + mdf_m3 * 850
    stored = (pine_m3 * 495 + slats_m3 * 650 + mdf_m3 * 743) * CO2_PER_DRY_KG
    assert figures(result) == [2 * SLATTED + pine_m3 * PINE + mdf_m3 * MDF, mass_kg * 0.0182, stored]
    assert {"slatted", "mdf"} <= {each["code"] for each in result["assumed"]}


def test_tablex_takes_the_users_factor(cerna):
    bottom = cerna.json(*options(bottom="tablex", tablex_factor=700))["parts"][0]
    assert float(bottom["emissions_kg"]) == pytest.approx(0.24 * 0.003 * 700)


@pytest.mark.parametrize(
    ("name", "base", "per_lorry"),
    [
        ("49051", (300, 200), 10296),
        ("UNE 49052-1", (440, 300), 4298),
        ("49052-2", (440, 300), 3432),
        ("49053", (500, 320), 5217),
        ("49054", (400, 300), 5408),
        ("49055", (500, 300), 5217),
        ("une49056", (600, 400), 2808),
    ],
)
def test_presets_have_table_1s_bases(cerna, name, base, per_lorry):
    heights = {"side_height_mm": 150} if name == "49052-2" else {}
    result = cerna.json(*options(format=name, length_mm=None, width_mm=None, **heights))
    assert result == cerna.json(*options(length_mm=base[0], width_mm=base[1], **heights))
    assert result["crates_per_lorry"] == per_lorry
    assert "Table 2" in result["assumed"][-1]["message"]
    assert tuple(crate_data().formats) == FORMATS


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"length_mm": 0}, "length_mm"),
        ({"width_mm": -400}, "width_mm"),
        ({"width_mm": 40}, "width_mm"),
        ({"post_height_mm": 9000}, "post_height_mm"),
        ({"end_height_mm": "nan"}, "end_height_mm"),
        ({"sides": "tablex"}, "sides"),
        ({"bottom": "tablex"}, "tablex_factor"),
        ({"side_boards": "multiple", "slot_mm": 120}, "slot_mm"),
        ({"format": "49051"}, "format"),
        ({"distance_km": None}, "distance_km"),
    ],
)
def test_an_impossible_crate_is_refused_by_field(cerna, changes, field):
    assert cerna.refused(*options(**changes)).startswith(f"{field}: ")


def test_the_route_agrees_with_the_command(cerna, server):
    assert httpx.get(f"{server}/api/v1/crate", params=CRATE | {"printed": "true"}).json() == cerna.json(
        *options("--printed")
    )
    assert httpx.get(f"{server}/api/v1/crate", params=CRATE | {"colour": "red"}).status_code == 422


def test_a_run_of_crates_uses_up_its_timber_for_good(cerna, world, tmp_path):
    world.add(chain(installation=None))
    cerna(
        "log", "crate_run", "--as", "all", "--lot", "CAIXAS", "--from", "P:10", "--crates", 5000, "--date", "2025-06-01"
    )
    run = world.batch("CAIXAS")
    assert (run["products"], run["volume_m3"], run["left_m3"]) == (["packaging"], "10.000", "0.000")
    assert [gap["code"] for gap in run["gaps"]] == ["ineligible_product"]
    for row in (
        installation("P"),
        installation("CAIXAS", volume_m3=1, lost_m3=0),
        regroup("R", "CAIXAS:1", date="2025-07-01"),
    ):
        with refused("overdraw"):
            world.add([row])
    assert run["code"] in cerna("label", "CAIXAS", "--out", tmp_path / "label.png")
    assert world.audit().ok
