"""An EPD's files as a declaration's row and evidence."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath
from typing import Any

from cerna.ledger.carbon.calculate import calculate
from cerna.ledger.carbon.methodology import load_methodology
from cerna.ledger.carbon.working import Working
from cerna.ledger.events.model import fields_of, parse_struct
from cerna.ledger.events.types.declarations import Declaration
from cerna.ledger.formats.trade import ilcd
from cerna.ledger.formats.trade.epd_cells import check_standard, declaration_cells
from cerna.ledger.formats.trade.markup import whole
from cerna.ledger.formats.trade.reading import Reading
from cerna.ledger.formats.trade.recognition import kind_of, of_kind
from cerna.ledger.formats.trade.sources import MAX_WHOLE_BYTES, Source, on_disk, read_json, unpacked
from cerna.ledger.log.attachment import Attachment
from cerna.ledger.problems import RefusedError
from cerna.ledger.views.figures import rounded

# The figures per m³ do not depend on the delivery, so any will do for showing them.
_ANY_DELIVERY = {
    **{"batch": "0" * 16, "lot": "any", "volume_m3": "1", "product": "other", "evidence": ["0" * 64]},
    **{"supplier": "any", "supplier_tax_id": "XX00", "supplier_lot": "any"},
}


def is_epd_json(document: Any) -> bool:
    return isinstance(document, dict) and "processInformation" in document


def _flows_beside(source: Source, uuid: str, permitted: Callable[[str], Path]) -> Iterator[Source]:
    if source.path and re.fullmatch("[0-9a-f-]{36}", uuid):
        folder = source.path.absolute().parent
        for place in (folder.parent / "flows", folder / "flows", folder):
            for path in sorted(place.glob(f"*{uuid}*"), reverse=True):  # the latest version first
                yield on_disk(permitted(str(path)))


def _dataset(
    source: Source, members: list[Source], permitted: Callable[[str], Path]
) -> tuple[ilcd.Dataset, list[Source]]:
    processes = of_kind(members, "ilcd_process") or of_kind(members, "json")
    if len(processes) != 1:
        cause = f"it holds {len(processes)} data sets." if processes else "it is not an EPD's process data set."
        raise source.refusal(cause, "Give one EPD in ILCD+EPD format: its zip, its process XML or its JSON.")
    (process,) = processes
    if kind_of(process) == "json":
        if not is_epd_json(document := read_json(process)):
            raise source.refusal("this JSON is not an ILCD process data set.", "Download it from a soda4LCA node.")
        dataset = ilcd.from_json(document)
        check_standard(source, dataset)
        if not dataset.flow_properties:
            cause = "it lacks the product's flow properties, which hold its unit and carbon content."
            raise source.refusal(cause, "Download it with view=extended, or as a zip.")
        return dataset, [process]
    dataset = ilcd.from_process_xml(whole(process))
    check_standard(source, dataset)
    candidates = sorted(members, key=lambda member: (dataset.flow in member.name.lower(), member.name), reverse=True)
    for flow in of_kind([*candidates, *_flows_beside(process, dataset.flow, permitted)], "ilcd_flow"):
        if (root := whole(flow)).text_of("UUID").lower() == dataset.flow:
            ilcd.add_flow_xml(dataset, root)
            return dataset, [process, flow]
    cause = f"its unit and carbon content are in the flow data set {dataset.flow[:36]}, which is not with it."
    raise source.refusal(cause, "Give the EPD's whole zip, or keep its flows folder beside its processes folder.")


def _per_cubic_metre(source: Source, cells: dict[str, str]) -> dict[str, str]:
    fields = fields_of(Declaration)
    data = {name: fields[name].kind.from_text(text) for name, text in cells.items()}
    try:
        event = parse_struct(Declaration, _ANY_DELIVERY | data)
        if problems := list(event.problems()):
            raise RefusedError(problems)
        declared = calculate(Working(load_methodology(), event, cells["valid_until"]), []).declared
    except RefusedError as error:
        raise error.at(file=source.name) from None
    assert declared
    return {"stored": rounded(declared.stored), "a1_a3": rounded(declared.undivided.total)}


def read_epd(source: Source, cells: dict[str, str], permitted: Callable[[str], Path] = Path) -> Reading:
    """`cells` are what the user stated. `permitted` refuses a neighbouring file that may not be read."""
    notes: list[str] = []
    with unpacked(source) as members:
        dataset, used = _dataset(source, members, permitted)
        # A zip often holds the PDF too, so it is kept whole if it fits.
        kept = [source] if members != [source] and source.size_bytes <= MAX_WHOLE_BYTES else used
        evidence = [("evidence", Attachment(PurePosixPath(each.name).name, each.content())) for each in kept]
    read = declaration_cells(source, dataset, notes)
    for name in sorted(read.keys() & cells.keys() - {"product_name"}):
        if fields_of(Declaration)[name].kind.from_text(cells[name]) != read[name]:
            notes.append(f"The stated {name}, {cells[name]}, replaces the EPD's {read[name]}.")
    fills = ("density_kg_m3", "unit_mass_kg", "thickness_mm", "valid_until")
    figures = read | {name: cells[name] for name in (*read, *fills) if name in cells}
    about = {name: figures.get(name) for name in ("product_name", "epd_number", "document", "valid_until")}
    summary = {"kind": "epd", **about, **_per_cubic_metre(source, figures), "cells": figures, "notes": notes}
    return Reading(summary, "declaration", [read | cells], evidence)
