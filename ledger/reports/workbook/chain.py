"""One sheet for each kind of event, with its signed inputs and Annex III's formulas, from the forest to the site."""

from decimal import Decimal

from cerna.ledger.events.types.declarations import Declaration
from cerna.ledger.events.types.mill import Gain
from cerna.ledger.events.types.timber import Conversion, Delivery, Harvest, Leg, TimberEvent
from cerna.ledger.language.words import term
from cerna.ledger.replay.records import Batch, Step
from cerna.ledger.replay.rework import event_of
from cerna.ledger.replay.state import State
from cerna.ledger.reports.workbook.energy import ENERGY_COLUMNS, energy_cells
from cerna.ledger.reports.workbook.expressions import (
    Expression,
    constant,
    given_or,
    is_given,
    largest,
    rounded,
    total,
    weighted_mean,
    when,
)
from cerna.ledger.reports.workbook.factors import Factors
from cerna.ledger.reports.workbook.tables import Book, Table
from cerna.ledger.revisions import Rule

# What one m³ carries, as the cells that last worked each number out. A missing module is 0; any other key, unknown.
Cells = dict[str, Expression]

PER_M3 = "kg CO₂e/m³"
EVENT_COLUMNS = ("entry", "date", "lot", "source_entry")
_ORIGIN = EVENT_COLUMNS[:3]
_ADDITIVE = ("a1", "a2_roundwood", "a2_freight", "a3", "a4", "adhesive_so_far")
_DECLARED = ("undivided", "a4_declared", "a5_declared", "stored")
_WOOD = ("green_to_dry", "density|kg/m³", "dry_wood|kg/m³")
_EPD_MODULES = tuple(f"{module}_{part}" for module in ("a1_a3", "a4", "a5") for part in ("fossil", "biogenic", "luluc"))
ZERO, ONE = constant(0), constant(1)


def per_m3(*keys: str) -> list[str]:
    return [f"{key}|{PER_M3}" for key in keys]


_HARVEST_INPUTS = ("volume_m3|m³", "fuel_l|L", "lubricant_kg|kg")
_LEG_INPUTS = ("distance_km|km", "mass_t|t", "mode", "fuel_type", "loading", "loading_factor")
_CONVERSION_INPUTS = (
    *(
        "volume_m3|m³",
        "byproduct_m3|m³",
        "allocation",
        "electricity_kwh|kWh",
        "heat_kwh|kWh",
        "heat_mj|MJ",
        "heat_source",
    ),
    *("adhesive_kg|kg", "adhesive", "adhesive_factor", "packaging_kg|kg", "packaging", "packaging_factor"),
    *("density_kg_m3|kg/m³", "moisture_pct|%"),
)
_EPD_INPUTS = (
    *("declared_unit", "declared_amount", "thickness_mm|mm", "unit_mass_kg|kg", "density_kg_m3|kg/m³"),
    *("carbon_unit", "carbon_content", "packaging_carbon", *(f"{name}|kg CO₂e" for name in _EPD_MODULES)),
)
_BIS_INPUTS = (*per_m3("emissions_kg_m3", "stored_kg_m3"), "density_kg_m3|kg/m³", "site_km|km", "loss_pct|%")
_COVERED = ("covered_km|km", "covered_loss")
_COLUMNS = {
    "harvests": (*_ORIGIN, "species", *_HARVEST_INPUTS, *_WOOD, *per_m3("a1")),
    "legs": (
        *(*EVENT_COLUMNS, "type", "input_m3|m³", *_LEG_INPUTS, "load|t/m³", "per_t_km|kg CO₂e/t·km", "reduction"),
        *per_m3("this_leg", "a2_roundwood", "a2_freight", "a4"),
        _COVERED[0],
    ),
    "conversions": (
        *(*EVENT_COLUMNS, "type", "input_m3|m³", *_CONVERSION_INPUTS, "fa", "scale", "heat_emitted|kg CO₂e"),
        *("materials_emitted|kg CO₂e", *per_m3(*_ADDITIVE[:-1]), "adhesive_so_far|kg/m³", *_WOOD[1:]),
    ),
    "merges": (
        *(*EVENT_COLUMNS, "input_m3|m³", *per_m3(*_ADDITIVE[:-1]), "adhesive_so_far|kg/m³", "fa", *_WOOD),
        *(*per_m3(*_DECLARED), *_COVERED),
    ),
    "statements": (*_ORIGIN, *_BIS_INPUTS, *_COVERED),
    "epds": (*_ORIGIN, *_EPD_INPUTS, "units", "density|kg/m³", "to_co2", "units_declared", *per_m3(*_DECLARED)),
}
_SPREAD = (*per_m3(*_ADDITIVE[:-1]), "adhesive_so_far|kg/m³", *_WOOD[1:])
# Few projects have these, so their sheets are added when first needed.
_OCCASIONAL_COLUMNS = {"energy": ENERGY_COLUMNS, "gains": (*EVENT_COLUMNS, "input_m3|m³", "gained_m3|m³", *_SPREAD)}


