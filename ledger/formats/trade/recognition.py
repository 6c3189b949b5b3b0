"""Tells what a file is by its content, never by its name."""

import re

from cerna.ledger.formats.trade.sources import Source, encoding_of

MAP_KINDS = ("parcels", "shapefile", "kml", "json")  # of a zip's files, the first kind found is read

_KIND_BY_ROOT = {
    **dict.fromkeys(("HarvestedProduction", "ForwardedProduction", "OperationalMonitoring"), "machine"),
    **dict.fromkeys(("kml", "Document", "Folder", "Placemark"), "kml"),
    "processDataSet": "ilcd_process",
    "flowDataSet": "ilcd_flow",
}
_SHAPEFILE = (9994).to_bytes(4, "big") + bytes(20)
_PARCEL = re.compile(r"<(?:[\w.-]{1,40}:)?CadastralParcel[\s>]")
_COMMENT = re.compile(r"<!--.*?(-->|\Z)", re.DOTALL)
_FIRST_TAG = re.compile(r"<(?:[\w.-]{1,40}:)?([\w.-]{1,80})")
_JSON_UNDER_A_LINE = re.compile(r'[^\n]*\n\s*\{\s*"')  # so that a pasted comment is blamed, not a sheet's header


def kind_of(source: Source) -> str:
    """One of machine, kml, parcels, shapefile, ilcd_process, ilcd_flow, xml, json and other."""
    head = source.head()
    if head.startswith(_SHAPEFILE) and not source.name.lower().endswith(".shx"):  # its index begins alike
        return "shapefile"
    text = head.decode(encoding_of(head), "replace").lstrip()
    if text.startswith("<"):
        root = _FIRST_TAG.search(_COMMENT.sub("", text))
        return _KIND_BY_ROOT.get(root[1] if root else "", "parcels" if _PARCEL.search(text) else "xml")
    return "json" if text.startswith(("{", "[")) or _JSON_UNDER_A_LINE.match(text) else "other"


def of_kind(sources: list[Source], *kinds: str) -> list[Source]:
    return [source for source in sources if kind_of(source) in kinds]
