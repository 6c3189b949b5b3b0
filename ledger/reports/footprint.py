"""A product footprint as a PDF."""

from cerna.ledger.footprint.result import Footprint
from cerna.ledger.footprint.wording import in_words
from cerna.ledger.language.words import text
from cerna.ledger.log.canonical import to_base64
from cerna.ledger.log.checkpoint import read_checkpoint
from cerna.ledger.reports.labels import batch_url
from cerna.ledger.reports.typesetting import qr_svg, typeset


def render_footprint(footprint: Footprint, note: str, base_url: str, language: str) -> bytes:
    checkpoint, url = read_checkpoint(note), batch_url(base_url, footprint["batch"]["code"])
    source = {"origin": checkpoint.origin, "size": checkpoint.size, "root": to_base64(checkpoint.root)}
    data = {
        **in_words(footprint, language),
        "language": language,
        "shares": [float(process["share"]) for process in footprint["processes"]],  # only to size the bars
        "url": url,
        "qr": qr_svg(url),
        "made_from": text("footprint.made_from", language, **source),
    }
    return typeset("footprint", data)