def inputs(table: Table, event: TimberEvent, columns: tuple[str, ...] | list[str]) -> Cells:
    keys = [column.partition("|")[0] for column in columns]
    return {key: table.set(key, getattr(event, key), "input") for key in keys}


def plus(carried: Expression | None, added: Expression) -> Expression:
    return carried + added if carried else added


def is_of_bis(step: Step) -> bool:
    return step.timber.declared is not None and step.timber.declared.is_bis


class Chain:
    def __init__(self, book: Book, state: State) -> None:
        self.book, self.state = book, state
        self.tables = {name: Table(book, name, columns) for name, columns in _COLUMNS.items()}
        self.cells: dict[int, Cells] = {}

    def _occasional(self, name: str) -> Table:
        if name not in self.tables:
            self.tables[name] = Table(self.book, name, _OCCASIONAL_COLUMNS[name])
        return self.tables[name]

    def _metered(
        self, table: Table, step: Step, event: Harvest | Conversion, columns: tuple[str, ...], factors: Factors
    ) -> Cells:
        """An event's inputs, where those that were pending come from the energy sheet."""
        given = inputs(table, event, columns)
        if "pending" not in step.data:
            return given
        lot = self.state.need(Batch, step.batch).lot
        amounts = energy_cells(self._occasional("energy"), step, lot, event, factors.methodology)
        return given | {field: table.set(field, amount) for field, amount in amounts.items()}

    def begin_row(self, table: Table, step: Step) -> None:
        table.add_row(entry=step.index, date=step.date, lot=self.state.need(Batch, step.batch).lot)
        if step.takes:
            merged = len(step.takes) > 1
            table.set("source_entry", self.book.words["merged"] if merged else step.takes[0].parent, "label")
        if "type" in table.columns:
            table.set("type", term("type", step.type, self.book.language), "label")

    def add(self, step: Step, factors: Factors, *, was_roundwood: bool) -> Cells:
        """Writes a step whose parents are written already, and returns what comes out of it."""
        event = event_of(step)
        if isinstance(event, Harvest):
            cells = self._harvest(step, event, factors)
        elif isinstance(event, Declaration):
            cells = self._statement(step, event) if event.document == "bis" else self._epd(step, event)
        else:
            cells, drawn_m3 = self._drawn(step)
            if isinstance(event, Leg) and (not is_of_bis(step) or "covered_km" in cells):
                cells = cells | self._leg(step, event, cells, drawn_m3, factors)
            elif isinstance(event, Conversion):
                cells = cells | self._conversion(step, event, cells, drawn_m3, factors, is_first=was_roundwood)
            elif isinstance(event, Gain):
                cells = cells | self._gain(step, event, cells, drawn_m3)
        self.cells[step.index] = cells
        return cells

    def _harvest(self, step: Step, event: Harvest, factors: Factors) -> Cells:
        table = self.tables["harvests"]
        self.begin_row(table, step)
        species = table.set("species", factors.methodology.species_name(event.species), "input")
        given = self._metered(table, step, event, _HARVEST_INPUTS, factors)
        keys = ["green_to_dry", "density", *(["dry_wood"] if step.timber.dry_wood_kg_m3 else [])]
        cells = {key: table.set(key, factors.of_species(species, key)) for key in keys}
        burnt = given["fuel_l"] * factors["diesel"] + given["lubricant_kg"] * factors["lubricant"]
        return cells | {"a1": table.set("a1", burnt / given["volume_m3"] * cells["green_to_dry"])}

    def _statement(self, step: Step, event: Declaration) -> Cells:
        table = self.tables["statements"]
        self.begin_row(table, step)
        given = inputs(table, event, _BIS_INPUTS)
        cells = {"undivided": given["emissions_kg_m3"], "stored": given["stored_kg_m3"]}
        if Rule.POSSIBLE_FIGURES.holds_in(step.basis.revision):
            cells["density"] = given["density_kg_m3"]
            cells["covered_km"] = table.set("covered_km", given_or(given["site_km"], 0))
            cells["covered_loss"] = table.set("covered_loss", given_or(given["loss_pct"], 0) / 100)
        return cells

    def _epd(self, step: Step, event: Declaration) -> Cells:
        table = self.tables["epds"]
        self.begin_row(table, step)
        given = inputs(table, event, _EPD_INPUTS)
        unit, thickness, density = given["declared_unit"], given["thickness_mm"], given["density_kg_m3"]
        mass_kg = when(unit.equals("kg"), 1, when(unit.equals("t"), 1000, given["unit_mass_kg"]))
        by_size = when(is_given(thickness), constant(1000) / thickness, density / mass_kg)
        units = table.set("units", when(unit.equals("m3"), 1, by_size))
        cells = {"density": table.set("density", given_or(density, mass_kg * units))}
        to_co2 = table.set("to_co2", when(given["carbon_unit"].equals("kg_c"), constant(44) / 12, 1))
        times = table.set("units_declared", units / given_or(given["declared_amount"], 1))
        cells["stored"] = table.set("stored", given["carbon_content"] * to_co2 * times)
        uptake = (given["carbon_content"] + given["packaging_carbon"]) * to_co2
        for module, key in (("a1_a3", "undivided"), ("a4", "a4_declared"), ("a5", "a5_declared")):
            fossil, biogenic, luluc = (given[f"{module}_{part}"] for part in ("fossil", "biogenic", "luluc"))
            left = biogenic + uptake if module == "a1_a3" else biogenic
            cells[key] = table.set(key, (fossil + largest(0, luluc) + largest(0, left)) * times)
        return cells

    def _drawn(self, step: Step) -> tuple[Cells, Expression | Decimal]:
        """The timber that goes into a step, and its volume."""
        sources = [self.cells[take.parent] for take in step.takes]
        if len(sources) == 1:
            return sources[0], step.takes[0].volume_m3
        table = self.tables["merges"]
        keys = [key for key in table.columns if (any if key in _ADDITIVE else all)(key in source for source in sources)]
        for take, source in zip(step.takes, sources, strict=True):
            table.add_row(entry=step.index, lot=self.state.need(Batch, take.batch).lot, source_entry=take.parent)
            table.set("input_m3", take.volume_m3, "input")
            for key in keys:
                table.set(key, source.get(key, ZERO))
        self.begin_row(table, step)
        volumes, merged = table.span("input_m3", len(sources), above=1), {}
        for key in keys:
            values = table.span(key, len(sources), above=1)
            longest = key == "a4" and step.timber.declared and not is_of_bis(step)
            merged[key] = table.set(key, largest(values) if longest else weighted_mean(values, volumes), "mean")
        return merged, table.set("input_m3", total(volumes), "mean")

    def _begin_handling(self, name: str, step: Step, drawn_m3: Expression | Decimal) -> tuple[Table, Expression]:
        table = self.tables[name]
        self.begin_row(table, step)
        return table, table.set("input_m3", drawn_m3, "input" if isinstance(drawn_m3, Decimal) else "figure")

    def _gain(self, step: Step, event: Gain, before: Cells, drawn_m3: Expression | Decimal) -> Cells:
        self._occasional("gains")
        table, booked_m3 = self._begin_handling("gains", step, drawn_m3)
        counted_m3 = booked_m3 + table.set("gained_m3", event.volume_m3, "input")
        keys = [key for key in (column.partition("|")[0] for column in _SPREAD) if key in before]
        return {key: table.set(key, before[key] * booked_m3 / counted_m3) for key in keys}

    def _leg(self, step: Step, event: Leg, before: Cells, drawn_m3: Expression | Decimal, factors: Factors) -> Cells:
        table, volume_m3 = self._begin_handling("legs", step, drawn_m3)
        given, is_roundwood = inputs(table, event, _LEG_INPUTS), not step.timber.products
        unweighed = factors["roundwood_load"] if is_roundwood else before["density"] / 1000
        load = table.set("load", when(is_given(given["mass_t"]), given["mass_t"] / volume_m3, unweighed))
        if is_roundwood:
            by_road = factors["lorry_diesel"] * factors["diesel_by_mass"]
        else:
            loading = factors.chosen("loading", given_or(given["loading"], "low_empty_return"))
            by_road = factors["mode.road"] * given_or(given["loading_factor"], loading)
        is_road = given_or(given["mode"], "road").equals("road")
        per_t_km = table.set("per_t_km", when(is_road, by_road, factors.chosen("mode", given["mode"])), "factor")
        reduction = table.set("reduction", factors.chosen("reduction", given_or(given["fuel_type"], "diesel")))
        distance_km, after = given["distance_km"], {}
        if "covered_km" in before:
            after["covered_km"] = table.set("covered_km", largest(0, before["covered_km"] - distance_km))
            distance_km = largest(0, distance_km - before["covered_km"])
        emitted = distance_km * load * per_t_km * (ONE - reduction)
        if is_roundwood:
            key, emitted = "a2_roundwood", emitted * before["green_to_dry"]
        elif isinstance(event, Delivery):
            key = "a4"
        else:
            key, emitted = "a2_freight", emitted * before.get("fa", ONE)
        return after | {key: table.set(key, plus(before.get(key), table.set("this_leg", emitted)))}

    def _conversion(
        self,
        step: Step,
        event: Conversion,
        before: Cells,
        drawn_m3: Expression | Decimal,
        factors: Factors,
        *,
        is_first: bool,
    ) -> Cells:
        table, input_m3 = self._begin_handling("conversions", step, drawn_m3)
        given = self._metered(table, step, event, _CONVERSION_INPUTS, factors)
        output_m3 = given["volume_m3"]
        unstated = ONE
        if event.byproduct_m3:
            least = float(factors.methodology.ranges["allocation"].low)
            unstated = largest(rounded(output_m3 / (output_m3 + given["byproduct_m3"]), 6), output_m3 / input_m3, least)
        fa = table.set("fa", given_or(given["allocation"], unstated) if is_first else before["fa"])
        scale = table.set("scale", input_m3 / output_m3)
        heat = table.set("heat_emitted", _heat(given, factors))
        materials = table.set(
            "materials_emitted", _used(given, "adhesive", factors) + _used(given, "packaging", factors)
        )
        after: Cells = {key: before[key] for key in ("a1", "a2_roundwood") if key in before}
        if is_first:
            after = {key: cell * fa for key, cell in after.items()}
        after |= {key: before[key] * scale for key in ("a2_freight", "a3", "a4", "adhesive_so_far") if key in before}
        own = (given["electricity_kwh"] * factors["electricity"] + heat + materials) / output_m3 * fa
        after["a3"] = plus(after.get("a3"), own)
        after["adhesive_so_far"] = plus(after.get("adhesive_so_far"), given["adhesive_kg"] / output_m3)
        density, moisture_pct = given["density_kg_m3"], given["moisture_pct"]
        after["density"] = given_or(density, before["density"])
        cells = {key: table.set(key, figure) for key, figure in after.items()}
        if step.timber.dry_wood_kg_m3 is not None:
            earlier = before.get("dry_wood", ZERO)
            measured = density / (ONE + moisture_pct / 100) - cells["adhesive_so_far"]
            dry_wood = when(is_given(density), when(is_given(moisture_pct), measured, earlier), earlier)
            cells["dry_wood"] = table.set("dry_wood", dry_wood)
        return cells | {"fa": fa}


def _heat(given: Cells, factors: Factors) -> Expression:
    source, kwh, mj = given["heat_source"], given["heat_kwh"], given["heat_mj"]
    biomass = (mj + kwh * 3.6) * (factors["heat.biomass_biogenic"] + factors["heat.biomass_fossil"])
    fossil = (kwh + mj / 3.6) * factors.chosen("heat", source)
    return when((kwh + mj).equals(0), 0, when(source.equals("biomass"), biomass, fossil))


def _used(given: Cells, material: str, factors: Factors) -> Expression:
    mass_kg = given[f"{material}_kg"]
    factor = given_or(given[f"{material}_factor"], factors.chosen(material, given[material]))
    return when(mass_kg.equals(0), 0, mass_kg * factor)
