"""However a sheet is saved, it gives the clean file's rows."""

import csv
import datetime
import re
import shutil
import subprocess
import unicodedata

import pytest
from python_calamine import load_workbook

from cerna.ledger.drafting.rows import all_columns
from cerna.ledger.events.kinds import Choice
from cerna.ledger.formats.sheets.headers import column_named
from cerna.ledger.formats.sheets.reader import parse_sheet, read_sheet
from cerna.ledger.language.words import LANGUAGES, term
from tests.support.paths import expected
from tests.support.sheets import as_csv, as_xls, as_xlsx, example, places, read, typed

TABLE = example()
CLEAN = [{name: cell for name, cell in zip(TABLE[0], line, strict=True) if cell} for line in TABLE[1:]]


def changed(change):
    return [TABLE[0], *([change(cell) for cell in line] for line in TABLE[1:])]


def spanish(cell, in_lists=True):
    if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
        return "/".join(reversed(cell.split("-")))
    if re.fullmatch(r"[\d.]+", cell):
        return f"{float(cell):,.2f}".translate(str.maketrans(",.", ".,"))
    return cell.replace(".", ",") if ":" in cell and in_lists else cell


FORMS = {
    "type headed Event type": lambda: as_csv(
        [["Event type" if name == "type" else name for name in TABLE[0]], *TABLE[1:]]
    ),
    "mark": lambda: as_csv(TABLE, encoding="utf-8-sig"),
    "unicode text": lambda: as_csv(TABLE, "\t", "utf-16"),
    "utf-16 with no mark": lambda: as_csv(TABLE, encoding="utf-16-be"),
    "spanish excel": lambda: as_csv(changed(spanish), ";", "cp1252"),
    "resaved by spanish excel": lambda: as_csv(changed(lambda cell: spanish(cell, in_lists=False)), ";", "cp1252"),
    "quoted commas": lambda: as_csv(changed(spanish)),
    "sep line": lambda: b"sep=|\r\n" + as_csv(TABLE, "|", quoting=csv.QUOTE_ALL),
    "old mac lines": lambda: as_csv(TABLE, lineterminator="\r"),
    "spaces": lambda: as_csv([[f"\xa0{cell.replace(' ', '  ')}\u200b " for cell in line] for line in TABLE]),
    "decomposed accents": lambda: as_csv(changed(lambda cell: unicodedata.normalize("NFD", cell))),
    "dashes for blanks": lambda: as_csv(changed(lambda cell: cell or "-")),
    "titles and margins": lambda: as_csv([["Partes; 2025, lote"], [], *(["", *line, ""] for line in TABLE), []], ";"),
    "page header": lambda: as_csv([*TABLE[:5], [], TABLE[0], *TABLE[5:]]),
    "xlsx": lambda: as_xlsx(typed(TABLE)),
    "xlsx from 1904": lambda: as_xlsx(typed(TABLE), date_1904=True),
    "xlsx with inline texts": lambda: as_xlsx(typed(TABLE), constant_memory=True),
    "xlsx of texts": lambda: as_xlsx(changed(spanish)),
    "xlsx with a cover": lambda: as_xlsx(typed(TABLE), {"Portada": [["Serradoiro Exemplo"], ["2025"]]}),
    "xls": lambda: as_xls(typed(TABLE)),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_rows(form):
    assert read(FORMS[form]()) == CLEAN


def test_saving_it_another_way_adds_no_rows(cerna, world, tmp_path):
    file, imported = tmp_path / "any name.txt", []
    for form in ("mark", "spanish excel", "xlsx", "xls"):
        file.write_bytes(FORMS[form]())
        assert cerna.json("calc", file)["projects"][0]["credits"] == expected("glulam")["projects"][0]["credits"]
        imported.append(cerna.json("import", file, "--as", "all")["imported"])
    assert imported == [len(CLEAN), 0, 0, 0]


def test_a_galician_sheet_with_its_own_units():
    sheet = (
        "TIPO;Data;Lote;Orixe;Volume (m³);Especie;Gasóleo, litros;Peso neto (kg);"
        "Combustible;Calor;Humidade;Restos queimados\n"
        "Corta;3 de marzo de 2025;007;;1.250,5;PIÑEIRO BRAVO;1.000;;;;;non\n"
        'transporte;4-mar-25;="008";007:27,4 m³;;;;24.660;gasoleo;;;\n'
        "Secado;45730;008;;20 m3;;;;;1,5 GJ;12 %;\n"
        "Secado;15/03/2025 10:30;008;;;;;2,5 t;;2 MWh;;\n"
    )
    assert read(sheet) == [
        {"type": "harvest", "date": "2025-03-03", "lot": "007", "volume_m3": "1250.5", "species": "Pinus pinaster"}
        | {"fuel_l": "1000", "residues_burnt": "false"},
        {"type": "transport", "date": "2025-03-04", "lot": "008", "from": "007:27.4"}
        | {"mass_t": "24.66", "fuel_type": "diesel"},
        {
            "type": "drying",
            "date": "2025-03-14",
            "lot": "008",
            "volume_m3": "20",
            "heat_mj": "1500",
            "moisture_pct": "12",
        },
        {"type": "drying", "date": "2025-03-15", "lot": "008", "mass_t": "2.5", "heat_kwh": "2000"},
    ]


def test_units_may_have_a_row_of_their_own():
    assert read("Tipo;Peso;Electricidad\n;kg;MJ\nentrega;500;36\n") == [
        {"type": "delivery", "mass_t": "0.5", "electricity_kwh": "10"}
    ]


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_column_and_every_choice_is_understood(language):
    for name, kind in all_columns().items():
        assert column_named(name.upper().replace("_", " ")).name == name
        for choice in kind.choices if isinstance(kind, Choice) else ():
            other = "lot" if name == "type" else "type"
            rows = read(as_csv([[name, other], [term(name, choice, language).upper(), "other"]]))
            assert rows[0][name] == choice


@pytest.mark.parametrize(
    "header", ["Gasóleo (L/m³)", "Residuos (kg/m³)", "mass_t (kg)", "Pérdidas (%)", "Volumen (m³ cc)"]
)
def test_a_header_in_a_unit_that_cannot_be_converted_is_unknown(header):
    assert places(f"type;lot;{header}\nharvest;A;5") == [("unknown_column", 1, header)]


def test_an_english_weighbridges_net_is_a_weight():
    assert [column_named(header).name for header in ("Net (t)", "Net kg", "net_t")] == ["mass_t", "mass_t", "net_t"]


def test_no_is_not_a_certificate():
    assert read("type,certificate,due_diligence\nharvest,Sin certificado,N/A") == [{"type": "harvest"}]


def test_totals_are_left_out_and_reported_and_rows_keep_their_numbers():
    text = "Partes\n\ntype,lot,volume_m3\nharvest,TOTAL,2\n\nharvest,B,3\n,,5\nTotal general,,5\n,,6\n"
    sheet = parse_sheet(text.encode())
    assert [row.number for row in sheet.rows] == [4, 6, 9]  # 6 is no sum, so that row is left to be refused
    assert sheet.notes == ["Left out as totals: rows 7, 8."]


FORMATTED = [
    ["type", "date", "lot", "ref", "mass_t", "moisture_pct", "allocation", "volume_m3"],
    [
        *("drying", (datetime.datetime(2025, 3, 4, 23, 59), "d-mmm-yy hh:mm"), (7, "0000"), (42, '"T-"000')),  # noqa: DTZ001
        *((24660, '#,##0 "kg"'), (0.125, "0%"), (0.7, "0%"), (0.1 + 0.2, "0")),
    ],
]
AS_SHOWN = {"type": "drying", "date": "2025-03-04", "lot": "0007", "ref": "T-042", "mass_t": "24.66"}
AS_SHOWN |= {"moisture_pct": "12.5", "allocation": "0.7", "volume_m3": "0.3"}


@pytest.mark.parametrize("save", [as_xlsx, as_xls])
def test_formats_give_names_their_zeros_and_amounts_their_units(save):
    assert read(save(FORMATTED)) == [AS_SHOWN]


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize("suffix", ["ods", "xls", "xlsx"])
def test_files_saved_by_libreoffice(tmp_path, suffix):
    def formulas(sheet):
        sheet.merge_range(1, 3, 2, 3, "FSC-C000001")
        sheet.write_comment(1, 1, "Checked")
        for cell, formula in {"C2": "=2*3", "C3": "=C2+1", "E2": '=IF(1=1,"","x")'}.items():
            sheet.write_formula(cell, formula, None, "")  # with no result, so that LibreOffice works it out

    sums = [["type", "lot", "volume_m3", "certificate", "note"], ["harvest", "A"]]
    sources = {
        "glulam": as_xlsx(typed(TABLE)),
        "formats": as_xlsx(FORMATTED),
        "formulas": as_xlsx([*sums, ["harvest", "B"]], then=formulas),
        "error": as_xlsx(
            [sums[0], ["harvest", "A", 1]], then=lambda sheet: sheet.write_formula("D2", "=1/0", None, "")
        ),
    }
    for name, data in sources.items():
        (tmp_path / f"{name}.xlsx").write_bytes(data)
    command = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless", "--convert-to"]
    files = [tmp_path / f"{name}.xlsx" for name in sources]
    subprocess.run([*command, suffix, "--outdir", tmp_path / "saved", *files], check=True, capture_output=True)
    saved = {name: tmp_path / "saved" / f"{name}.{suffix}" for name in sources}
    assert load_workbook(saved["glulam"]).get_sheet_by_index(0).to_python() == typed(TABLE)
    assert [(row.number, row.cells) for row in read_sheet(saved["glulam"])] == list(enumerate(CLEAN, 2))
    assert read(saved["formats"].read_bytes()) == [AS_SHOWN]
    assert read(saved["formulas"].read_bytes()) == [
        {"type": "harvest", "lot": lot, "volume_m3": volume, "certificate": "FSC-C000001"}
        for lot, volume in ("A6", "B7")
    ]
    assert places(saved["error"].read_bytes()) == [("bad_value", 2, "certificate")]
