"""A history too long for a workbook: its latest events keep their formulas, and earlier ones are brought forward."""

from collections.abc import Collection
from decimal import Decimal

from cerna.ledger.replay.records import Batch, Step
from cerna.ledger.reports.workbook.chain import EVENT_COLUMNS, Cells, Chain, per_m3
from cerna.ledger.reports.workbook.tables import Table

COLUMNS = (
    *EVENT_COLUMNS[:3],
    *per_m3("a1", "a2_roundwood", "a2_freight", "a3", "a4"),
    *("adhesive_so_far|kg/m³", "fa", "green_to_dry", "density|kg/m³", "dry_wood|kg/m³"),
)


def rows_for(step: Step) -> int:
    return len(step.takes) + 2 if len(step.takes) > 1 else 1


def split(steps: list[Step], installations: Collection[int], most_rows: int) -> tuple[list[Step], list[Step]]:
    """The steps to bring forward, and those to work out. Installations and declared timber are always worked out."""
    needed = set(installations)
    earlier: list[Step] = []
    worked: list[Step] = []
    for step in (each for each in reversed(steps) if each.index in needed):
        if most_rows > 0 or step.index in installations or step.timber.declared:
            most_rows -= rows_for(step)
            needed.update(take.parent for take in step.takes)
            worked.append(step)
        else:
            earlier.append(step)
    return earlier[::-1], worked[::-1]


def bring_forward(chain: Chain, steps: list[Step]) -> None:
    """Writes what the ledger worked out for each step's timber, for later rows to draw on."""
    table = Table(chain.book, "earlier", COLUMNS)
    for step in steps:
        timber = step.timber
        figures: dict[str, Decimal | None] = {
            "a1": timber.a1,
            "a2_roundwood": timber.a2_roundwood,
            "a2_freight": timber.a2_freight,
            "a3": timber.a3_fossil + timber.a3_biogenic,
            "a4": timber.a4,
            "adhesive_so_far": timber.adhesive_kg_m3,
            "fa": timber.allocation if timber.products else None,
            "green_to_dry": timber.green_to_dry,
            "density": timber.density_kg_m3,
            "dry_wood": timber.dry_wood_kg_m3,
        }
        table.add_row(entry=step.index, date=step.date, lot=chain.state.need(Batch, step.batch).lot)
        cells: Cells = {key: table.set(key, figure, "input") for key, figure in figures.items() if figure is not None}
        chain.cells[step.index] = cells
