import json

import lcax
import pytest

from tests.carbon.declared_rows import bis, epd
from tests.support.paths import expected
from tests.support.rows import chain, installation


def recalculated(path):
    """By the LCAx project's own package, from the products' impacts and quantities."""
    document = json.loads(path.read_bytes())
    results = json.loads(lcax.calculate_project(lcax.Project.loads(json.dumps(document | {"results": None}))).dumps())[
        "results"
    ]
    for category, modules in document["results"].items():
        assert results[category] == pytest.approx(modules)
    return results


def test_a_projects_totals_are_recalculated(world, exported):
    world.add(chain() + chain("DOOR", installation={"element": "joinery"}))
    path = exported("lcax", "p.json", "--project", "ESCOLA")
    results = recalculated(path)
    assert sum(results["gwp"].values()) / 1000 == pytest.approx(
        float(expected("one-batch")["projects"][0]["emissions_t"]), abs=0.0005
    )
    # 50,000 MJ × 0.105 × 0.7 FA at the kiln, and 1,425 kg × 0.05 of waste burnt
    assert results["gwp_bio"] == pytest.approx({"a1a3": 3675, "a4": 0, "a5": 71.25})
    assert results["gwp_fos"]["a4"] == pytest.approx(100 * 28 * 0.09)
    assert "left out: DOOR" in json.loads(path.read_bytes())["comment"]


def test_declared_timber_and_one_cubic_metre_of_a_lot(world, exported):
    world.add([epd(), installation("E", volume_m3=10, lost_m3=0, fuel_l=0, electricity_kwh=0, waste_kg=0), bis()])
    results = recalculated(exported("lcax", "p.json", "--project", "ESCOLA"))
    assert results["gwp"] == pytest.approx({"a1a3": 1320, "a4": 200, "a5": 300})
    assert results["gwp_lul"]["a1a3"] == pytest.approx(10)
    path = exported("lcax", "b.json", "--lot", "B")
    assert recalculated(path)["gwp"] == pytest.approx({"a1a3": 200, "a4": 0, "a5": 0})
    assert json.loads(path.read_bytes())["assemblies"][0]["products"][0]["metaData"] == {"storedKgCo2e": 800}
