"""One crate's footprint, from cradle to customer. Stored CO₂ is shown apart, and is never credited."""

from collections.abc import Iterator
from decimal import Decimal, localcontext

from msgspec import Struct
from typing_extensions import TypedDict

from cerna.ledger.carbon.methodology import ARITHMETIC, MASS_AT_12_PCT_MOISTURE, ZERO
from cerna.ledger.crates.design import POST_SIDE_MM, RAIL_WIDTH_MM, Design
from cerna.ledger.crates.inventories import Format, component_factor, crate_data, stored_kg_m3
from cerna.ledger.events.kinds import plain
from cerna.ledger.language.words import text

BOARD_THICKNESS_MM = 3
PINE_THICKNESS_MM = 5
MM3_PER_M3 = 10**9


class PartView(TypedDict):
    part: str
    material: str
    volume_dm3: str
    mass_kg: str
    emissions_kg: str
    stored_kg: str


class Remark(TypedDict):
    code: str
    message: str


class CrateFootprint(TypedDict):
    """kg CO₂e per crate. `total_kg` is materials, assembly and delivery; `stored_kg` is not taken off it."""

    materials_kg: str
    assembly_kg: str
    delivery_kg: str
    total_kg: str
    stored_kg: str
    mass_kg: str
    crates_per_pallet: str
    crates_per_lorry: int
    parts: list[PartView]
    assumed: list[Remark]
    left_out: list[Remark]
    method: str


class _Part(Struct):
    name: str
    material: str
    volume_m3: Decimal
    mass_kg: Decimal
    emissions_kg: Decimal
    stored_kg: Decimal


def _part(design: Design, name: str, material: str, volume_mm3: Decimal) -> _Part:
    data, volume_m3 = crate_data(), volume_mm3 / MM3_PER_M3
    wood = "plywood" if material == "slatted" else material  # the source has no dry matter for poplar
    density_kg_m3 = data.mdf_density_kg_m3 if wood == "mdf" else data.dry_matter[wood] * MASS_AT_12_PCT_MOISTURE
    if material == "slatted":
        emissions_kg = component_factor(material)
    else:
        emissions_kg = volume_m3 * (
            (design.tablex_factor or ZERO) if material == "tablex" else component_factor(material)
        )
    return _Part(name, material, volume_m3, volume_m3 * density_kg_m3, emissions_kg, volume_m3 * stored_kg_m3(wood))


def _parts(design: Design) -> Iterator[_Part]:
    def boards(name: str, material: str, area_mm2: Decimal) -> _Part:
        return _part(
            design, name, material, area_mm2 * (PINE_THICKNESS_MM if material == "pine" else BOARD_THICKNESS_MM)
        )

    def wood_mm(height_mm: Decimal, count: str) -> Decimal:
        return height_mm - ((design.slot_mm or ZERO) if count == "multiple" else ZERO)

    yield boards("bottom", design.bottom, design.length_mm * design.width_mm)
    yield boards("ends", design.ends, 2 * design.width_mm * wood_mm(design.end_height_mm, design.end_boards))
    yield boards("sides", design.sides, 2 * design.length_mm * wood_mm(design.side_height_mm, design.side_boards))
    yield _part(design, "posts", "pine", 4 * design.post_height_mm * POST_SIDE_MM**2 / 2)
    if design.end_rail:
        yield boards("rails", design.ends, 2 * design.width_mm * RAIL_WIDTH_MM)
    if design.lid:
        yield boards("lid", design.bottom, design.length_mm * design.width_mm)


def _listed_format(design: Design) -> Format | None:
    base, level_top = sorted((design.length_mm, design.width_mm)), design.end_height_mm == design.side_height_mm
    for listed in crate_data().formats.values():
        if base == [listed.width_mm, listed.length_mm] and listed.level_top in (None, level_top):
            return listed
    return None


def _assumptions(design: Design, materials: set[str], listed: Format | None) -> Iterator[str]:
    yield from ("thickness", "mass", "pallet_line", "steel")
    yield from (material for material in ("plywood", "mdf", "slatted", "tablex") if material in materials)
    if design.slot_mm is None and "multiple" in (design.end_boards, design.side_boards):
        yield "no_slot"
    yield "tables_disagree" if listed else "usual_pallet"


def _six_places(number: Decimal) -> str:
    return f"{number:.6f}"


def crate_footprint(design: Design, language: str = "en") -> CrateFootprint:
    data, listed = crate_data(), _listed_format(design)
    with localcontext(ARITHMETIC):
        parts = list(_parts(design))
        materials_kg = sum([part.emissions_kg for part in parts], ZERO)
        mass_kg, stored_kg = sum([part.mass_kg for part in parts], ZERO), sum([part.stored_kg for part in parts], ZERO)
        assembly_kg = component_factor("assembly") + (component_factor("printing") if design.printed else ZERO)
        delivery_kg = mass_kg / 1000 * design.distance_km * data.factors["small_lorry"].value
        total_kg = materials_kg + assembly_kg + delivery_kg
    materials = {part.material for part in parts}
    inventories = [data.inventories[name] for name in sorted({*materials, "assembly"} - {"tablex"})]
    left_out = ["equipment", "use", *dict.fromkeys(waste for each in inventories for waste in each.left_out)]
    per_pallet = listed.per_pallet if listed else data.usual_crates_per_pallet
    return {
        "materials_kg": _six_places(materials_kg),
        "assembly_kg": _six_places(assembly_kg),
        "delivery_kg": _six_places(delivery_kg),
        "total_kg": _six_places(total_kg),
        "stored_kg": _six_places(stored_kg),
        "mass_kg": _six_places(mass_kg),
        "crates_per_pallet": plain(per_pallet),
        "crates_per_lorry": listed.per_lorry if listed else int(per_pallet * data.pallets_per_lorry),
        "parts": [
            {
                "part": part.name,
                "material": part.material,
                "volume_dm3": _six_places(part.volume_m3 * 1000),
                "mass_kg": _six_places(part.mass_kg),
                "emissions_kg": _six_places(part.emissions_kg),
                "stored_kg": _six_places(part.stored_kg),
            }
            for part in parts
        ],
        "assumed": [
            {"code": code, "message": text(f"crate.assumed.{code}", language)}
            for code in _assumptions(design, materials, listed)
        ],
        "left_out": [{"code": code, "message": text(f"crate.left_out.{code}", language)} for code in left_out],
        "method": data.title,
    }
