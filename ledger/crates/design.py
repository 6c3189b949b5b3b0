"""A crate as its maker describes it: the inputs of FEDEMCO's Table 3."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Annotated

from msgspec import Struct

from cerna.ledger.crates.inventories import crate_data
from cerna.ledger.events.kinds import BadValueError, Choice, Flag, Quantity
from cerna.ledger.events.model import fields_of, parse_struct
from cerna.ledger.events.types.crates import CrateFormat
from cerna.ledger.problems import Problem, RefusedError, refusal

MAX_DIMENSION_MM = 2_000
POST_SIDE_MM = 30
RAIL_WIDTH_MM = 30

WALL_MATERIALS = ("plywood", "mdf", "pine")
BOTTOMS = (*WALL_MATERIALS, "tablex", "slatted")
BOARDS = ("single", "multiple")


def _dimension(about: str) -> Quantity:
    return Quantity(about, "mm", positive=True, most=MAX_DIMENSION_MM)


class Design(Struct, frozen=True, kw_only=True):
    """Ends span the width, and sides the length."""

    length_mm: Annotated[Decimal, _dimension("Length of the base")]
    width_mm: Annotated[Decimal, _dimension("Width of the base")]
    end_height_mm: Annotated[Decimal, _dimension("Height of the ends")]
    side_height_mm: Annotated[Decimal, _dimension("Height of the sides")]
    post_height_mm: Annotated[Decimal, _dimension("Height of the corner posts")]
    bottom: Annotated[str, Choice("The bottom", BOTTOMS)]
    ends: Annotated[str, Choice("Material of the ends", WALL_MATERIALS)]
    sides: Annotated[str, Choice("Material of the sides", WALL_MATERIALS)]
    distance_km: Annotated[Decimal, Quantity("Distance to the customer", "km", most=40_000)]
    format: Annotated[str | None, CrateFormat("A UNE format, which gives the base")] = None
    end_boards: Annotated[str, Choice("Whether each end is one board or two", BOARDS)] = "single"
    side_boards: Annotated[str, Choice("Whether each side is one board or two", BOARDS)] = "single"
    slot_mm: Annotated[Decimal | None, Quantity("Gap between two boards", "mm", most=MAX_DIMENSION_MM)] = None
    end_rail: Annotated[bool, Flag("Each end has a rail")] = False
    printed: Annotated[bool, Flag("The crate is printed")] = False
    lid: Annotated[bool, Flag("It has a lid, like its bottom")] = False
    tablex_factor: Annotated[
        Decimal | None, Quantity("Your supplier's factor for Tablex", "kg CO₂e/m³", positive=True, most=10_000)
    ] = None


def _impossible(design: Design) -> Iterator[Problem]:
    for name in ("length_mm", "width_mm"):
        if getattr(design, name) < 2 * POST_SIDE_MM:
            message = f"Two {POST_SIDE_MM} mm corner posts do not fit in {getattr(design, name)} mm."
            yield Problem("too_small", message, "Give the size in millimetres.", name)
    for boards, height_mm in ((design.end_boards, design.end_height_mm), (design.side_boards, design.side_height_mm)):
        if boards == "multiple" and design.slot_mm and design.slot_mm >= height_mm:
            message = f"A {design.slot_mm} mm slot leaves no wood in a {height_mm} mm wall."
            yield Problem("slot_too_wide", message, "Make it narrower than the wall.", "slot_mm")
    if design.slot_mm and "multiple" not in (design.end_boards, design.side_boards):
        yield Problem("slot_unused", "Only a wall of two boards has a slot.", "Say which walls have two.", "slot_mm")
    if design.bottom == "tablex" and design.tablex_factor is None:
        remedy = "Give your supplier's, in kg CO₂e per m³."
        yield Problem("no_tablex_factor", "FEDEMCO publishes no factor for Tablex.", remedy, "tablex_factor")
    preset = crate_data().formats.get(design.format or "")
    if preset and (design.length_mm, design.width_mm) != (preset.length_mm, preset.width_mm):
        message = f"{design.format} has a base of {preset.length_mm} × {preset.width_mm} mm."
        yield Problem("not_that_format", message, "Leave out either the format or the base.", "format")
    if preset and preset.level_top not in (None, design.end_height_mm == design.side_height_mm):
        message = "UNE 49052 part 2 has sides as high as its ends, and part 1 does not."
        yield Problem("not_that_format", message, "Choose the other part, or change the heights.", "format")


def read_design(typed: Mapping[str, str]) -> Design:
    """From options, a query or a form. Blank values are left out."""
    fields = fields_of(Design)
    data = {
        name: fields[name].kind.from_text(text.strip()) if name in fields else text
        for name, text in typed.items()
        if text.strip()
    }
    if "format" in data:
        try:
            preset = crate_data().formats[fields["format"].kind.parse(data["format"])]
        except BadValueError as error:
            raise refusal("bad_value", error.message, error.remedy, "format") from None
        data = {"length_mm": str(preset.length_mm), "width_mm": str(preset.width_mm), **data}
    design = parse_struct(Design, data)
    if problems := list(_impossible(design)):
        raise RefusedError(problems)
    return design
