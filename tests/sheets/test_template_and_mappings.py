import io

import httpx
import openpyxl
import pytest

from cerna.api.client import Client
from cerna.ledger.formats.sheets.headers import column_named
from cerna.ledger.formats.sheets.mapping import read_mapping
from cerna.ledger.formats.sheets.reader import parse_sheet
from cerna.ledger.formats.sheets.summary import describe_sheet
from cerna.ledger.formats.sheets.template import template_workbook
from cerna.ledger.language.words import LANGUAGES, catalogue
from cerna.ledger.log.request import authorization
from tests.support.paths import EXAMPLES, ROOT
from tests.support.rows import harvest, write_sheet
from tests.support.sheets import as_xlsx, places, read

MAPPING = EXAMPLES / "weighbridge.toml"
EXPORT = (
    "BÁSCULA EXEMPLO;Listado de pesadas\n\n"
    "Nº Pesada;F. Salida;Hora;Vehículo;Cliente;Pila;M3;1ª Pesada;2ª Pesada;Carburante;Estado\n"
    "0041;10/03/2025;08:15;0000 XXX;Exemplo;A;27,4;39.160;14.500;GO;OK\n"
    "0042;10/03/2025;09:00;0000 XXX;Exemplo;A;20;30.000;14.500;GO;ANULADA\n"
    "0043;14/03/2025;11:40;0000 XXX;Exemplo;A;25;38.000;14.480;HVO;OK\n"
    "TOTAL;;;;;;52,4;77.160;28.980;;\n"
)


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_templates_example_gives_the_worked_figures_but_is_not_imported(cerna, world, tmp_path, language):
    file = tmp_path / "new.xlsx"
    cerna("template", "--out", file, "--language", language)
    assert cerna.json("calc", file) == cerna.json("calc", EXAMPLES / "one-batch.csv")
    sawings = [row.cells for row in parse_sheet(file.read_bytes()).rows if row.cells["type"] == "processing"]
    assert [(each.get("product"), "outputs" in each) for each in sawings] == [("sawn", False), (None, True)]
    assert "Only the template's example" in cerna.refused("import", file, "--as", "all")
    assert "--force" in cerna.refused("template", "--out", file)


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_filled_template_is_read_without_its_example(language):
    book, saved = openpyxl.load_workbook(io.BytesIO(template_workbook(language))), io.BytesIO()
    events, lists = book.worksheets[0], book.worksheets[-1]
    names = [entry.removeprefix("column.") for entry in catalogue("sheet", language) if entry.startswith("column.")]
    assert [column_named(cell.value).name for cell in events[1]] == names
    assert {"from", "volume_m3", "product", "electricity_kwh", "outputs"} <= set(names[:10])  # a sawing, on one screen
    types = next(rule for rule in events.data_validations.dataValidation if "A2" in rule.sqref)
    events["A2"], events["C2"] = lists[types.formula1.partition("!")[2].replace("$", "")][0][0].value, "007"
    book.save(saved)
    sheet = parse_sheet(saved.getvalue())
    assert ([row.cells for row in sheet.rows], sheet.notes) == ([{"type": "harvest", "lot": "007"}], [])


def test_a_saved_mapping_reads_a_weighbridges_export(cerna, world, tmp_path):
    export = tmp_path / "pesadas.csv"
    export.write_text(EXPORT, "cp1252")
    cerna("import", write_sheet(tmp_path / "a.csv", [harvest("A")]), "--as", "all")
    cerna("mapping", "save", "báscula", MAPPING)
    assert cerna.json("mapping", "list") == ["báscula"]
    result = cerna.run("import", export, "--as", "all", "--mapping", "Báscula")
    assert "Left out as the mapping asks: row 5." in result.err
    assert "Left out as totals: row 7." in result.err
    legs = [world.batch(lot)["events"][-1]["data"] for lot in ("T-0041", "T-0043")]
    assert [(leg["ref"], leg["mass_t"], leg["fuel_type"], leg["distance_km"]) for leg in legs] == [
        ("0041", "24.66", "diesel", "32.5"),
        ("0043", "23.52", "hvo", "32.5"),
    ]
    assert world.batch("A")["left_m3"] == "47.600"
    assert cerna.json("import", export, "--as", "all", "--mapping", MAPPING)["imported"] == 0
    cerna("mapping", "remove", "báscula")
    assert "No mapping is called" in cerna.refused("calc", export, "--mapping", "báscula")


