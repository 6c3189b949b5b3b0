"""The crate calculator's form. It works without JavaScript."""

import re
from decimal import Decimal
from typing import Any

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse

from cerna.api.pages.language import language_of
from cerna.api.pages.rendering import render
from cerna.ledger.crates.calculator import crate_footprint
from cerna.ledger.crates.design import Design, read_design
from cerna.ledger.crates.drawing import draw_crate
from cerna.ledger.crates.inventories import crate_data
from cerna.ledger.events.model import fields_of
from cerna.ledger.problems import RefusedError

router = APIRouter()

_EXAMPLE = {
    **{"format": "une49056", "end_height_mm": "150", "side_height_mm": "120", "post_height_mm": "170"},
    **{"bottom": "plywood", "ends": "plywood", "sides": "plywood", "printed": "true", "distance_km": "100"},
}
_THOUSANDS_OR_DECIMALS = re.compile(r"\s*[1-9][0-9]{0,2}[.,][0-9]{3}\s*")


def _as_stated(typed: dict[str, str]) -> dict[str, str]:
    """Takes decimal commas. `1.250` could mean either, so it keeps a comma and is refused."""
    overridden = ("length_mm", "width_mm") if typed.get("format") else ()
    return {
        name: text.replace(".", ",") if _THOUSANDS_OR_DECIMALS.fullmatch(text) else text.replace(",", ".")
        for name, text in typed.items()
        if name not in overridden
    }


@router.get("/crate")
def crate_page(request: Request) -> HTMLResponse:
    fields = fields_of(Design)
    typed = {name: text for name, text in request.query_params.items() if name in fields} or dict(_EXAMPLE)
    form: dict[str, Any] = {"fields": fields, "formats": crate_data().formats, "typed": typed}
    try:
        design = read_design(_as_stated(typed))
    except RefusedError as error:
        return render(
            request, "crate.html", **form, errors={each.field: each.code for each in error.problems}, result=None
        )
    if design.format:
        typed |= {"length_mm": str(design.length_mm), "width_mm": str(design.width_mm)}
    result = crate_footprint(design, language_of(request))
    grams = {
        "materials": Decimal(result["materials_kg"]) * 1000,
        "assembly": Decimal(result["assembly_kg"]) * 1000,
        "delivery": Decimal(result["delivery_kg"]) * 1000,
        "total": Decimal(result["total_kg"]) * 1000,
        "stored": Decimal(result["stored_kg"]) * 1000,
    }
    return render(
        request, "crate.html", **form, errors={}, result=result, design=design, drawing=draw_crate(design), grams=grams
    )
