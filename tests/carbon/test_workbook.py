"""The workbook's formulas are worked out by LibreOffice, from a copy that holds none of our results."""

import csv
import io
import random
import shutil
import subprocess

import openpyxl
import pytest

from cerna.api.client import Client
from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.language.words import LANGUAGES
from cerna.ledger.reports.workbook import project as workbooks
from cerna.ledger.views.search import find_project
from tests.carbon.declared_rows import bis, epd, without
from tests.support.histories import random_history
from tests.support.paths import EXAMPLES, expected
from tests.support.rows import chain, delivery, drying, harvest, installation, processing, regroup, transport
from tests.support.world import refused

HEADINGS_ROW = 3


def workbook(world, project="ESCOLA", language="en"):
    with world.ledger.read() as snapshot:
        return workbooks.project_workbook(snapshot, find_project(snapshot.state, project, None), language)


def formulas(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def cached(content):
    return openpyxl.load_workbook(io.BytesIO(content), data_only=True)


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    if not shutil.which("soffice"):
        pytest.skip("needs LibreOffice")
    profile = f"-env:UserInstallation={tmp_path_factory.mktemp('profile').as_uri()}"

    def recalculate(*books):
        folder = tmp_path_factory.mktemp("books")
        paths = [folder / f"{number}.xlsx" for number in range(len(books))]
        for book, path in zip(books, paths, strict=True):
            book.save(path)  # openpyxl writes formulas without their results
        command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "done", *paths]
        subprocess.run(command, check=True, capture_output=True, timeout=300)
        return [cached((folder / "done" / path.name).read_bytes()) for path in paths]

    return recalculate


def column(book, sheet, heading):
    """The cells under the first heading that has this as its first line."""
    cells = next(cells for cells in book[sheet].columns if cells[HEADINGS_ROW - 1].value.split("\n")[0] == heading)
    return cells[HEADINGS_ROW:]


def line(book, label):
    return next(row[1] for row in book["Credits"].values if row[0] and row[0].startswith(label))


def verdicts(book):
    return {value for sheet in book.worksheets[:2] for row in sheet.values for value in row} & {
        "yes",
        "si",
        "sí",
        "NO",
        "NON",
    }


def assert_same_values(ours, theirs):
    for sheet in ours:
        for row in sheet.iter_rows():
            for cell in row:
                value = theirs[sheet.title][cell.coordinate].value
                assert value == pytest.approx(cell.value), (sheet.title, cell.coordinate)


@pytest.mark.parametrize("example", ["one-batch", "glulam"])
def test_the_examples_recalculate_to_their_expected_figures(world, recalculated, example):
    with (EXAMPLES / f"{example}.csv").open(encoding="utf-8") as file:
        world.add([{name: cell or None for name, cell in row.items()} for row in csv.DictReader(file)])
    projects = expected(example)["projects"]
    books = recalculated(*[formulas(workbook(world, project["project"])) for project in projects])
    for project, book in zip(projects, books, strict=True):
        for label, key in (("Stored", "stored_t"), ("Emissions", "emissions_t"), ("Net", "net_t"), ("Guar", "pool_t")):
            assert f"{line(book, label):.3f}" == project[key]
        assert line(book, "Credits calculated") == project["credits"]
        own = [each["per_m3"] for each in expected(example)["installations"] if each["project"] == project["project"]]
        for heading in ("A1", "A2", "A3", "A4", "A5", "Stored", "Net"):
            figures = [cell.value for cell in column(book, "Installations", heading)]
            assert figures == pytest.approx([float(each[heading.lower()]) for each in own], abs=0.00051)


