"""An EPD's data set as the cells of a declaration, per declared unit, as the EPD prints them."""

import re
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from cerna.ledger.carbon.formulas.declaration import MOST_CARBON_PER_MASS
from cerna.ledger.events.kinds import plain, shown
from cerna.ledger.formats.trade.ilcd import Dataset
from cerna.ledger.formats.trade.sources import SEND_AGAIN, Source, decimal_in

# Identifiers from InData's ILCD+EPD format: each indicator's under EF 3.0, then under EF 3.1.
INDICATORS = {
    "fossil": ("5f635281-343e-44fb-83df-1971b155e6b6", "a7ea19c0-9749-11ed-a8fc-0242ac120002"),
    "biogenic": ("2356e1ab-0185-4db5-86e5-16de51c7485c", "a7ea186c-9749-11ed-a8fc-0242ac120002"),
    "luluc": ("4331bbdb-978a-490d-8707-eeb047f01a55", "a7ea1ae2-9749-11ed-a8fc-0242ac120002"),
}
A1_STANDARD, A1_GWP = "b00f9ec0-7874-11e3-981f-0800200c9a66", "77e416eb-a363-4258-a04e-171d843a6460"
A2_STANDARDS = {"c0016b33-8cf7-415c-ac6e-deba0d21440d", "d4aa3ec7-b1d7-4a4a-a6cb-37af88dcc902"}
CARBON = {
    "carbon_content": "62e503ce-544a-4599-b2ad-bcea15a7bf20",
    "packaging_carbon": "262a541b-209e-44cc-a426-33bce30de7b1",
}
UNITS = {
    "93a60a56-a3c8-22da-a746-0800200c9a66": "m3",
    "93a60a56-a3c8-19da-a746-0800200c9a66": "m2",
    "838aaa23-0117-11db-92e3-0800200c9a66": "m",
    "93a60a56-a3c8-11da-a746-0800200b9a66": "kg",
    "7e18d0ad-e78e-47a0-8e96-1c0a581902e2": "kg",
    "01846770-4cfe-4a25-8ad9-919d8d378345": "piece",
}
ASK_SUPPLIER = "Ask the supplier for a current EPD or a Batch Impact Statement."
ROUNDING_TOLERANCE = Decimal("0.02")
LEAST_CARBON_PER_MASS = Decimal("0.2")

_ZERO = Decimal()
_NOT_DECLARED = {"", "-", "–", "nd", "mnd", "mna", "mnr", "ina", "na", "nr", "nan"}
_MASS_OF_ONE = {"m2": ("grammage", "kg/m2"), "m": ("linear density", "kg/m"), "piece": ("weight per piece", "kg")}


def check_standard(source: Source, dataset: Dataset) -> None:
    claims_a1 = A1_STANDARD in dataset.standards and not A2_STANDARDS & dataset.standards
    has_a2_results = not dataset.results.keys().isdisjoint(INDICATORS["fossil"])
    if claims_a1 or (A1_GWP in dataset.results and not has_a2_results):
        cause = "this EPD follows EN 15804+A1, and only +A2 is accepted (§3.5.1)."
        raise source.refusal(cause, ASK_SUPPLIER, code="epd_standard")
    if not has_a2_results:
        raise source.refusal("it has no GWP-fossil to EN 15804+A2 (§3.5.1).", ASK_SUPPLIER, code="epd_standard")
    if dataset.facts.get("subType", "").startswith(("generic", "template")):
        cause = f"it is a {dataset.facts['subType']}, not a product's or a sector's EPD."
        raise source.refusal(cause, ASK_SUPPLIER, code="epd_standard")


def _number(source: Source, text: str, place: str) -> Decimal | None:
    if re.sub(r"[./ ]", "", text.lower()) in _NOT_DECLARED:
        return None
    if (number := decimal_in(text)) is None:
        raise source.refusal(f"{shown(text)} is not a number.", SEND_AGAIN, place)
    return number


def by_module(source: Source, dataset: Dataset, indicators: Sequence[str], name: str) -> dict[str, Decimal]:
    """Of several scenarios, or of both EF versions, the highest figure is taken: it gives the fewest credits."""
    stated: dict[str, list[Decimal]] = defaultdict(list)
    for amount in (amount for uuid in indicators for amount in dataset.results.get(uuid, ())):
        module = re.sub(r"^A1\W*(TO)?\W*A?3$", "A1-A3", amount.module.upper())
        is_needed = module in ("A1", "A2", "A3", "A1-A3", "A4", "A5")
        if is_needed and (number := _number(source, amount.text, f"{name} of {module}")) is not None:
            stated[module].append(number)
    return {module: max(numbers) for module, numbers in stated.items()}


def _emissions(source: Source, dataset: Dataset, notes: list[str]) -> dict[str, Decimal | None]:
    figures: dict[str, Decimal | None] = {}
    for part in INDICATORS:
        modules = by_module(source, dataset, INDICATORS[part], f"GWP-{part}")
        total, parts = modules.get("A1-A3"), [modules[name] for name in ("A1", "A2", "A3") if name in modules]
        if len(parts) == 3 or (parts and part == "luluc"):
            added, slack = sum(parts, _ZERO), sum(map(abs, parts), _ZERO) * ROUNDING_TOLERANCE
            if total is not None and added > total + slack:
                notes.append(f"GWP-{part} of A1, A2 and A3 adds up to more than the stated A1–A3; the sum is used.")
            total = added if total is None or added > total + slack else total
        if total is None and part != "luluc":
            raise source.refusal(f"it does not state GWP-{part} for all of A1–A3.", ASK_SUPPLIER)
        figures |= {f"a1_a3_{part}": total, f"a4_{part}": modules.get("A4"), f"a5_{part}": modules.get("A5")}
    amounts = [amount for uuid in INDICATORS["fossil"] for amount in dataset.results.get(uuid, ())]
    for module in ("A1-A3", "A4", "A5"):
        if sum(amount.module == module for amount in amounts) > 1:
            notes.append(f"{module} has several scenarios; the highest figures are used.")
    return figures


