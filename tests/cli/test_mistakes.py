import os

import pytest

from tests.support.rows import chain, harvest, transport, write_sheet

UNMEASURED = {"volume_m3": None, "species": None, "fuel_l": None}


@pytest.fixture(params=[("calc",), ("import", "--as", "all")], ids=["calc", "import"])
def blamed(request, cerna, world, tmp_path):
    def places(rows):
        size, file = world.size, write_sheet(tmp_path / "sheet.csv", rows)
        *lines, _outcome = cerna.refused(*request.param, file).splitlines()
        assert world.size == size
        return [line.removeprefix(f"{file}, ").partition(":")[0] for line in lines]

    return places


def test_a_bad_file_hides_no_other_problem_and_adds_none(blamed, tmp_path):
    (tmp_path / "bad.kml").write_text("<kml>")
    rows = [
        harvest("A", machine_files="lost.hpr", plots="bad.kml", lubricant_kg=None, **UNMEASURED),
        transport("A"),
        transport("A1", "A-Pinus-radiata:5"),
        harvest("B", plots="bad.kml"),
        transport("B1", "B:101"),
        harvest("C", evidence="lost.pdf", fuel_l=None),
    ]
    assert blamed(rows) == [
        *("row 2, plots", "row 2, machine_files", "row 2, lubricant_kg", "row 5, plots", "row 6, from"),
        *("row 7, evidence", "row 7, fuel_l"),
    ]


def test_a_bad_file_alone_stops_every_row(blamed):
    assert blamed([harvest("A", plots="lost.kml"), harvest("B")]) == ["row 2, plots"]


def test_an_unknown_column_hides_no_row(blamed):
    assert blamed([harvest("A", colour="red"), transport("A1", "A:101")]) == ["row 1, colour", "row 3, from"]


def test_a_misspelt_column_is_blamed_once(blamed):
    rows = [{name.replace("fuel_l", "feul"): cell for name, cell in harvest(lot).items()} for lot in "AB"]
    assert blamed(rows) == ["row 1, feul"]


def test_a_row_that_needs_a_ledger_hides_no_other(cerna, tmp_path):
    rows = [{"type": "lapse", "date": "2025-03-03"}, harvest("A", fuel_l=None)]
    errors = cerna.refused("calc", write_sheet(tmp_path / "sheet.csv", rows))
    assert "row 2, type" in errors
    assert "row 3, fuel_l" in errors


def test_inspect_takes_the_options_that_its_refusals_name(cerna, tmp_path):
    sheet = write_sheet(tmp_path / "sheet.csv", [harvest("A", volume_m3="1.250", colour="red")])
    errors = cerna.refused("inspect", sheet)
    assert "--decimal" in errors
    assert "--ignore" in errors
    assert cerna.json("inspect", sheet, "--decimal", "comma", "--ignore", "colour")["rows"] == 1


def test_an_output_that_is_not_a_file_is_named_and_left_alone(cerna, tmp_path):
    folder, pipe, file = tmp_path / "folder.xlsx", tmp_path / "pipe.xlsx", tmp_path / "file"
    folder.mkdir()
    os.mkfifo(pipe)
    file.write_text("mine")
    assert cerna.refused("template", "--force", "--out", folder).startswith(f"{folder}: It is a folder")
    assert cerna.refused("template", "--force", "--out", pipe).startswith(f"{pipe}: It is a device or pipe")
    assert cerna.refused("template", "--out", file / "a.xlsx").startswith(f"{file}: It is a file, not a folder")
    assert (pipe.is_fifo(), file.read_text()) == (True, "mine")


def test_an_output_that_is_a_link_is_written_through(cerna, tmp_path):
    link, real = tmp_path / "link.xlsx", write_sheet(tmp_path / "real", chain())
    link.symlink_to(real)
    cerna("template", "--force", "--out", link)
    assert (link.is_symlink(), real.read_bytes()[:2]) == (True, b"PK")


def test_options_take_the_words_that_a_sheet_does(cerna, world):
    felled = ("log", "harvest", "--as", "all", "--lot", "A", "--volume-m3", 10, "--fuel-l", 90, "--lubricant-kg", 9)
    assert cerna.refused(*felled, "--species", "Pino").startswith("species: 'Pino' may be")
    cerna(*felled, "--species", "Piñeiro bravo")
    cerna("log", "transport", "--as", "all", "--lot", "A", "--distance-km", 5, "--fuel-type", "gasóleo")
    felling, leg = (event["data"] for event in world.batch("A")["events"])
    assert (felling["species"], leg["fuel_type"]) == ("Pinus pinaster", "diesel")


def test_a_corrected_draw_is_shown_as_it_was_typed(cerna, world, tmp_path):
    cerna("import", write_sheet(tmp_path / "sheet.csv", [harvest("A"), transport("A1", "A:27.5")]), "--as", "all")
    cerna("log", "correction", "--as", "all", "--entry", world.size - 1, "--from", "A:26", "--reason", "Measured")
    assert "Measured from A:27.5" in " ".join(cerna("show", "A1").split())
