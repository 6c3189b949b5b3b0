"""What `cerna inspect` says of a sheet."""

from collections import Counter
from pathlib import Path
from typing import Any

from cerna.ledger.formats.sheets.mapping import Mapping
from cerna.ledger.formats.sheets.reader import open_sheet


def describe_sheet(path: Path, mapping: Mapping | None = None) -> dict[str, Any]:
    sheet = open_sheet(path, mapping)
    rows = sheet.checked_rows()
    dates = {row.cells["date"] for row in rows if "date" in row.cells}
    return {
        "kind": "sheet",
        "format": sheet.format,
        "worksheet": sheet.worksheet,
        "rows": len(rows),
        "types": dict(Counter(row.cells.get("type", "") for row in rows)),
        "columns": sheet.columns,
        "first_date": min(dates, default=None),
        "last_date": max(dates, default=None),
        "notes": sheet.notes,
    }
