"""Renders a Typst template. Data goes in as JSON, so users' text is never read as markup."""

from pathlib import Path
from typing import Literal

import msgspec
import qrcode
import typst

from cerna.ledger.reports.glyphs import spell_out_missing, spell_out_unusual

TEMPLATES = Path(__file__).with_name("templates")
PNG_PIXELS_PER_INCH = 300

Format = Literal["pdf", "png", "svg"]
FORMATS: dict[str, Format] = {".pdf": "pdf", ".png": "png", ".svg": "svg"}


def qr_svg(text: str) -> str:
    """A QR code with its quiet zone. Level Q survives a quarter of the label being torn or dirty."""
    code = qrcode.QRCode(error_correction=qrcode.constants.ERROR_CORRECT_Q, border=4)
    code.add_data(text)
    matrix = code.get_matrix()
    squares = "".join(f"M{x} {y}h1v1h-1z" for y, row in enumerate(matrix) for x, dark in enumerate(row) if dark)
    box = f'viewBox="0 0 {len(matrix)} {len(matrix)}"'
    shapes = f'<path fill="#fff" d="M0 0h999v999H0z"/><path d="{squares}"/>'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {box}>{shapes}</svg>'


def typeset(template: str, data: object, file_format: Format = "pdf") -> bytes:
    """PDFs are tagged PDF/UA-1. Only Typst's own fonts are used, so every machine prints the same page."""
    encoded = msgspec.json.encode(data).decode()
    try:
        return _compile(template, spell_out_missing(encoded), file_format)
    except typst.TypstError:
        return _compile(template, spell_out_unusual(encoded), file_format)


def _compile(template: str, encoded: str, file_format: Format) -> bytes:
    output = typst.compile(
        str(TEMPLATES / f"{template}.typ"),
        format=file_format,
        ppi=PNG_PIXELS_PER_INCH,
        ignore_system_fonts=True,
        sys_inputs={"data": encoded},
        pdf_standards=["ua-1"] if file_format == "pdf" else [],
    )
    if not isinstance(output, bytes):
        raise ValueError("only a PDF can hold several pages")
    return output