def _material(dataset: Dataset, name: str, unit: str) -> Decimal | None:
    """A material property, if it is one number (not "> 500") in the expected unit."""
    text, stated_unit = dataset.material.get(name, ("", ""))
    number = decimal_in(text)
    is_in_unit = stated_unit.lower().translate(str.maketrans("²³", "23", "^ ")) == unit
    return number if number and number > 0 and is_in_unit else None


def _converted_mass_kg(dataset: Dataset, amount: Decimal, notes: list[str]) -> Decimal | None:
    """The mass of `amount` units, from the "conversion factor to 1 kg".

    Publishers write it both as kg a unit and as units a kg. Only one gives a wood product's share of carbon.
    """
    factor = decimal_in(dataset.material.get("conversion factor to 1 kg", ("", ""))[0])
    carbon_kg = decimal_in(dataset.flow_properties.get(CARBON["carbon_content"], ""))
    if not factor or factor <= 0 or not carbon_kg:
        return None
    readings_kg = {amount * factor, amount / factor}
    possible_kg = [
        mass_kg for mass_kg in readings_kg if LEAST_CARBON_PER_MASS <= carbon_kg / mass_kg <= MOST_CARBON_PER_MASS
    ]
    if len(possible_kg) != 1:
        notes.append(f"Its conversion factor to 1 kg, {factor}, is not used, as it is unclear which way round it is.")
        return None
    notes.append(f"Its conversion factor to 1 kg gives {plain(round(possible_kg[0] / amount, 3))} kg a unit.")
    return possible_kg[0]


def _sizes(source: Source, dataset: Dataset, notes: list[str]) -> tuple[str, dict[str, Decimal | None]]:
    times = _number(source, dataset.flow_amount or "1", "the reference flow")
    stated = {UNITS[uuid]: decimal_in(text) for uuid, text in dataset.flow_properties.items() if uuid in UNITS}
    unit = UNITS.get(dataset.unit_property, "")
    if not (times and times > 0 and (amount := stated.get(unit))):
        raise source.refusal("it declares no amount in m³, m², m, kg or pieces.", ASK_SUPPLIER, "the reference flow")
    mass_kg, volume_m3 = stated.get("kg"), stated.get("m3")
    thickness_m, grammage = _material(dataset, "layer thickness", "m"), _material(dataset, "grammage", "kg/m2")
    thickness_mm = thickness_m * 1000 if thickness_m else _material(dataset, "layer thickness", "mm")
    density = _material(dataset, "gross density", "kg/m3")
    states_mass = density if unit == "m3" else unit in _MASS_OF_ONE and _material(dataset, *_MASS_OF_ONE[unit])
    if not (mass_kg or states_mass):
        mass_kg = _converted_mass_kg(dataset, amount, notes)
    if not density and mass_kg and volume_m3:
        density = mass_kg / volume_m3
    if not density and grammage and thickness_mm:
        density = grammage * 1000 / thickness_mm
    sizes = {"declared_amount": amount * times, "density_kg_m3": density}
    if unit in _MASS_OF_ONE:
        sizes["unit_mass_kg"] = mass_kg / amount if mass_kg else _material(dataset, *_MASS_OF_ONE[unit])
        sizes["thickness_mm"] = thickness_mm if unit == "m2" else None
    for name, uuid in CARBON.items():
        carbon_kg = _number(source, dataset.flow_properties.get(uuid, ""), "the carbon content")
        sizes[name] = None if carbon_kg is None else carbon_kg * times
    return unit, sizes


def declaration_cells(source: Source, dataset: Dataset, notes: list[str]) -> dict[str, str]:
    if not _number(source, dataset.flow_properties.get(CARBON["carbon_content"], ""), "the carbon content"):
        cause = "this EPD states no biogenic carbon content of its own, which §3.5.1 requires."
        remedy = "If its PDF does, type the figures in and attach the PDF; else ask the supplier for one that does."
        raise source.refusal(cause, remedy, code="epd_no_carbon")
    unit, sizes = _sizes(source, dataset, notes)
    facts, cells = dataset.facts, {"standard": "en15804_a2", "carbon_unit": "kg_c", "declared_unit": unit}
    for name, figure in (sizes | _emissions(source, dataset, notes)).items():
        if figure is not None:
            if abs(figure) >= 10**9:
                raise source.refusal(f"{figure:.3E} is too large to be true.", SEND_AGAIN, name)
            cells[name] = plain(round(figure, 15) + 0)
    valid_until = facts.get("expirationDateOfEPD", "")[:10]
    if not valid_until and (year := facts.get("dataSetValidUntil")):
        valid_until = f"{year}-01-01"  # the cautious end
        notes.append(f"It gives only the year that it expires, {year}: state the day in its PDF (--valid-until).")
    is_specific = facts.get("subType", "").startswith("specific")
    if not is_specific:
        notes.append("It is not marked as one maker's specific data set, so it is taken as a sector EPD (--document).")
    cells |= {
        "document": "product_epd" if is_specific else "sector_epd",
        "product_name": dataset.name,
        "epd_number": facts.get("registrationNumber", ""),
        "valid_from": facts.get("publicationDateOfEPD", "")[:10],
        "valid_until": valid_until,
    }
    return {name: text for name, text in cells.items() if text}
