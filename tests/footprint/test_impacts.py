import csv
import json
from decimal import Decimal

import openpyxl
import pypdf
import pytest

from cerna.ledger.footprint.categories import CATEGORIES
from tests.carbon.declared_rows import bis
from tests.support.paths import public_data
from tests.support.rows import chain, harvest, transport

# One m³ of examples/one-batch.csv: FA is 0.7, and green-to-dry 0.81.
INVENTORY = {
    ("diesel", "harvest"): 10 * 0.81 * 0.7,
    ("lubricant", "harvest"): 1 * 0.81 * 0.7,
    ("transport.road", "delivery"): 100 * 0.56,
    ("transport.road", "roundwood_transport"): 40 * 1 * 0.81 * 0.7,
    ("electricity", "electricity"): 50 * 0.7,
    ("heat.biomass", "biomass_heat"): 1000 * 0.7,
    ("packaging.plastic", "packaging"): 2 * 0.7,
}


def amounts(flows):
    return {(each["flow"], each["process"]): float(each["amount"]) for each in flows}


def by_category(result):
    return {each["category"]: each for each in result["impacts"]["categories"]}


@pytest.fixture
def table(cerna, tmp_path):
    """Made-up factors: 0 everywhere, but for the cells given."""

    def write(cells, delimiter=","):
        cerna("footprint", "--blank", tmp_path / "factors.csv")
        header, *rows = csv.reader((tmp_path / "factors.csv").read_text("utf-8-sig").splitlines())
        filled = [[flow, unit, *(cells.get((flow, name), "0") for name in CATEGORIES)] for flow, unit in rows]
        with (tmp_path / "factors.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter=delimiter).writerows([header, *filled])
        return tmp_path / "factors.csv"

    return write


def test_the_inventory_as_json_and_as_a_workbook(cerna, world, tmp_path):
    world.add(chain(delivery={"loading": "medium"}))
    result = cerna.json("footprint", "P", "--out", tmp_path / "p.xlsx")
    assert amounts(result["inventory"]["flows"]) == pytest.approx(INVENTORY)
    _, *rows = openpyxl.load_workbook(tmp_path / "p.xlsx")["inventory"].values
    assert {row[:2]: row[2] for row in rows} == pytest.approx(INVENTORY)
    for process in result["processes"]:
        four = [Decimal(process["scores"][name]) for name in ("technology", "geography", "time", "precision")]
        assert Decimal(process["dqr_2021"]) == sum(four) / 4


def test_a_count_that_finds_more_spreads_the_footprint_and_the_inventory(cerna, world):
    world.add(chain(installation=None))
    before = cerna.json("footprint", "P")
    world.add([{"type": "gain", "date": "2025-06-01", "lot": "P", "volume_m3": 1, "reason": "Count"}])
    after = cerna.json("footprint", "P")
    assert float(after["total"]) == pytest.approx(float(before["total"]) * 50 / 51, abs=0.002)
    assert amounts(after["inventory"]["flows"]) == pytest.approx({key: n * 50 / 51 for key, n in INVENTORY.items()})


def test_sixteen_categories_and_the_single_score(cerna, world, table, tmp_path):
    world.add(chain())
    factors = {
        ("electricity", "climate_change"): "2",  # 70 kg
        ("diesel", "climate_change"): "1",  # 5.67 kg
        ("heat.biomass", "particulate_matter"): "1,5E-8",
        ("packaging.plastic", "water_use"): "0,5",
        ("lubricant", "land_use"): "1",
    }
    result = cerna.json("footprint", "P", "--factors", table(factors, ";"), "--out", tmp_path / "p.pdf")
    weighted = {
        "climate_change": 75.67 / 7553.08 * 0.2106,
        "particulate_matter": 700 * 1.5e-8 / 5.95367e-4 * 0.0896,
        "water_use": 0.7 / 11468.7 * 0.0851,
        "land_use": 0.567 / 819498 * 0.0794,
    }
    found = by_category(result)
    assert len(found) == 16 and sum(each.weight_pct for each in CATEGORIES.values()) == 100
    assert {name: float(found[name]["weighted"]) for name in weighted} == pytest.approx(weighted)
    assert float(result["impacts"]["single_score"]) == pytest.approx(sum(weighted.values()))
    assert {name for name in found if found[name]["most_relevant"]} == set(weighted) - {"land_use"}
    processes = [(each["process"], each["most_relevant"]) for each in found["climate_change"]["processes"]]
    assert processes == [("electricity", True), ("harvest", False)]
    assert "Single score: 3.695E-3" in " ".join(
        page.extract_text() for page in pypdf.PdfReader(tmp_path / "p.pdf").pages
    )


def test_a_missing_factor_is_not_a_zero(cerna, world, table):
    world.add(chain())
    path = table({("electricity", "water_use"): "", ("adhesive.mdi", "land_use"): ""})
    result = cerna.json("footprint", "P", "--factors", path)
    lacking = {name: each["missing"] for name, each in by_category(result).items() if each["result"] is None}
    assert (lacking, result["impacts"]["single_score"]) == ({"water_use": ["electricity"]}, None)
    assert "not assessed" in cerna("footprint", "P", "--factors", path)


def test_a_bad_table_names_each_cell(cerna, world, table):
    world.add(chain())
    path = table({("diesel", "land_use"): "n/a", ("lubricant", "water_use"): "1.234"})
    path.write_text(path.read_text("utf-8").replace("electricity,kWh", "electricity,MJ") + "petrol,L\n", "utf-8")
    said = cerna.refused("footprint", "P", "--factors", path)
    for place in ("row 2, land_use", "row 3, water_use", "unit: Cerna counts electricity in kWh", "'petrol'"):
        assert place in said


def test_declared_timber_takes_what_its_epd_states(cerna, world, table):
    panel = public_data("epd/solid-wood-panel_A2_8be9edb5.json")
    supplier = ("--supplier", "Taboleiros de Proba", "--supplier-tax-id", "B15000003", "--supplier-lot", "S1")
    delivery = ("--as", "all", "--lot", "E", "--volume-m3", "10", "--date", "2025-05-12", "--product", "clt")
    cerna("log", "declaration", *delivery, *supplier, "--epd", panel)
    result = cerna.json("footprint", "E", "--factors", table({}))
    (declared,) = result["inventory"]["declared"]
    (acid,) = (
        each
        for each in json.loads(panel.read_bytes())["LCIAResults"]["LCIAResult"]
        if "Acidification" in str(each["referenceToLCIAMethodDataSet"])
    )
    stated = {
        each["module"]: float(each["value"]) for each in acid["other"]["anies"] if "module" in each and "value" in each
    }
    stated.setdefault("A1-A3", sum(stated.get(module, 0) for module in ("A1", "A2", "A3")))
    found = by_category(result)
    per_unit = sum(stated[module] for module in declared["modules"])
    assert float(found["acidification"]["result"]) == pytest.approx(per_unit * float(declared["declared_units"]))
    assert float(found["climate_change"]["result"]) == pytest.approx(float(result["total"]), abs=0.001)


def test_the_indicators_are_indatas():
    with public_data("epd/identifiers/EN15804+A2_EF3.1_indicators.csv").open(encoding="utf-8-sig") as file:
        names = {row["UUID"]: row["Name (en)"] for row in csv.DictReader(file)}
    short = "GWP-total ODP IRP POCP PM HTP-nc HTP-c AP EP-freshwater EP-marine EP-terrestrial ETP-fw SQP WDP ADPF ADPE"
    assert " ".join(names[each.epd_indicator].rpartition("(")[2][:-1] for each in CATEGORIES.values()) == short


def test_a_batch_impact_statement_gives_climate_change_alone(cerna, world, table):
    world.add([bis()])
    found = by_category(cerna.json("footprint", "B", "--factors", table({})))
    assert {name: each["result"] for name, each in found.items() if each["result"]} == {"climate_change": "200.000"}


def test_a_companys_year_is_its_own_events_whole(cerna, world, server):
    world.add([*chain(), harvest("OLD", date="2024-12-31")])
    world.add([harvest("THEIRS"), transport("THEIRS")], "forester")
    year = cerna.json("footprint", "--as", "all", "--year", 2025, "--server", server)
    fossil_kg = {
        "harvest": 1000 * 3.18 + 100 * 2.8,
        "roundwood_transport": 40 * 100 * 0.240 * 3.169,
        "electricity": 2500 * 0.13,
        "biomass_heat": 50_000 * 0.0019,
        "packaging": 100 * 2.5,
        "delivery": 100 * 28 * 0.09,
        "installation": 95 * 3.18 + 950 * 0.13,
    }
    assert {each["process"]: float(each["fossil_t"]) * 1000 for each in year["processes"]} == pytest.approx(
        fossil_kg, abs=0.51
    )
    assert (year["events"], year["biogenic_t"]) == (5, f"{(50_000 * 0.105 + 1425 * 0.05) / 1000:.3f}")
    whole = {
        ("diesel", "harvest"): 1000,
        ("transport.road", "roundwood_transport"): 4000,
        ("diesel", "installation"): 95,
    }
    assert amounts(year["flows"]).items() >= whole.items()
    assert "not a full corporate inventory" in cerna("footprint", "--company", "all", "--year", 2025)
    assert "may read" in cerna.refused("footprint", "--as", "mill", "--company", "all", "--year", 2025)
