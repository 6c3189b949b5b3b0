"""Random sheets, worked out a second time in exact fractions, with every factor typed in from the methodology."""

import random
from fractions import Fraction as F  # noqa: N817
from math import floor

import pytest

from tests.support import rows

# Default dry wood, density for freight, and green-to-dry factor.
SPECIES = {
    "Pinus radiata": (F(390), F(470), F("0.80")),
    "Eucalyptus globulus": (F(560), F(697), F("0.83")),
    "Castanea sativa": (550 / F("1.12"), F(550), F("0.83")),
    "Pinus nigra": (F(490), F(550), F("0.83")),
    "Pinus taeda": (F(470), F(600), F(1)),
    "Pinus laricio": (540 / F("1.12"), F(540), F("0.81")),
}
HEAT = {"natural_gas": F("0.202"), "propane": F("0.228"), "diesel": F("0.267"), "biomass": F("0.1069") * F("3.6")}
ADHESIVE = {"mdi": 5, "muf": F("3.5"), "pur": 6, "pvac": 3}
PACKAGING = {"plastic": F("2.5"), "cardboard": F("1.5"), "wood": F("0.5")}
MODE = {None: F("0.09"), "road": F("0.09"), "rail": F("0.03"), "sea": F("0.002")}
LOADING = {None: 2, "full": 1, "medium": F("1.3"), "medium_empty_return": F("1.6"), "low_empty_return": 2}
FUEL = {None: 1, "diesel": 1, "b20": F("0.9"), "fame": F("0.5"), "hvo": F("0.4"), "lbg": F("0.4")}
WASTE = {None: F("0.15"), "recycling": F("0.02"), "energy": F("0.05"), "mixed": F("0.08"), "landfill": F("0.15")}
DIESEL, GRID = F("3.18"), F("0.13")