def test_the_manual_shows_the_tested_mapping():
    assert MAPPING.read_text("utf-8") in (ROOT / "docs/reference/sheets.md").read_text("utf-8")


def test_an_export_that_changed_is_refused():
    changed = EXPORT.replace("Cliente", "Descuento").replace("Pila", "Monte 2").encode()
    with pytest.raises(Exception, match=r"(?s)Descuento: Cerna has no such column.*Pila: The mapping names it"):
        parse_sheet(changed, read_mapping(MAPPING))


def test_weighings_must_agree_and_have_a_unit():
    header = "Tipo;Bruto (kg);Tara (kg);Neto (kg)\n"
    assert read(f"{header}entrega;300;100;200") == [{"type": "delivery", "mass_t": "0.2"}]
    assert places(f"{header}entrega;300;100;250\nentrega;100;300;\nentrega;300;;") == [
        *(("bad_value", 2, "Neto (kg)"), ("bad_value", 3, "Tara (kg)"), ("bad_value", 4, "Tara (kg)"))
    ]
    assert places("Tipo;P\nentrega;24660", columns={"P": "mass_t"}) == [("ambiguous_unit", 2, "P")]


def test_a_workbooks_number_keeps_its_value_inside_a_filled_text():
    book = as_xlsx([["Pila", "M3"], ["A", 27.125]])
    assert read(book, decimal="comma", fill={"type": "regroup", "from": "{Pila}:{M3}"})[0]["from"] == "A:27.125"


def test_equal_loads_are_not_taken_for_a_total():
    fill = {"type": "transport", "date": "2025-03-10", "lot": "A"}
    assert len(read("mass_t;distance_km\n20;5\n20;5\n40;10", fill=fill)) == 3


@pytest.mark.parametrize("text", ["[columns\n", "colums = {}", 'columns = {A = "weight"}', 'units = {A = "stone"}'])
def test_a_bad_mapping_is_not_saved(cerna, tmp_path, text):
    (file := tmp_path / "bad.toml").write_text(text)
    assert cerna.refused("mapping", "save", "bad", file).startswith("bad.toml")
    assert "is not a name" in cerna.refused("mapping", "save", "../up", MAPPING)
    assert cerna.json("mapping", "list") == []


def test_a_summary_says_what_would_be_taken():
    summary = describe_sheet(EXAMPLES / "glulam.csv")
    assert (summary["rows"], summary["types"]["installation"], summary["last_date"]) == (17, 4, "2025-07-21")


def test_an_uploaded_sheet_becomes_rows_for_drafts(cerna, world, server):
    client = Client(server, world.key("all"))
    origin = client.get("/ledger")["origin"]
    client.close()

    def post(target, **body):
        now_s = int(world.ledger.clock().timestamp())
        headers = {"Authorization": authorization(world.key("all"), origin, "POST", target, now_s)}
        return httpx.post(server + target, headers=headers, timeout=120, **body)

    felling = "Tipo;Data;Lote;Volume;Especie;Gasóleo;Aceite (kg);Cor\nCorta;3/3/25;A;100;Carballo;1.000;9;x".encode()
    assert httpx.post(f"{server}/api/v1/sheets", content=felling, timeout=120).status_code == 401
    refused = post("/api/v1/sheets?ignore=Cor", content=felling).json()["errors"]
    assert [(each["code"], each["row"], each["field"]) for each in refused] == [("ambiguous_number", 2, "Gasóleo")]
    first = post("/api/v1/sheets?ignore=Cor&decimal=comma", content=felling).json()
    assert first["columns"]["fuel_l"] == "Gasóleo"
    assert post("/api/v1/drafts", json={"rows": first["rows"]}).json()["drafts"][0]["data"]["fuel_l"] == "1000"
    cerna("mapping", "save", "scale", MAPPING)
    assert [row["number"] for row in post("/api/v1/sheets?mapping=scale", content=EXPORT).json()["rows"]] == [4, 6]
    assert post("/api/v1/sheets?mapping=other", content=EXPORT).status_code == 404
    assert post("/api/v1/sheets", content="type,lot\n" + "harvest,A\n" * 20_001).status_code == 413
    template = httpx.get(f"{server}/api/v1/sheets/template?language=es", timeout=120).content
    assert parse_sheet(template).worksheet == "Ejemplo"
    assert post("/api/v1/sheets", content=template).status_code == 422
