"""Each formula of Annex III, through a whole sheet, against figures worked here from the Annex's own numbers."""

import pkgutil
import re

import pytest

from cerna.ledger.carbon import annex_iii
from tests.support.paths import ROOT
from tests.support.rows import calc, chain
from tests.support.world import refused

# 100 m³ felled give 50 m³, all installed. With no green-to-dry factor, FA or loss, each module is its formula alone.
UNADJUSTED = {
    "harvest": {"species": "Pinus taeda"},
    "transport": {"mass_t": 110},
    "drying": {"allocation": 1, "heat_mj": 0, "heat_source": None, "packaging_kg": None, "packaging": None},
    "delivery": {},
    "installation": {"volume_m3": 50, "lost_m3": 0, "fuel_l": 100, "electricity_kwh": 1000, "waste_kg": 1500},
}
A1 = 10 * 3.18 + 1 * 2.80
A2 = 40 * 1.1 * 0.240 * 3.169
A3 = 50 * 0.13
A4 = 100 * 0.56 * 0.09
A5 = 2 * 3.18 + 20 * 0.13 + 30 * 0.05


def sheet(changes):
    return chain(**{kind: cells | changes.get(kind, {}) for kind, cells in UNADJUSTED.items()})


def per_m3(*figures, **changes):
    found = calc(sheet(changes))[0]["installations"][0]["per_m3"]
    values = [float(found[figure]) for figure in figures]
    return pytest.approx(values[0] if len(values) == 1 else values, abs=0.00051)


def findings(code, **changes):
    return [each for note in calc(sheet(changes))[1] for each in note["findings"] if each["code"] == code]


def test_a1():
    assert per_m3("a1", harvest={"fuel_l": 1200, "lubricant_kg": 150}) == 12 * 3.18 + 1.5 * 2.80


def test_burnt_residues():
    with refused("residues_burnt"):
        calc(sheet({"harvest": {"residues_burnt": "true"}}))


def test_a2():
    assert per_m3("a2", transport={"distance_km": 65, "mass_t": 90}) == 65 * 0.9 * 0.240 * 3.169


@pytest.mark.parametrize(("fuel", "left"), [("b20", 0.9), ("fame", 0.5), ("hvo", 0.4), ("lbg", 0.4)])
def test_biofuels(fuel, left):
    leg = {"fuel_type": fuel}
    assert per_m3("a2", "a4", transport=leg, delivery=leg) == [A2 * left, A4 * left]


@pytest.mark.parametrize(
    ("species", "d0", "usual"),
    [
        ("Pinus radiata", 0.390, "80–150"),
        ("Pinus sylvestris", 0.440, "80–140"),
        ("Pinus pinaster", 0.460, "80–140"),
        ("Eucalyptus globulus", 0.560, "70–110"),
        ("Castanea sativa", 0.510, "70–110"),
        ("Quercus robur", 0.560, "60–100"),
        ("Pseudotsuga menziesii", 0.460, "70–130"),
        ("Pinus nigra", 0.490, "80–140"),
        ("Pinus taeda", 0.470, "80–140"),
    ],
)
def test_green_moisture(species, d0, usual):
    [finding] = findings("green_moisture", harvest={"species": species}, transport={"mass_t": 130})
    assert float(finding["value"].removesuffix(" %")) == pytest.approx(100 * (1.3 / d0 - 1), abs=0.051)
    assert finding["expected"].startswith(usual)


@pytest.mark.parametrize(
    ("species", "d12", "d50"),
    [
        ("Pinus radiata", 0.47, 0.585),
        ("Pinus sylvestris", 0.535, 0.66),
        ("Pinus pinaster", 0.561, 0.69),
        ("Eucalyptus globulus", 0.697, 0.84),
        ("Castanea sativa", 0.55, 0.66),
        ("Quercus robur", 0.59, 0.71),
        ("Pseudotsuga menziesii", 0.552, 0.69),
        ("Pinus nigra", 0.55, 0.66),
        ("Pinus laricio", 0.54, 0.67),
    ],
)
def test_green_to_dry(species, d12, d50):
    ratio = round(d12 / d50, 2)
    unweighed = {"drying": {"density_kg_m3": None, "moisture_pct": None}, "delivery": {"mass_t": None}}
    found = per_m3("a1", "a2", "a4", harvest={"species": species}, **unweighed)
    assert found == [A1 * ratio, A2 * ratio, 100 * d12 * 0.09]


@pytest.mark.parametrize(
    ("fuel", "fe_th", "adhesive", "fe_adh", "packaging", "fe_pack"),
    [
        ("natural_gas", 0.202, "mdi", 5.0, "plastic", 2.5),
        ("propane", 0.228, "muf", 3.5, "cardboard", 1.5),
        ("diesel", 0.267, "pur", 6.0, "wood", 0.5),
        ("diesel", 0.267, "pvac", 3.0, "wood", 0.5),
    ],
)
def test_a3_fossil_kiln(fuel, fe_th, adhesive, fe_adh, packaging, fe_pack):
    step = {"heat_mj": None, "heat_kwh": 15000, "heat_source": fuel}
    step |= {"adhesive_kg": 200, "adhesive": adhesive, "packaging_kg": 150, "packaging": packaging}
    assert per_m3("a3", drying=step) == 300 * fe_th + 50 * 0.13 + 4 * fe_adh + 3 * fe_pack


