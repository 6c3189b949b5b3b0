"""The energy that an event left pending: its share of a bill, or the provisional amount that stands in."""

from cerna.ledger.carbon.methodology import Methodology
from cerna.ledger.carbon.provisional import provisional_rates
from cerna.ledger.events.types.timber import Conversion, Harvest
from cerna.ledger.replay.records import Step
from cerna.ledger.replay.settled import VOLUME
from cerna.ledger.reports.workbook.expressions import Expression
from cerna.ledger.reports.workbook.tables import Table
from cerna.ledger.views.wording import field_name

ENERGY_COLUMNS = (
    *("entry", "date", "lot", "figure", "bill_entry", "volume_m3|m³", "to_share", "pending_m3|m³"),
    *("provisional_rate", "amount"),
)
_UNITS = {"electricity_kwh": "kWh", "heat_kwh": "kWh", "heat_mj": "MJ", "fuel_l": "L", "lubricant_kg": "kg"}


def energy_cells(
    table: Table, step: Step, lot: str, event: Harvest | Conversion, methodology: Methodology
) -> dict[str, Expression]:
    """Writes a row for each amount that was pending, and returns the amounts by field."""

    def begin_row(field: str) -> Expression:
        figure = f"{field_name(field, table.book.language)}, {_UNITS[field]}"
        table.add_row(entry=step.index, date=step.date, lot=lot, figure=figure)
        return table.set("volume_m3", event.volume_m3, "input")

    cells = {}
    for share in step.settled:
        if share.field != VOLUME:
            volume_m3 = begin_row(share.field)
            table.set("bill_entry", share.entry, "label")
            to_share = table.set("to_share", share.shared, "input")
            pending_m3 = table.set("pending_m3", share.pending_m3, "input")
            cells[share.field] = table.set("amount", to_share * volume_m3 / pending_m3)
    for field, rate in provisional_rates(event, methodology).items():
        volume_m3 = begin_row(field)
        cells[field] = table.set("amount", table.set("provisional_rate", rate, "input") * volume_m3)
    return cells
