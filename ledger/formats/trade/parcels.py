"""Takes the outlines and references out of the Catastro's parcels, in INSPIRE's CadastralParcels GML."""

from collections.abc import Iterator

from cerna.ledger.events.kinds import BadValueError
from cerna.ledger.formats.trade.geometry import epsg_code, is_north_first
from cerna.ledger.formats.trade.markup import Node, records
from cerna.ledger.formats.trade.outlines import Outline
from cerna.ledger.formats.trade.sources import MAX_WHOLE_BYTES, Source, decimal_in

_DOWNLOAD_AGAIN = "Download the parcel's GML from the Catastro again."


def _declared_crs(node: Node) -> str:
    return node.attribute("srsName") or next(filter(None, map(_declared_crs, node.children)), "")


def _ring(source: Source, side: Node, *, north_first: bool) -> list[list[float]]:
    lists = [*side.all("posList"), *side.all("pos")]
    numbers = [decimal_in(word) for each in lists for word in each.text.split()]
    width = 3 if lists and lists[0].attribute("srsDimension") == "3" else 2
    if None in numbers or len(numbers) % width:
        raise source.refusal("its coordinates are not pairs of numbers.", _DOWNLOAD_AGAIN, side.place)
    pairs = [[float(number or 0) for number in numbers[start : start + 2]] for start in range(0, len(numbers), width)]
    return [pair[::-1] for pair in pairs] if north_first else pairs


def _outline(source: Source, parcel: Node) -> Outline:
    place = f"parcel on {parcel.place}"
    shape = next(parcel.all("geometry"), parcel)
    crs = _declared_crs(shape)
    try:
        north_first = bool(crs) and is_north_first(epsg_code(crs))
    except BadValueError as error:
        raise source.refusal(error.message, error.remedy, place) from None
    polygons = [
        [_ring(source, side, north_first=north_first) for side in (*patch.all("exterior"), *patch.all("interior"))]
        for patch in (*shape.all("PolygonPatch"), *shape.all("Polygon"))
    ]
    properties = {"ProducerCountry": "ES", "CadastralReference": parcel.text_of("nationalCadastralReference")}
    if area_m2 := decimal_in(parcel.text_of("areaValue")):
        properties["Area"] = f"{area_m2 / 10_000:f}"
    return Outline(place, properties, crs, [], polygons)


def parcel_outlines(source: Source) -> Iterator[Outline]:
    source.check_size(MAX_WHOLE_BYTES)
    return (_outline(source, node) for node in records(source, {"CadastralParcel"}) if node.name == "CadastralParcel")