@pytest.mark.parametrize("heat", [{"heat_mj": 54000}, {"heat_mj": None, "heat_kwh": 15000}])
def test_a3_biomass_kiln(world, heat):
    step = {"heat_source": "biomass", "adhesive_kg": 200, "adhesive": "mdi", "packaging_kg": 150, "packaging": "wood"}
    world.add(sheet({"drying": step | heat}))
    [installed] = world.batch("P")["installations"]
    biogenic = 1080 * 0.105
    fossil = 1080 * (0.00003 * 28 + 0.000004 * 265) + 50 * 0.13 + 4 * 5.0 + 3 * 0.5
    found = (installed["parts"]["a3"]["biogenic"], installed["parts"]["a3"]["fossil"], installed["per_m3"]["a3"])
    assert [float(each) for each in found] == pytest.approx([biogenic, fossil, biogenic + fossil], abs=0.00051)


def test_allocation():
    assert per_m3("a1", "a2", "a3", "a4", drying={"allocation": "0.65"}) == [A1 * 0.65, A2 * 0.65, A3 * 0.65, A4]


@pytest.mark.parametrize(
    ("mode", "fe", "loading", "corr"),
    [
        ("road", 0.09, "full", 1.0),
        ("road", 0.09, "medium", 1.3),
        ("road", 0.09, "medium_empty_return", 1.6),
        ("road", 0.09, "low_empty_return", 2.0),
        ("rail", 0.03, None, 1),
        ("sea", 0.002, None, 1),
    ],
)
def test_a4(mode, fe, loading, corr):
    leg = {"distance_km": 350, "mass_t": 24, "mode": mode, "loading": loading}
    assert per_m3("a4", delivery=leg) == 350 * 0.48 * fe * corr


@pytest.mark.parametrize(
    ("route", "fe_waste"), [("recycling", 0.02), ("energy", 0.05), ("landfill", 0.15), ("mixed", 0.08)]
)
def test_a5(route, fe_waste):
    assert per_m3("a5", installation={"waste_route": route}) == 2 * 3.18 + 20 * 0.13 + 30 * fe_waste


def test_site_loss():
    site = {"volume_m3": 47, "lost_m3": 3, "fuel_l": 94, "electricity_kwh": 940, "waste_kg": 1410}
    found = per_m3("a1", "a2", "a3", "a4", "a5", installation=site)
    assert found == [A1 / (1 - 0.06), A2 / (1 - 0.06), A3 / (1 - 0.06), A4 / (1 - 0.06), A5]


def test_total():
    assert per_m3("emissions") == A1 + A2 + A3 + A4 + A5


@pytest.mark.parametrize(
    ("kind", "cells", "printed"),
    [
        ("harvest", {"fuel_l": 1501}, "6–15"),
        ("harvest", {"lubricant_kg": 201}, "0.5–2"),
        ("transport", {"distance_km": 201}, "1–200"),
        ("transport", {"mass_t": 121}, "0.8–1.2"),
        ("drying", {"heat_kwh": 25001, "heat_mj": None, "heat_source": "propane"}, "100–500"),
        ("drying", {"heat_mj": 90001, "heat_source": "biomass"}, "300–1800"),
        ("drying", {"electricity_kwh": 4001}, "30–80"),
        ("drying", {"adhesive_kg": 501, "adhesive": "mdi"}, "2–10"),
        ("drying", {"packaging_kg": 251, "packaging": "wood"}, "1–5"),
        ("drying", {"allocation": "0.81"}, "0.6–0.8"),
        ("delivery", {"distance_km": 2501}, "10–2500"),
        ("delivery", {"mass_t": 31}, "0.45–0.60"),
        ("installation", {"fuel_l": 251}, "0–5"),
        ("installation", {"electricity_kwh": 2501}, "0–50"),
        ("installation", {"waste_kg": 2501}, "0–50"),
        ("installation", {"lost_m3": 4, "volume_m3": 46}, "3–7"),
    ],
)
def test_indicative_ranges(kind, cells, printed):
    field = next(iter(cells))
    found = [each["expected"] for each in findings("out_of_range", **{kind: cells}) if each["field"] == field]
    assert [expected.split()[0] for expected in found] == [printed]


def test_the_loss_range_of_boards():
    [finding] = findings(
        "out_of_range", drying={"product": "osb", "adhesive_kg": 200, "adhesive": "mdi", "allocation": "0.7"}
    )
    assert (finding["field"], finding["expected"]) == ("lost_m3", "5–10 (III.4.3)")


def table_column(number):
    """The names in one column of the manual's table."""
    lines = (ROOT / "docs/reference/annex-iii.md").read_text("utf-8").splitlines()
    rows = [line.split("|")[1:-1] for line in lines if line.startswith("| III")]
    return {name for row in rows for name in re.findall(r"`([^`]+)`", row[number])}


def test_the_manual_names_every_formula_and_only_functions_that_exist():
    named = {pkgutil.resolve_name(f"cerna.ledger.carbon.{name}") for name in table_column(-2)}
    assert all(callable(each) or isinstance(each, property) for each in named)
    formulas = {each for each in vars(annex_iii).values() if getattr(each, "__module__", "") == annex_iii.__name__}
    assert formulas - named == {annex_iii.Use}


def test_the_manual_names_only_tests_that_exist():
    names = table_column(-1)
    assert "test_a1" in names
    for name in names:
        module, _, test = name.rpartition(".")
        assert callable(pkgutil.resolve_name(f"tests.carbon.{module or 'test_annex_iii'}:{test}"))
