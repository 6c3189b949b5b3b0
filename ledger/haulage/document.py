"""The DeCA as a PDF. It is for Spanish inspectors, so it is in Spanish only."""

import datetime
import io
from itertools import pairwise

from pypdf import PdfWriter

from cerna.ledger.events.codes import grouped
from cerna.ledger.haulage.delivery_note import goods_in, total_m3
from cerna.ledger.haulage.trips import Details, Line, Trip, Version, time_in_spain
from cerna.ledger.language.formatting import number
from cerna.ledger.reports.typesetting import qr_svg, typeset

MAX_REFERENCES_SHOWN = 200

Facts = dict[str, str | None]  # by the name that the document gives each

_PDF_TIME = "D:%Y%m%d%H%M%SZ"


def _day(iso_date: str | None) -> str | None:
    return iso_date and f"{datetime.date.fromisoformat(iso_date):%d/%m/%Y}"


def _time(moment: str) -> str:
    return f"{time_in_spain(moment):%d/%m/%Y %H:%M:%S}"


def _amount(figure: str | None, unit: str, is_estimate: bool = False) -> str | None:
    return figure and f"{number(figure, 'es')}\xa0{unit}{' (estimado)' if is_estimate else ''}"


def _sections(details: Details) -> dict[str, Facts]:
    return {
        "Cargador contractual": {
            "Nombre o razón social": details.shipper,
            "NIF": details.shipper_nif,
            "Domicilio": details.shipper_address,
        },
        "Transportista efectivo": {"Nombre o razón social": details.carrier, "NIF": details.carrier_nif},
        "Envío": {
            "Fecha del transporte": _day(details.date),
            "Fecha de llegada": _day(details.arrival_date),
            "Lugar de origen": details.origin,
            "Lugar de destino": details.destination,
            "Destinatario": details.receiver,
            "Naturaleza de la mercancía": details.goods,
            "Peso": _amount(details.mass_t, "t", details.estimated),
            "Volumen": _amount(details.volume_m3, "m³", details.estimated and not total_m3(details.lines)),
            "Número de albarán": details.ref,
            "Observaciones": details.remarks,
        },
        "Vehículo": {
            "Matrícula del vehículo o tractora": details.plate,
            "Matrícula del remolque o semirremolque": details.trailer_plate,
            "Autorización especial de circulación": details.permit,
        },
    }


def _all_facts(details: Details) -> Facts:
    """Everything that a change can touch."""
    facts = {f"{title}: {name}": fact for title, some in _sections(details).items() for name, fact in some.items()}
    lots = (" ".join(filter(None, (line.lot, _amount(line.volume_m3, "m³")))) for line in details.lines)
    return facts | {"Lotes": "; ".join(lots) or None, "Estado": "Anulado" if details.cancelled else "En vigor"}


def _change(before: Version, after: Version) -> dict[str, object]:
    old = _all_facts(before.details)
    new = _all_facts(after.details)
    return {
        "when": _time(after.made_at),
        "author": after.author,
        "reason": after.reason,
        "rows": [[name, old[name], new[name]] for name in new if old[name] != new[name]],
    }


def _note_row(line: Line) -> list[str]:
    pack = ""
    if line.pack:
        pieces, *sizes = (number(each, "es") for each in line.pack)
        pack = f"{pieces} piezas de {' × '.join(sizes)} mm"
    return [line.lot, goods_in([line]), pack, _amount(line.volume_m3, "m³") or ""]


def _references(lines: tuple[Line, ...], field: str) -> list[str]:
    """Each code once, with its lots unless it is of all of them."""
    lots: dict[str, list[str]] = {}
    for line in lines:
        for code in getattr(line, field):
            lots.setdefault(code, []).append(line.lot)
    listed = [code if len(names) == len(lines) else f"{code} ({', '.join(names)})" for code, names in lots.items()]
    left_out = len(listed) - MAX_REFERENCES_SHOWN
    return listed[:MAX_REFERENCES_SHOWN] + ([f"y {left_out} más"] if left_out > 0 else [])


def render_deca(trip: Trip) -> bytes:
    details = trip.details
    lines = details.lines
    data = {
        "number": grouped(trip.code),
        "url": trip.url,
        "qr": qr_svg(trip.url),
        "created": _time(trip.versions[0].made_at),
        "modified": _time(trip.versions[-1].made_at) if len(trip.versions) > 1 else None,
        "open_until": _day(trip.open_until),
        "cancelled": details.cancelled,
        "sections": [
            {"title": title, "facts": [[name, fact] for name, fact in facts.items() if fact]}
            for title, facts in _sections(details).items()
        ],
        "is_delivery_note": any("roundwood" not in line.products for line in lines),
        "lots": [_note_row(line) for line in lines],
        "total": _amount(total_m3(lines), "m³"),
        "certificates": _references(lines, "certificates"),
        "due_diligence": _references(lines, "due_diligence"),
        "changes": [_change(before, after) for before, after in pairwise(trip.versions)],
    }
    return _with_times(typeset("deca", data), trip.versions[0].made_at, trip.versions[-1].made_at)


def _with_times(pdf: bytes, created_at: str, modified_at: str) -> bytes:
    """Puts both times in the PDF's metadata, as the resolution asks. Typst knows only one."""
    created = datetime.datetime.fromisoformat(created_at)
    modified = datetime.datetime.fromisoformat(modified_at)
    writer = PdfWriter(clone_from=io.BytesIO(pdf), keep_initial_header=True)
    writer.add_metadata({"/CreationDate": f"{created:{_PDF_TIME}}", "/ModDate": f"{modified:{_PDF_TIME}}"})
    if xmp := writer.xmp_metadata:
        xmp.xmp_create_date = created
        xmp.xmp_modify_date = modified
        xmp.xmp_metadata_date = modified
        writer.xmp_metadata = xmp
    written = io.BytesIO()
    writer.write(written)
    return written.getvalue()
