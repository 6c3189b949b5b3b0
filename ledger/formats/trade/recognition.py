"""Tells what a file is by its content, never by its name."""

import re

from cerna.ledger.formats.trade.sources import Source, encoding_of

_KIND_BY_ROOT = {
    **dict.fromkeys(("HarvestedProduction", "ForwardedProduction", "OperationalMonitoring"), "machine"),
    **dict.fromkeys(("kml", "Document", "Folder", "Placemark"), "kml"),
    "processDataSet": "ilcd_process",
    "flowDataSet": "ilcd_flow",
}
_COMMENT = re.compile(r"<!--.*?(-->|\Z)", re.DOTALL)
_FIRST_TAG = re.compile(r"<(?:[\w.-]{1,40}:)?([\w.-]{1,80})")
_JSON_UNDER_A_LINE = re.compile(r'[^\n]*\n\s*\{\s*"')  # so that a pasted comment is blamed, not a sheet's header


def kind_of(source: Source) -> str:
    """One of machine, kml, ilcd_process, ilcd_flow, xml, json and other."""
    head = source.head()
    text = head.decode(encoding_of(head), "replace").lstrip()
    if text.startswith("<"):
        root = _FIRST_TAG.search(_COMMENT.sub("", text))
        return _KIND_BY_ROOT.get(root[1] if root else "", "xml")
    return "json" if text.startswith(("{", "[")) or _JSON_UNDER_A_LINE.match(text) else "other"


def of_kind(sources: list[Source], *kinds: str) -> list[Source]:
    return [source for source in sources if kind_of(source) in kinds]
