"""crate."""

from typing import Annotated, Any

import typer

from cerna.cli.app import Json, app


def _option(metavar: str, about: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=about, show_default=False)


@app.command()
def crate(
    context: typer.Context,
    format: Annotated[str, _option("UNE", "A preset base: 49051, 49052-1, 49052-2 or 49053 to 49056.")] = "",
    length_mm: Annotated[str, _option("MM", "Length of the base, which the sides span.")] = "",
    width_mm: Annotated[str, _option("MM", "Width of the base, which the ends span.")] = "",
    end_height_mm: Annotated[str, _option("MM", "Height of the ends.")] = "",
    side_height_mm: Annotated[str, _option("MM", "Height of the sides.")] = "",
    post_height_mm: Annotated[str, _option("MM", "Height of the corner posts.")] = "",
    bottom: Annotated[str, _option("KIND", "plywood, mdf, pine, tablex or slatted.")] = "",
    ends: Annotated[str, _option("KIND", "plywood, mdf or pine.")] = "",
    sides: Annotated[str, _option("KIND", "plywood, mdf or pine.")] = "",
    distance_km: Annotated[str, _option("KM", "Distance to the customer.")] = "",
    end_boards: Annotated[str, _option("KIND", "single (the default) or multiple.")] = "",
    side_boards: Annotated[str, _option("KIND", "single (the default) or multiple.")] = "",
    slot_mm: Annotated[str, _option("MM", "Gap in a wall of two boards; 0 if left out.")] = "",
    end_rail: Annotated[bool, typer.Option("--end-rail", help="Each end has a rail.")] = False,
    printed: Annotated[bool, typer.Option("--printed/--unprinted", help="Whether it is printed.")] = False,
    lid: Annotated[bool, typer.Option("--lid", help="It has a lid, like its bottom.")] = False,
    tablex_factor: Annotated[str, _option("N", "kg CO₂e per m³ of Tablex, from your supplier.")] = "",
    as_json: Json = False,
) -> None:
    """Work out a wooden crate's footprint, by FEDEMCO's method."""
    from decimal import Decimal

    from cerna.cli.output import print_json, print_table, say
    from cerna.ledger.crates.calculator import crate_footprint
    from cerna.ledger.crates.design import read_design

    result = crate_footprint(
        read_design({name: str(value) for name, value in context.params.items() if name != "as_json"})
    )
    if as_json:
        print_json(result)
        return

    def shown(*figures: str) -> list[str]:
        return [f"{Decimal(figure):.4f}" for figure in figures]

    print_table(
        "Materials",
        ("Part", "Material", ">Mass, kg", ">Emitted, kg CO₂e", ">Stored, kg CO₂"),
        (
            (one["part"], one["material"], *shown(one["mass_kg"], one["emissions_kg"], one["stored_kg"]))
            for one in result["parts"]
        ),
    )
    totals = shown(*(result[name] for name in ("materials_kg", "assembly_kg", "delivery_kg", "total_kg", "stored_kg")))
    print_table("One crate, kg CO₂e", (">Materials", ">Assembly", ">Delivery", ">Total", ">Stored, apart"), [totals])
    say(f"{result['crates_per_pallet']} crates a pallet, {result['crates_per_lorry']:,} a lorry. No credits apply.")
    for title, remarks in (("Assumed", result["assumed"]), ("Left out", result["left_out"])):
        say(f"\n{title}", "bold")
        for remark in remarks:
            say(f"- {remark['message']}")
