"""A footprint as a PDF."""

from cerna.ledger.footprint.wording import Worded
from cerna.ledger.language.words import text
from cerna.ledger.log.canonical import to_base64
from cerna.ledger.log.checkpoint import read_checkpoint
from cerna.ledger.reports.typesetting import qr_svg, typeset


def render_footprint(worded: Worded, note: str, url: str, language: str) -> bytes:
    checkpoint = read_checkpoint(note)
    source = {"origin": checkpoint.origin, "size": checkpoint.size, "root": to_base64(checkpoint.root)}
    data = {
        **worded,
        "language": language,
        "url": url,
        "qr": qr_svg(url),
        "made_from": text("footprint.made_from", language, **source),
    }
    return typeset("footprint", data)
