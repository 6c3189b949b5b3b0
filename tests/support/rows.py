"""Rows for tests, each with ordinary values that a test overrides or, with None, leaves out."""

from cerna.ledger.drafting.calc import calculate_rows
from cerna.ledger.drafting.rows import Row


def _maker(event_type, date, **usual):
    def make(lot, sources=None, **cells):
        return {"type": event_type, "date": date, "lot": lot, "from": sources, **usual, **cells}

    return make


harvest = _maker(
    "harvest",
    "2025-03-03",
    volume_m3=100,
    species="Pinus pinaster",
    certificate="PEFC/14-99-99999",
    due_diligence="25ESAB12CD3456",
    fuel_l=1000,
    lubricant_kg=100,
)
transport = _maker("transport", "2025-03-10", distance_km=40, mode="road", fuel_type="diesel")
regroup = _maker("regroup", "2025-04-14")
processing = _maker("processing", "2025-04-14", volume_m3=50, electricity_kwh=2500, product="sawn")
drying = _maker(
    "drying", "2025-04-14", volume_m3=50, electricity_kwh=2500, product="sawn", heat_mj=50000, heat_source="biomass"
)
delivery = _maker("delivery", "2025-05-19", distance_km=100, mode="road", fuel_type="diesel", loading="full")
disposal = _maker("disposal", "2025-06-23", volume_m3=1, reason="Spoiled")
installation = _maker(
    "installation",
    "2025-06-23",
    volume_m3="47.5",
    lost_m3="2.5",
    project="ESCOLA",
    element="structure",
    service_life_years=50,
    fuel_l=95,
    electricity_kwh=950,
    waste_kg=1425,
    waste_route="energy",
)


def chain(lot="P", **changes):
    """examples/one-batch.csv: 36.805 t net and 31 credits. `chain(drying={...})` changes a row, None drops it."""
    rows = [
        harvest(lot),
        transport(lot, mass_t=100),
        drying(lot, packaging_kg=100, packaging="plastic", allocation="0.7", density_kg_m3=560, moisture_pct=12),
        delivery(lot, mass_t=28),
        installation(lot),
    ]
    return [row | changes.get(row["type"], {}) for row in rows if changes.get(row["type"], {}) is not None]


def as_rows(rows):
    """Numbered as in a sheet with a header."""
    cells = [{name: str(value) for name, value in row.items() if value is not None} for row in rows]
    return [Row(number, each) for number, each in enumerate(cells, 2)]


def calc(rows):
    return calculate_rows(as_rows(rows))


def write_sheet(path, rows):
    import csv

    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path