class Sheet:
    """A lot is a dict of numbers per m³, and `m3`."""

    def __init__(self, seed):
        self.random, self.rows, self.lots = random.Random(seed), [], {}

    def add(self, maker, lot, sources=None, **cells):
        self.rows.append(maker(lot, sources, date="2025-03-03", **cells))

    def pick(self, table):
        return self.random.choice(list(table))

    def fell(self, name):
        species, m3, fuel, oil = self.pick(SPECIES), *(self.random.randint(200, 900) for _ in range(3))
        self.add(rows.harvest, name, species=species, volume_m3=m3, fuel_l=fuel, lubricant_kg=oil)
        dry, density, green = SPECIES[species]
        self.lots[name] = dict.fromkeys(("haul", "freight", "a3", "a4", "glue", "fa"), F(0))
        self.lots[name] |= {"m3": m3, "dry": dry, "density": density, "green": green}
        self.lots[name]["a1"] = (fuel * DIESEL + oil * F("2.8")) / m3 * green

    def merge(self, name, *sources):
        drawn = {each: self.random.randint(self.lots[each]["m3"] // 2, self.lots[each]["m3"]) for each in sources}
        self.add(rows.regroup, name, " + ".join(f"{each}:{m3}" for each, m3 in drawn.items()))
        total = sum(drawn.values())
        means = {key: sum(self.lots[each][key] * m3 for each, m3 in drawn.items()) / total for key in self.lots["A"]}
        self.lots[name] = means | {"m3": total}

    def move(self, name, maker=rows.transport):
        lot, km = self.lots[name], self.random.randint(1, 60)
        mode, loading, fuel = self.pick(MODE), self.pick(LOADING), self.pick(FUEL)
        tonnes = self.pick([None, self.random.randint(lot["m3"] // 2, lot["m3"])])
        self.add(maker, name, distance_km=km, mass_t=tonnes, mode=mode, loading=loading, fuel_type=fuel)
        by_road, load = mode in (None, "road"), tonnes and F(tonnes, lot["m3"])
        if not lot["fa"]:
            factor = F("0.240") * F("3.169") if by_road else MODE[mode]
            lot["haul"] += km * (load or F("1.2")) * factor * FUEL[fuel] * lot["green"]
            return
        freight = km * (load or lot["density"] / 1000) * MODE[mode] * (LOADING[loading] if by_road else 1) * FUEL[fuel]
        if maker is rows.delivery:
            lot["a4"] += freight
        else:
            lot["freight"] += freight * lot["fa"]

    def convert(self, name, maker):
        lot, (power, heat, glue, wrap) = self.lots[name], (self.random.randint(1, 900) for _ in range(4))
        out, source = self.random.randint(lot["m3"] * 6 // 10, lot["m3"]), self.pick(HEAT)
        adhesive, packaging, density = self.pick(ADHESIVE), self.pick(PACKAGING), self.pick([None, 450, 480])
        cells = {"volume_m3": out, "electricity_kwh": power, "heat_kwh": heat, "heat_mj": None, "heat_source": source}
        cells |= {"adhesive_kg": glue, "adhesive": adhesive, "packaging_kg": wrap, "packaging": packaging}
        cells |= {"density_kg_m3": density, "moisture_pct": self.pick([None, 12, 18])}
        if not lot["fa"]:
            cells["allocation"] = self.pick([None, "0.6", "0.75"])
            lot["fa"] = F(cells["allocation"] or 1)
            lot["a1"], lot["haul"] = lot["a1"] * lot["fa"], lot["haul"] * lot["fa"]
        self.add(maker, name, **cells)
        for key in ("freight", "a3", "a4", "glue"):
            lot[key] *= F(lot["m3"], out)
        emitted = power * GRID + heat * HEAT[source] + glue * ADHESIVE[adhesive] + wrap * PACKAGING[packaging]
        lot |= {"m3": out, "a3": lot["a3"] + emitted / out * lot["fa"], "glue": lot["glue"] + F(glue, out)}
        lot["density"] = F(density or lot["density"])
        if density and cells["moisture_pct"]:
            lot["dry"] = density / (1 + F(cells["moisture_pct"], 100)) - lot["glue"]

    def install(self, name):
        lot, (fuel, power, waste) = self.lots[name], (self.random.randint(0, 200) for _ in range(3))
        m3, lost, route = lot["m3"] // 3, self.random.randint(0, lot["m3"] // 10), self.pick(WASTE)
        site = {"fuel_l": fuel, "electricity_kwh": power, "waste_kg": waste, "waste_route": route}
        self.add(rows.installation, name, volume_m3=m3, lost_m3=lost, **site)
        modules = {"a1": lot["a1"], "a2": lot["haul"] + lot["freight"], "a3": lot["a3"], "a4": lot["a4"]}
        modules = {key: value / (1 - F(lost, m3 + lost)) for key, value in modules.items()}
        modules["a5"] = (fuel * DIESEL + power * GRID + waste * WASTE[route]) / m3
        stored = lot["dry"] * F(44, 12) / 2
        return m3, modules | {"stored": stored, "net": stored - sum(modules.values())}


@pytest.mark.parametrize("seed", range(40))
def test_a_random_sheet_gives_what_exact_fractions_give(seed):
    sheet = Sheet(seed)
    for name in "ABC":
        sheet.fell(name)
        sheet.move(name)
    sheet.merge("AB", "A", "B")
    sheet.move("AB")
    for name in ("AB", "C"):
        sheet.convert(name, rows.drying)
        sheet.move(name, sheet.pick([rows.transport, rows.delivery]))
    sheet.merge("ALL", "AB", "C")
    sheet.move("ALL")
    sheet.convert("ALL", rows.processing)
    sheet.move("ALL", rows.delivery)
    expected = [sheet.install("ALL"), sheet.install("ALL")]

    result, _ = rows.calc(sheet.rows)
    for found, (_, per_m3) in zip(result["installations"], expected, strict=True):
        assert all(abs(F(found["per_m3"][key]) - value) <= F(1, 2000) for key, value in per_m3.items())
    [project], net_t = result["projects"], F(round(sum(m3 * per_m3["net"] for m3, per_m3 in expected)), 1000)
    assert (F(project["net_t"]), project["credits"]) == (net_t, floor(net_t * F("0.95") * F("0.9")))
