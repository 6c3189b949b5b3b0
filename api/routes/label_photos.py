"""Reads labels from a photo. Nothing is kept."""

from fastapi import APIRouter
from typing_extensions import TypedDict

from cerna.api.requests import Body, Caller
from cerna.ledger.formats.label_photos import qr_texts

router = APIRouter(tags=["stock"])

_PHOTO_BODY = {"required": True, "content": {"image/jpeg": {"schema": {"type": "string", "format": "binary"}}}}


class PhotoReading(TypedDict):
    texts: list[str]


@router.post("/label-photos", openapi_extra={"requestBody": _PHOTO_BODY})
def read_label_photo(_caller: Caller, body: Body) -> PhotoReading:
    """Takes a JPEG, PNG or WebP photo as the body, and returns the text of each QR code, from its middle outwards."""
    return {"texts": qr_texts(body)}
