"""A mill's day in short rows, by every way in."""

import csv
import json
import re

import pytest

from cerna.ledger.formats.sheets.reader import open_sheet
from cerna.ledger.language.words import catalogue, term
from tests.support.paths import EXAMPLES

SHEET = EXAMPLES / "mill-day.csv"
EXPECTED = json.loads((EXAMPLES / "mill-day.expected.json").read_bytes())["projects"]


def figures(projects):
    return [{name: project[name] for name in EXPECTED[0]} for project in projects]


def rows_of(sheet):
    with sheet.open(encoding="utf-8", newline="") as file:
        return [{name: text for name, text in row.items() if text} for row in csv.DictReader(file)]


@pytest.mark.parametrize("name", ["mill-day.csv", "mill-day.long.csv"])
def test_calc_gives_the_expected_figures(cerna, name):
    assert figures(cerna.json("calc", EXAMPLES / name)["projects"]) == EXPECTED


def test_it_imports_once_and_audits_to_the_same_figures(cerna, world):
    assert cerna.json("import", SHEET, "--as", "all")["imported"] == 15
    size = world.size
    assert cerna.json("import", SHEET, "--as", "all") == {"imported": 0, "known": 15, "events": []}
    assert world.size == size
    assert figures(world.audit().projects) == EXPECTED
    left = {lot: world.batch(lot)["left_m3"] for lot in ("CARGA-3", "ESTELA-1", "VIGA-1", "PAQ-12")}
    assert left == {"CARGA-3": "7.870", "ESTELA-1": "14.300", "VIGA-1": "0.460", "PAQ-12": "1.920"}


def test_a_server_drafts_it_and_the_drafts_pass_review(cerna, world, server):
    cerna("import", SHEET, "--as", "all", "--server", server)
    assert figures(world.project(name) for name in ("ESCOLA", "VIVENDA")) == EXPECTED


def test_each_row_is_a_command(cerna, world):
    for row in rows_of(SHEET):
        options = [part for name, text in row.items() if name != "type" for part in (f"--{name}", text)]
        cerna("log", row["type"], "--as", "all", *options)
    assert figures(world.project(name) for name in ("ESCOLA", "VIVENDA")) == EXPECTED


def translated(column, text, language):
    if column == "outputs":
        text = re.sub("(?<=:)[a-z]+(?=:)", lambda word: term("product", word[0], language), text)
    text = {"gl": "pendente", "es": "Pendiente"}[language] if text == "pending" else term(column, text, language)
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text)


@pytest.mark.parametrize("language", ["gl", "es"])
def test_it_reads_the_same_in_galician_and_spanish(tmp_path, language):
    rows = rows_of(SHEET)
    columns = list(dict.fromkeys(name for row in rows for name in row))
    units = {"heat_mj": " (MJ)", "mass_t": " (t)", "lubricant_kg": " (kg)", "waste_kg": " (kg)"}
    lines = [[catalogue("sheet", language)[f"column.{name}"] + units.get(name, "") for name in columns]]
    lines += [[translated(name, row.get(name, ""), language) for name in columns] for row in rows]
    (tmp_path / "dia.csv").write_text("\r\n".join(map(";".join, lines)), "utf-8-sig")
    assert "24,6 t" in lines[3][columns.index("from")]
    assert open_sheet(tmp_path / "dia.csv").rows == open_sheet(SHEET).rows


def test_a_sheet_that_runs_newest_first_gives_the_same(cerna, tmp_path):
    header, *lines = SHEET.read_text("utf-8").splitlines()
    (tmp_path / "backwards.csv").write_text("\n".join([header, *lines[::-1]]), "utf-8")
    assert figures(cerna.json("calc", tmp_path / "backwards.csv")["projects"]) == EXPECTED
