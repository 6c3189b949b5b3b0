"""Writes the workbook that a clerk starts from."""

import datetime
import io
from functools import cache
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range_abs

from cerna.ledger.carbon.methodology import load_methodology
from cerna.ledger.drafting.rows import all_columns, columns_of
from cerna.ledger.events.catalogue import event_types
from cerna.ledger.events.kinds import EARLIEST_DATE, Choice, Day, Flag, Kind
from cerna.ledger.events.model import fields_of
from cerna.ledger.events.types.timber import RESOURCE_OF
from cerna.ledger.formats.sheets.headers import own_unit
from cerna.ledger.language.words import catalogue, term

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

_TYPES = (
    *("harvest", "transport", "receipt", "processing", "drying", "packing", "regroup", "delivery", "return"),
    *("installation", "disposal", "gain", "energy_bill", "felling_end"),
)
_LAST_ROW = 1_048_575
_UNITS_NOT_SHOWN = (None, "factor", "0 to 1", "count", "t/m³", "m³/st")
_LEG = {"mode": "road", "fuel_type": "diesel"}
_EXAMPLE: tuple[dict[str, Any], ...] = (
    {"type": "harvest", "date": "2025-03-03", "volume_m3": 100, "species": "Pinus pinaster", "fuel_l": 1000}
    | {"lubricant_kg": 100, "certificate": "PEFC/14-99-99999", "due_diligence": "25ESAB12CD3456"},
    {"type": "transport", "date": "2025-03-10", "distance_km": 40, "mass_t": 100, **_LEG},
    {"type": "drying", "date": "2025-04-14", "volume_m3": 50, "product": "sawn", "electricity_kwh": 2500}
    | {"heat_mj": 50000, "heat_source": "biomass", "packaging_kg": 100, "packaging": "plastic"}
    | {"allocation": 0.7, "density_kg_m3": 560, "moisture_pct": 12},
    {"type": "delivery", "date": "2025-05-19", "distance_km": 100, "mass_t": 28, "loading": "full", **_LEG},
    {"type": "installation", "date": "2025-06-23", "volume_m3": 47.5, "lost_m3": 2.5, "project": "ESCOLA"}
    | {"element": "structure", "service_life_years": 50, "fuel_l": 95, "electricity_kwh": 950}
    | {"waste_kg": 1425, "waste_route": "energy"},
)
# A second lot, sawn once into one product and once into several.
_SAWING_EXAMPLE: tuple[dict[str, Any], ...] = (
    *({**row, "lot": "PINO-02"} for row in _EXAMPLE[:2]),
    {"type": "processing", "date": "2025-03-17", "lot": "TABLA-1", "from": "PINO-02:40", "volume_m3": 20}
    | {"product": "sawn", "electricity_kwh": 900},
    {"type": "processing", "date": "2025-03-18", "from": "PINO-02:60", "electricity_kwh": 1350}
    | {"outputs": "VIGA-1:{sawn}:30 + ESTELA-1:{chips}:15"},
)


@cache
def _kinds() -> dict[str, Kind]:
    return all_columns() | {name: kind for each in _TYPES for name, kind in columns_of(each).items()}


