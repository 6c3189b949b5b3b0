"""The one way that users' text enters an .xlsx cell."""

from typing import Any

MAX_CELL_CHARACTERS = 32_767  # Excel's own limit


def write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    """XlsxWriter copies text shaped like <r>…</r> into the file as XML. Split into runs, it is escaped."""
    if len(text) > MAX_CELL_CHARACTERS:
        text = text[: MAX_CELL_CHARACTERS - 1] + "…"
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)
