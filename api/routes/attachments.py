"""Evidence, published files and private details."""

from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, Path, Response

from cerna.api.requests import AnyReader, TheLedger
from cerna.ledger.log.canonical import to_base64
from cerna.ledger.problems import refusal
from cerna.ledger.views.access import OVERSEERS, forbidden
from cerna.ledger.views.photos import JPEG_START, PNG_START

router = APIRouter(tags=["attachments"])

# Only photos are shown in a browser. Anything else is a download, whatever its name claims.
_PHOTO_TYPES = {JPEG_START: "image/jpeg", PNG_START: "image/png"}


@router.get("/attachments/{digest}", response_class=Response, responses={200: {"content": {"*/*": {}}}})
def read_attachment(
    ledger: TheLedger, reader: AnyReader, digest: Annotated[str, Path(pattern="^[0-9a-f]{64}$")]
) -> Response:
    """A published file is public; any other is for its author, verifiers and the registry.

    SHA-256 of the `Cerna-Salt` header's bytes followed by the body equals the digest. The public gets a photo
    without its metadata; if it had any, that header is left out.
    """
    with ledger.read() as snapshot:
        stored = snapshot.attachment(digest)
    if stored is None:
        raise refusal("not_found", "No attachment has that digest.", "It may have been erased.", "digest")
    content = reader.file(stored.attachment.content, stored.party, stored.is_published)
    if content is None:
        raise forbidden(f"its author, {OVERSEERS}")
    file = stored.attachment
    photo = next((kind for magic, kind in _PHOTO_TYPES.items() if file.content.startswith(magic)), None)
    headers = {
        "Content-Disposition": f"{'inline' if photo else 'attachment'}; filename*=UTF-8''{quote(file.name, safe='')}",
        "Cache-Control": "private, no-cache",
    }
    if content == file.content:
        headers["Cerna-Salt"] = to_base64(file.salt)
    return Response(content, headers=headers, media_type=photo or "application/octet-stream")
