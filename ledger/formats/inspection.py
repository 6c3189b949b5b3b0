"""Reads any file that Cerna takes, telling its kind by its content."""

from pathlib import Path

from cerna.ledger.formats.sheets.cells import MAX_SHEET_BYTES
from cerna.ledger.formats.sheets.grid import is_workbook
from cerna.ledger.formats.sheets.mapping import Mapping
from cerna.ledger.formats.sheets.summary import describe_sheet
from cerna.ledger.formats.trade.epds import is_epd_json, read_epd
from cerna.ledger.formats.trade.machines import read_machine_files
from cerna.ledger.formats.trade.reading import Reading
from cerna.ledger.formats.trade.recognition import MAP_KINDS, kind_of
from cerna.ledger.formats.trade.sources import Source, on_disk, read_json, unpacked
from cerna.ledger.problems import RefusedError

_WHAT_IS_READ = (
    "Give a StanForD 2010 .hpr, .fpr or .mom; plots as Catastro GML, GeoJSON, KML, KMZ or a zipped shapefile; "
    "an ILCD+EPD data set; or a sheet."
)


def inspect_file(
    path: Path, cells: dict[str, str], upload_name: str | None = None, mapping: Mapping | None = None
) -> Reading:
    """`cells` settle what the file leaves open, as they would in a row; `mapping` does so for a sheet."""
    source = on_disk(path, upload_name)
    if not source.size_bytes:
        raise source.refusal("it is empty.", "Copy it again.")
    if source.head().startswith(b"PK") and source.size_bytes <= MAX_SHEET_BYTES and is_workbook(path.read_bytes()):
        return _sheet(path, source, mapping)
    with unpacked(source) as members:
        kinds = {kind_of(member): member for member in members}
        if "machine" in kinds:
            return read_machine_files([source], cells)
        is_epd = "ilcd_process" in kinds or "ilcd_flow" in kinds
        if is_epd or (
            "json" in kinds
            and kinds.keys().isdisjoint(("kml", "parcels", "shapefile"))
            and is_epd_json(read_json(kinds["json"]))
        ):
            return read_epd(source, cells)
    if not kinds.keys().isdisjoint(MAP_KINDS):
        from cerna.ledger.formats.trade.plots import read_plots  # GEOS and PROJ are slow to load

        return read_plots(source, cells)
    if members == [source] and "xml" in kinds:
        raise source.refusal("this kind of XML is not read.", _WHAT_IS_READ)
    if source.head().startswith(b"%PDF"):
        raise source.refusal("a PDF can be evidence, but its figures are not read.", _WHAT_IS_READ)
    if members != [source]:
        raise source.refusal("the zip holds nothing that is read.", _WHAT_IS_READ)
    return _sheet(path, source, mapping)


def _sheet(path: Path, source: Source, mapping: Mapping | None) -> Reading:
    try:
        return Reading(describe_sheet(path, mapping))
    except RefusedError as error:
        raise error.at(file=source.name) from None
