import csv
import datetime
import io
import shutil
import subprocess
import zipfile

import openpyxl
import pytest

from cerna.ledger.exports import spreadsheets
from tests.support.rows import chain, disposal, harvest, transport
from tests.support.world import refused

AWKWARD = [
    *("=1+1", "+1+1", "-1+1", "@SUM(1)", '=HYPERLINK("#A1")', "a;=1+1", 'a",=1+1', "{=1+1}", "'quoted"),
    *("007", "1-2", "1,5", "12E3", "MAR-01", "VERDADERO", "<r></r></is><f>1+1</f><is><r></r>"),
]


def csv_rows(path, separator=";"):
    return list(csv.DictReader(io.StringIO(path.read_bytes().decode("utf-8-sig"), newline=""), delimiter=separator))


def test_csv_follows_the_language(world, exported):
    world.add([harvest("PIÑO", volume_m3="1234.5"), disposal("PIÑO", volume_m3="0.25")])
    spanish = exported("stock", "stock.csv")
    assert spanish.read_bytes().startswith(b"\xef\xbb\xbfLote;")
    (row,) = csv_rows(spanish)
    assert (row["Lote"], row["Existencias (m³)"], row["Producto"]) == ("PIÑO", "1234,25", "Madera en rollo")
    (row,) = csv_rows(exported("stock", "stock.csv", "--language", "en"), ",")
    assert row["In stock (m³)"] == "1234.25"


def test_events_stand_as_corrected_and_a_party_gets_only_its_own(world, exported):
    _, leg, spoiled = world.add([harvest("A"), transport("LOAD", "A:27.5", to="mill"), disposal("A")])
    correction = world.correct(leg, action="replace", distance_km=45)
    world.correct(spoiled, action="void")
    assert [row["Tipo"] for row in csv_rows(exported("events", "events.csv"))] == ["Corta", "Transporte"]
    (row,) = csv_rows(exported("events", "events.csv", "--as", "mill"))
    assert (row["Procede de"], row["Distancia (km)"]) == ("A:27,5", "45")
    assert row["Corregido en el asiento"] == str(correction)
    assert [row["Lote"] for row in csv_rows(exported("stock", "stock.csv", "--as", "mill"))] == ["LOAD"]


def test_credits(world, exported):
    world.add(chain())
    world.make_eligible()
    world.verify()
    headers, values = openpyxl.load_workbook(exported("credits", "credits.xlsx", "--language", "en")).active.values
    row = dict(zip(headers, values, strict=True))
    assert (row["Project"], row["Net (t CO₂e)"], row["Issued"]) == ("ESCOLA", 36.805, 31)
    assert csv_rows(exported("credits", "credits.csv", "--as", "buyer")) == []


def test_serials_add_up_and_name_other_buyers_only_to_overseers(world, exported):
    world.add(chain())
    world.make_eligible()
    world.verify()
    trade = {"date": "2025-10-01", "project": "ESCOLA"}
    world.add([trade | {"type": "transfer", "credits": 10, "to": "buyer"}])
    world.add([trade | {"type": "retirement", "credits": 4, "beneficiary": "Concello"}], "buyer")

    def blocks(*options):
        rows = csv_rows(exported("serials", "serials.csv", *options))
        return [(row["Primer número"][-2:], row["Créditos"], row["Estado"], row["Poseedor"]) for row in rows]

    everything = [
        ("01", "4", "Retirados", "buyer"),
        ("05", "6", "En cartera", "buyer"),
        ("11", "21", "En cartera", "all"),
    ]
    assert blocks("--as", "verifier") == everything
    assert blocks("--as", "buyer") == everything[:2]
    assert [holder for *_, holder in blocks("--as", "all", "--project", "ESCOLA")] == ["buyer", "", "all"]
    assert blocks("--as", "mill") == []
    (row,) = csv_rows(exported("credits", "credits.csv", "--as", "buyer"))
    assert (row["Emitidos"], row["En cartera"], row["Retirados"]) == ("31", "27", "4")


def test_a_workbook_keeps_text_as_it_was_typed(world, exported):
    world.add([harvest(f"L{number}", note=note) for number, note in enumerate(AWKWARD)])
    path = exported("events", "events.xlsx")
    headers, *rows = openpyxl.load_workbook(path).active.values
    assert [row[headers.index("Nota")] for row in rows] == AWKWARD
    assert b"<f>" not in zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml")


def test_more_rows_than_a_sheet_holds_are_refused(monkeypatch):
    monkeypatch.setattr(spreadsheets, "MAX_XLSX_ROWS", 3)
    spreadsheets.write_xlsx(io.BytesIO(), "Full", ["n"], [[1], [2]])
    with refused("too_many_rows"):
        spreadsheets.write_xlsx(io.BytesIO(), "Over", ["n"], [[1], [2], [3]])


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_libreoffice_in_spanish_finds_numbers_dates_and_no_formula(world, exported, tmp_path):
    world.add([harvest(f"PIÑO {number}", note=note, volume_m3="1234.5") for number, note in enumerate(AWKWARD)])

    def opened(path, separator=None):
        # UTF-8, Spanish (3082), quoted cells not taken as text, special numbers detected: as Excel opens a CSV.
        options = [f"--infilter=CSV:{ord(separator)},34,76,1,,3082,false,true"] if separator else []
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        command = ["soffice", profile, "--headless", *options, "--convert-to", "xlsx", "--outdir", tmp_path / "out"]
        subprocess.run([*command, path], check=True, capture_output=True, timeout=120)
        sheet = openpyxl.load_workbook(tmp_path / "out" / f"{path.stem}.xlsx").active
        assert "f" not in {cell.data_type for row in sheet for cell in row}
        headers, *rows = sheet.values
        return [dict(zip(headers, row, strict=True)) for row in rows]

    table = exported("events", "a.csv")
    for rows in (opened(table, ";"), opened(exported("events", "b.xlsx"))):
        assert (rows[0]["Lote"], rows[0]["Volumen (m³)"]) == ("PIÑO 0", 1234.5)
        assert rows[0]["Fecha"].date() == datetime.date(2025, 3, 3)
        assert [row["Nota"].replace("'", "") for row in rows] == [note.replace("'", "") for note in AWKWARD]
    assert len(opened(shutil.copy(table, tmp_path / "c.csv"), ",")) == len(AWKWARD)
