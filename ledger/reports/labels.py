"""QR labels."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Literal
from xml.sax.saxutils import escape

from cerna.ledger.events.codes import grouped, token_query
from cerna.ledger.language.formatting import number
from cerna.ledger.language.words import catalogue, term
from cerna.ledger.reports.typesetting import Format, qr_svg, typeset
from cerna.ledger.views.batches import BatchSummary

MAX_SPECIES_SHOWN = 3

Layout = Literal["roll", "a4"]  # one 100 × 150 mm label a page, or eight 105 × 74 mm ones


def batch_url(base_url: str, code: str, token: str | None = None) -> str:
    return f"{base_url.rstrip('/')}/b/{code}{token_query(token)}"


def _label(batch: BatchSummary, token: str | None, base_url: str, language: str) -> dict[str, str]:
    species = batch["species"]
    names = [
        each["name"]
        if len(species) == 1
        else f"{each['name']} {number(Decimal(each['share']) * 100, language, 0)}\xa0%"
        for each in species[:MAX_SPECIES_SHOWN]
    ]
    url = batch_url(base_url, batch["code"], token)
    return {
        "lot": batch["lot"],
        "maker": batch["author"],
        "product": ", ".join(term("product", product, language) for product in batch["products"]),
        "species": ", ".join(names) + ("…" if len(species) > MAX_SPECIES_SHOWN else ""),
        "volume": f"{number(batch['volume_m3'], language)} m³",
        "code": grouped(batch["code"]),
        "token": grouped(token or ""),
        "site": base_url.partition("://")[2].rstrip("/"),
        "url": url,
        "qr": qr_svg(url),
    }


def render_labels(
    batches: Sequence[BatchSummary],
    base_url: str,
    file_format: Format,
    language: str = "en",
    layout: Layout = "roll",
    tokens: Mapping[str, str] | None = None,
) -> bytes:
    """`tokens` are by code. A label without one opens its lot only as far as the first draw on it."""
    labels = [_label(batch, (tokens or {}).get(batch["code"]), base_url, language) for batch in batches]
    data = {"labels": labels, "layout": layout, "language": language, "words": catalogue("label", language)}
    image = typeset("label", data, file_format)
    if file_format != "svg":
        return image
    # Typst draws SVG letters as outlines, so the words are repeated for search and screen readers.
    words = " · ".join(
        label[name] for label in labels for name in ("lot", "product", "species", "volume", "code", "url")
    )
    return image.replace(b">", f"><title>{escape(words)}</title>".encode(), 1)