def every_kind_of_row():
    own_factors = {"adhesive_factor": "4.6", "packaging_factor": "1.1", "evidence": "factors.pdf"}
    glued = {"adhesive_kg": 200, "adhesive": "mdi", "packaging_kg": 50, "packaging": "cardboard", **own_factors}
    by_area = {"declared_unit": "m2", "thickness_mm": 500, "unit_mass_kg": 250, "declared_amount": 2}
    return [
        *(harvest("U", species="Pinus*"), harvest("T", species="pinus TAEDA"), harvest("L", species="Pinus laricio")),
        *(transport("U", mode="sea"), transport("T", mode=None, fuel_type=None), transport("L", fuel_type="lbg")),
        drying("W", "U:60 + T:40", heat_source="propane", density_kg_m3=500),
        *(drying("L", heat_mj=0, heat_source=None, allocation="0.6"), delivery("L", date="2025-04-14", loading=None)),
        processing("G", "W:30 + L:20", volume_m3=45, product="clt", density_kg_m3=520, moisture_pct=10, **glued),
        delivery("G", loading="medium", loading_factor="1.25", evidence="factors.pdf"),
        installation("G", volume_m3=40, waste_route=None),
        installation("W", volume_m3=5),  # it has no dry density
        installation("T", volume_m3=5),  # roundwood
        installation("L", volume_m3=5, waste_factor="0.03", evidence="factors.pdf"),
        *(bis(), delivery("B"), installation("B")),
        *(epd("E"), epd("F"), delivery("E", distance_km=1000), transport("F", date="2025-05-13")),
        *(regroup("M", "E + F", date="2025-06-01"), installation("M", volume_m3=90, lost_m3=9)),
        epd("S", document="sector_epd", density_kg_m3=None, **by_area, **without("a4", "a5")),
        *(delivery("S"), installation("S")),
        epd("K", declared_unit="t", declared_amount="0.5", carbon_unit="kg_co2e", carbon_content=700),
        installation("K"),
    ]


def test_formulas_cached_values_and_the_ledger_agree_on_every_kind_of_row(world, recalculated):
    *_, last = world.add(every_kind_of_row())
    world.make_eligible()
    loss = {"type": "reversal", "date": "2025-10-01", "project": "ESCOLA", "cause": "Fire", "intentional": "no"}
    world.add([loss | {"losses": f"{last}:7.5"}])
    world.add([*random_history(random.Random(4), 120)[0], {"type": "project", "date": "2025-01-01", "project": "NEW"}])
    files = [workbook(world, language=language) for language in LANGUAGES]
    files += [workbook(world, project) for project in ("X", "Y", "NEW")]
    books = recalculated(*map(formulas, files))
    for content, book, agreed in zip(files, books, ("si", "sí", *["yes"] * 4), strict=True):
        assert verdicts(book) == {agreed}
        assert_same_values(cached(content), book)
    assert column(books[2], "Installations", "Reversed")[-1].value == 7.5
    assert line(books[2], "Level") == "C"


def test_a_changed_input_or_factor_reaches_the_credits(world, recalculated):
    world.add([*chain(), bis(), installation("B")])
    fuel, factor, volume = (formulas(workbook(world)) for _ in range(3))
    column(fuel, "Harvests", "Diesel")[0].value = 11_000
    next(row for row in factor["Factors"].rows if row[0].value == "uncertainty.B")[1].value = 0.5
    column(volume, "Installations", "Volume")[1].value = 47
    fuel, factor, volume = recalculated(fuel, factor, volume)
    # 65.305 t before. 100 L/m³ more × 3.18 × 0.81 × 0.7 on 50 m³ is 9.015 t.
    assert (line(fuel, "Net"), line(fuel, "Credits calc")) == (pytest.approx(56.290, abs=0.0011), 45)
    assert "NO" in verdicts(fuel)
    assert (line(factor, "Level"), line(factor, "Credits calc")) == ("B", 29)  # a tie; × 0.5 × 0.9
    assert (line(volume, "Level"), line(volume, "Credits calc")) == ("A", 55)  # 65.005 × 0.95 × 0.9


def test_an_exact_half_kilogram_rounds_to_even(world, recalculated):
    halves = {"EVEN": "199.5", "ODD": "198.5"}  # 600.5 and 601.5 kg
    for name, emitted in halves.items():
        world.add([bis(name, emissions_kg_m3=emitted), installation(name, volume_m3=1, lost_m3=0, project=name)])
    books = recalculated(*[formulas(workbook(world, name)) for name in halves])
    assert [line(book, "Net") for book in books] == [0.600, 0.602]