class _Template:
    def __init__(self, book: Any, language: str) -> None:
        self.book, self.language, self.words = book, language, catalogue("sheet", language)
        self.names = [entry.removeprefix("column.") for entry in self.words if entry.startswith("column.")]
        self.heading = book.add_format(
            {
                "bold": True,
                "font_color": "white",
                "bg_color": "#2F5233",
                "text_wrap": True,
                "valign": "vcenter",
                "indent": 1,
            }
        )
        # As text, lot 007 keeps its zeros and 3-1 is not a date.
        self.text = book.add_format({"num_format": "@", "indent": 1})
        self.date = book.add_format({"num_format": "dd/mm/yyyy", "align": "left"})

    def header(self, name: str) -> str:
        unit = own_unit(name, _kinds()[name])
        shown_unit = "" if unit in _UNITS_NOT_SHOWN else f" ({self.words['years'] if unit == 'years' else unit})"
        return self.words[f"column.{name}"] + shown_unit

    def choices(self, name: str) -> list[str]:
        kind = _kinds()[name]
        if isinstance(kind, Choice):
            return [term(name, choice, self.language) for choice in (_TYPES if name == "type" else kind.choices)]
        if isinstance(kind, Flag):
            return [self.words["yes"], self.words["no"]]
        return list(load_methodology().species) if name == "species" else []

    def _validation(self, name: str) -> dict[str, Any] | None:
        kind, place = _kinds()[name], self.names.index(name)
        if choices := self.choices(name):
            source = f"={self.words['lists']}!{xl_range_abs(1, place, len(choices), place)}"
            # The methodology's species are a help, not the only ones allowed.
            return {
                "validate": "list",
                "source": source,
                "error_message": self.words["pick"],
                "show_error": name != "species",
            }
        if isinstance(kind, Day):
            earliest = datetime.date.fromisoformat(EARLIEST_DATE)
            return {"validate": "date", "criteria": ">=", "value": earliest, "error_message": self.words["day"]}
        if own_unit(name, kind):
            takes_words = name in RESOURCE_OF  # such as "pending"
            rule = {"validate": "decimal", "criteria": ">=", "value": 0}
            return rule | {"error_message": self.words["amount"], "show_error": not takes_words}
        return None

    def table(self, title: str, names: list[str], rows: list[dict[str, Any]]) -> None:
        sheet = self.book.add_worksheet(title)
        sheet.freeze_panes(1, 3)
        sheet.set_row(0, 32)
        sheet.set_landscape()
        for place, name in enumerate(names):
            kind, header = _kinds()[name], self.header(name)
            style = self.date if isinstance(kind, Day) else None if own_unit(name, kind) else self.text
            texts = [*header.split(), *self.choices(name), *(str(row.get(name, "")) for row in rows)]
            sheet.set_column(
                place, place, max(18 if style is self.text else 12, *(len(each) + 5 for each in texts)), style
            )
            sheet.write_string(0, place, header, self.heading)
            if validation := self._validation(name):
                sheet.data_validation(1, place, _LAST_ROW, place, validation)
            for number, row in enumerate(rows, 1):
                if name in row:
                    value = term(name, row[name], self.language) if isinstance(kind, Choice) else row[name]
                    sheet.write(
                        number, place, datetime.date.fromisoformat(value) if isinstance(kind, Day) else value, style
                    )

    def _need(self, name: str, type_name: str) -> str:
        event = event_types()[type_name]
        field = fields_of(event).get(name)
        is_needed = field and field.required and name not in event.LOOK.filled_in
        is_source = name == "from" and type_name in ("regroup", "packing")
        if name in ("type", "date") or (name == "lot" and "batch" in fields_of(event)) or is_needed or is_source:
            return self.words["required"]
        is_common = not any(name in columns_of(each) for each in _TYPES)
        return self.words["optional"] if name in columns_of(type_name) or is_common else ""

    def guide(self) -> None:
        sheet, bold = self.book.add_worksheet(self.words["guide"]), self.book.add_format({"bold": True})
        advice = [line for entry, line in self.words.items() if entry.startswith("advice.")]
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_column(0, 0, 30)
        sheet.set_column(1, len(_TYPES), 16)
        sheet.write_string(0, 0, self.words["guide"], bold)
        sheet.write_column(1, 0, advice)
        top = len(advice) + 2
        sheet.write_row(top, 0, [self.words["heading"], *self.choices("type")], self.heading)
        sheet.freeze_panes(top + 1, 0)
        for number, name in enumerate(self.names, top + 1):
            sheet.write_string(number, 0, self.header(name))
            for place, type_name in enumerate(_TYPES, 1):
                need = self._need(name, type_name)
                sheet.write(number, place, need, bold if need == self.words["required"] else None)

    def lists(self) -> None:
        sheet = self.book.add_worksheet(self.words["lists"])
        sheet.write_string(0, 0, self.words["lists"])
        for place, name in enumerate(self.names):
            sheet.write_column(1, place, self.choices(name))
        sheet.hide()


def _example_rows(language: str) -> list[dict[str, Any]]:
    products = {name: term("product", name, language).lower() for name in ("sawn", "chips")}
    sawings = [
        row | {"outputs": row["outputs"].format(**products)} if "outputs" in row else row for row in _SAWING_EXAMPLE
    ]
    return [*({"lot": "PINO-01", **row} for row in _EXAMPLE), *sawings]


def template_workbook(language: str) -> bytes:
    """An empty worksheet with drop-downs, a worked example, and a guide to what each type of event needs."""
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        template, example = _Template(book, language), _example_rows(language)
        template.table(template.words["events"], template.names, [])
        used = [name for name in template.names if any(name in row for row in example)]
        template.table(template.words["example"], used, example)
        template.guide()
        template.lists()
    return file.getvalue()
