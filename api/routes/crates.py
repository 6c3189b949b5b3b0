"""The crate calculator. It reads nothing from the ledger, so it is public."""

from fastapi import APIRouter, Request

from cerna.ledger.crates.calculator import CrateFootprint, crate_footprint
from cerna.ledger.crates.design import Design, read_design
from cerna.ledger.events.model import fields_of

router = APIRouter(tags=["crates"])

_PARAMETERS = [
    {
        "name": field.name,
        "in": "query",
        "description": field.kind.about,
        "required": field.required and field.name not in ("length_mm", "width_mm"),  # a format can give these
        "schema": field.kind.schema(),
    }
    for field in fields_of(Design).values()
]


@router.get("/crate", openapi_extra={"parameters": _PARAMETERS})
def calculate_crate(request: Request) -> CrateFootprint:
    """One crate's footprint, by FEDEMCO's method."""
    return crate_footprint(read_design(request.query_params))