def test_users_text_is_never_a_formula(world):
    lot, project, species = "=1-1", "{=2*2}", "<r></r></is><f>A1</f><is><r></r>"
    world.add(chain(lot, harvest={"species": species}, installation={"project": project}))
    cells = [cell for sheet in formulas(workbook(world, project)) for row in sheet.rows for cell in row]
    for text in (lot, project, species):
        assert {cell.data_type for cell in cells if text in str(cell.value)} == {"s"}


def test_a_workbook_has_a_limit(world, monkeypatch):
    world.add(chain())
    monkeypatch.setattr(workbooks, "MAX_WORKBOOK_ROWS", 4)
    with refused("lineage_too_large"):
        workbook(world)


@pytest.mark.parametrize("rows", [0, 2, 3, 4])
def test_the_earlier_part_of_a_long_history_is_brought_forward(world, monkeypatch, rows):
    world.add(chain())
    monkeypatch.setattr(workbooks, "MAX_WORKBOOK_ROWS", 4)
    monkeypatch.setattr(workbooks, "ROWS_OF_A_LONGER_HISTORY", rows)
    book = cached(workbook(world))
    assert line(book, "Events worked out") == f"{max(rows, 1)} / 5"
    assert len(column(book, "Brought forward", "Entry")) == 1
    assert (verdicts(book), line(book, "Credits")) == ({"yes"}, 31)


def test_the_command_works_here_and_through_a_server(world, server, cerna, tmp_path):
    world.accredit()
    world.add(chain())
    out = tmp_path / "escola.xlsx"
    for where in ((), ("--server", server, "--as", "verifier")):
        cerna("report", "workbook", "ESCOLA", "--out", out, "--language", "gl", *where)
        assert ("Créditos calculados", 31, 31, "si") in cached(out.read_bytes())["Créditos"].values
        out.unlink()
    assert cerna.run("report", "workbook", "ESCOLA", "--out", tmp_path / "escola.pdf").status == 2


def test_workings_are_private_and_factors_public(world, server):
    world.accredit()
    world.add(chain())
    code = world.project()["code"]
    with Client(server, world.key("buyer")) as buyer, Client(server, world.key("verifier")) as verifier:
        for part in ("workbook", "sensitivity"):
            with refused("forbidden"):
                buyer.get(f"/projects/{code}/{part}")
        assert verifier.get(f"/projects/{code}/sensitivity")["credits"] == 31
    with Client(server) as anyone:
        [listed] = anyone.get("/methodologies")
        factors = anyone.get(f"/methodologies/{listed['version']}")["factors"]
        assert {
            "name": "adhesive.pur",
            "value": "6.0",
            "lowest": "5.5",
            "unit": "kg CO₂e/kg",
            "section": "III.3.1",
        } in factors
        with refused("not_found"):
            anyone.get("/methodologies/galicia-9")


def test_what_a_bis_did_not_allow_for_and_what_is_out_of_force_are_worked_out(world, recalculated):
    world.add([bis("A"), bis("B", site_km=400), transport("A", date="2025-05-13"), delivery("A", distance_km=2400)])
    world.add([regroup("AB", "A + B", date="2025-05-20"), delivery("AB", date="2025-05-21", distance_km=300)])
    world.add([installation("AB", volume_m3=70, lost_m3=30), *chain(harvest={"certificate": "FSC-C000111"})])
    world.add([{"type": "suspension", "date": "2025-01-20", "certificate": "FSC-C000111"}], REGISTRY)
    (book,) = recalculated(formulas(workbook(world)))
    assert "NO" not in verdicts(book)
    # (2,340 / 2 + 100) km × 0.5 t/m³ × 0.09 = 57.15, and 70 m³ × 800 − 100 m³ × (200 × 0.95 + 57.15) = 31,285 kg
    assert line(book, "Net") == pytest.approx(31.285)
