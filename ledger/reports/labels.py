"""QR labels."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Literal, cast
from xml.sax.saxutils import escape

from cerna.ledger.events.codes import grouped, token_query
from cerna.ledger.language.formatting import day, number
from cerna.ledger.language.words import catalogue, term
from cerna.ledger.reports.typesetting import Format, qr_svg, typeset
from cerna.ledger.views.batches import BatchSummary
from cerna.ledger.views.packs import LabelView, PackFacts

MAX_SPECIES_SHOWN = 3
MAX_CERTIFICATES_SHOWN = 2
NOT_KNOWN = "—"

Layout = Literal["roll", "a4"]  # one 100 × 150 mm label a page, or eight 105 × 74 mm ones


def batch_url(base_url: str, code: str, token: str | None = None) -> str:
    return f"{base_url.rstrip('/')}/b/{code}{token_query(token)}"


def _millimetres(size: str, language: str) -> str:
    """With no thousands mark, since 4.000 reads as four on a label that crosses a border."""
    return size if language == "en" else size.replace(".", ",")


def _pack_facts(pack: PackFacts, language: str) -> dict[str, str]:
    moistures = [number(each, language) for each in dict.fromkeys(pack["moisture_pct"][:1] + pack["moisture_pct"][-1:])]
    certificates = pack["certificates"][:MAX_CERTIFICATES_SHOWN]
    if len(pack["certificates"]) > MAX_CERTIFICATES_SHOWN:
        certificates[-1] += "…"
    if pack["custody_certificate"]:
        certificates.append(f"{catalogue('label', language)['custody']}\xa0{pack['custody_certificate']}")
    return {
        "pieces": str(pack["pieces"]),
        "section": f"{_millimetres(pack['thickness_mm'], language)} × {_millimetres(pack['width_mm'], language)} mm",
        "length": f"{_millimetres(pack['length_mm'], language)} mm",
        "moisture": f"{'–'.join(moistures)} %" if moistures else NOT_KNOWN,
        "date": day(pack["packed_on"], language),
        "certificate": " · ".join(certificates) or NOT_KNOWN,
    }


def _label(batch: BatchSummary, token: str | None, base_url: str, language: str) -> dict[str, str]:
    species = batch["species"]
    names = [
        each["name"]
        if len(species) == 1
        else f"{each['name']} {number(Decimal(each['share']) * 100, language, 0)}\xa0%"
        for each in species[:MAX_SPECIES_SHOWN]
    ]
    url = batch_url(base_url, batch["code"], token)
    pack = cast(LabelView, batch).get("pack")
    return {
        **(_pack_facts(pack, language) if pack else {}),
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
    """A pack's facts are printed if its batch is a `LabelView`.

    `tokens` are by code. A label without one opens its lot only as far as the first draw on it.
    """
    labels = [_label(batch, (tokens or {}).get(batch["code"]), base_url, language) for batch in batches]
    data = {"labels": labels, "layout": layout, "language": language, "words": catalogue("label", language)}
    image = typeset("label", data, file_format)
    if file_format != "svg":
        return image
    # Typst draws SVG letters as outlines, so the words are repeated for search and screen readers.
    words = " · ".join(
        text for label in labels for name, text in label.items() if name not in ("qr", "maker", "token", "site")
    )
    return image.replace(b">", f"><title>{escape(words)}</title>".encode(), 1)
