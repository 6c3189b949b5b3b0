"""A row counts once, however its sheet is edited, reordered or imported again."""

from hashlib import sha256

import pytest

from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.log import canonical
from tests.support.mill import packing, run
from tests.support.rows import (
    chain,
    delivery,
    disposal,
    drying,
    harvest,
    installation,
    processing,
    transport,
    write_sheet,
)

PART = {"volume_m3": 2, "lost_m3": "0.1", "fuel_l": 2, "electricity_kwh": 10, "waste_kg": 50}


@pytest.fixture
def importing(cerna, world, tmp_path):
    def run_import(rows, *options):
        return cerna.run("import", write_sheet(tmp_path / "sheet.csv", rows), "--as", "all", *options)

    return run_import


def left(world, *lots):
    return [float(world.batch(lot)["left_m3"]) for lot in lots]


def test_ticket_numbers_restart_and_one_note_covers_two_lots(world, importing):
    importing([harvest("M", volume_m3=200), transport("C-2025", "M:25", ref="0001")])
    assert importing([transport("C-2026", "M:27", ref="0001", date="2026-01-12")], "--correct").status == 0
    importing([transport("D1", "M:10", ref="ALB-7"), transport("D2", "M:12", ref="ALB-7")])
    assert left(world, "M", "C-2025", "C-2026", "D1", "D2") == [126, 25, 27, 10, 12]


def test_a_ticket_of_the_first_release_stays_known(world, importing):
    world.add([harvest("M", volume_m3=200)])
    released_id = sha256(sha256(canonical.encode([world.code("all"), "ref", "t1"])).digest() + b"0").hexdigest()[:32]
    drawn = [{"batch": world.batch("M")["code"], "volume_m3": "25"}]
    data = {"batch": "A" * 16, "lot": "C", "from": drawn, "distance_km": "40", "ref": "T1"}
    world.ledger.append([world.sign("all", "transport", "2025-03-10", data, released_id)])
    row = transport("C", "M:25", ref="T1", mode=None, fuel_type=None)
    assert "Imported 0 of 1" in importing([row]).out
    assert "distance_km 40 → 45; mass_t (blank) → 24" in importing([row | {"distance_km": 45, "mass_t": 24}]).err
    importing([row | {"lot": "D", "date": "2026-01-12"}], "--correct")
    assert left(world, "M", "C", "D") == [150, 25, 25]


@pytest.mark.parametrize(
    "edit",
    [
        {"date": "2025-06-24"},
        {"date": "2026-06-23"},
        {"lot": "Q"},
        {"volume_m3": 3},
        {"ref": "9"},
        {"waste_route": None},
    ],
)
def test_an_edit_of_one_cell_stops_the_import_until_confirmed(world, importing, edit):
    world.add([*chain(installation=None), *chain("Q", installation=None)])
    row = installation("P", **PART)
    importing([row])
    size = world.size
    stopped = importing([row | edit])
    assert (stopped.status, world.size) == (1, size)
    assert f"probably an edit of entry {size - 1}" in stopped.err
    assert "Imported 1 of 2" in importing([row, row | edit]).out
    assert "Imported 1 of 1" in importing([row | {"fuel_l": 3}], "--confirm-repeats").out


def test_a_row_whose_edit_was_logged_as_a_correction_is_known(world, importing):
    importing([harvest("M"), disposal("M")])
    world.correct(world.size - 1, volume_m3=2)
    assert "Imported 0 of 2" in importing([harvest("M"), disposal("M", volume_m3=2)]).out


def day(**changes):
    rows = [
        harvest("M"),
        transport("C", "M:72 t", yard="Y"),
        run("V:sawn:20 + E:chips:15", from_yard="Y", input_m3=45, electricity_kwh="pending"),
        packing("P", "V", 3),
        delivery(None, lots="P-01 + P-02", mass_t=2),
        installation(None, lots="P-01 + P-02", volume_m3=1, lost_m3="0.05"),
    ]
    return [row | changes.get(row["type"], {}) for row in rows]


SHORT_EDITS = [
    {"transport": {"from": "M:60 t"}},
    {"processing": {"input_m3": 50}},
    {"processing": {"outputs": "V:sawn:18 + E:chips:19"}},
    {"processing": {"outputs": "V:sawn:22 + E:chips:10"}},
    {"processing": {"electricity_kwh": 900}},
    {"packing": {"date": "2025-05-03"}},
    {"delivery": {"mass_t": "2.1"}},
    {"installation": {"date": "2025-06-24"}},
    {"installation": {"volume_m3": "1.1"}},
]


@pytest.mark.parametrize("edit", [*SHORT_EDITS, {"packing": {"packs": 4}}], ids=str)
def test_an_edited_short_row_is_noticed(importing, edit):
    importing(day())
    assert "probably an edit" in importing(day(**edit)).err


@pytest.mark.parametrize("edit", SHORT_EDITS, ids=str)
def test_a_corrected_short_row_gives_the_figures_of_the_edited_sheet(cerna, world, importing, server, tmp_path, edit):
    before, after = ([row | {"ref": f"T{place}"} for place, row in enumerate(rows)] for rows in (day(), day(**edit)))
    importing(before)
    assert "Imported 0 of 6" in importing(before).out
    assert "--correct" in importing(after).err
    corrected = importing(after, "--correct", "--server", server)
    assert (corrected.status, "It replaces entry" in corrected.err) == (0, True), corrected.err
    assert "Imported 0 of 6" in importing(after).out
    wanted = cerna.json("calc", tmp_path / "sheet.csv")["installations"][0]
    assert world.batch("P-01")["installations"][0]["per_m3"] == wanted["per_m3"]


def test_a_skipped_row_names_its_entry_and_says_if_it_was_voided(world, importing):
    world.add(chain(installation=None))
    importing([installation("P", driver="Crew A", **PART)])
    entry = world.size - 1
    said = importing([installation("P", driver="Crew B", **PART)], "--confirm-repeats").err
    assert f"taken for entry {entry}" in said and "give it a ref" in said
    world.correct(entry, action="void")
    assert f"entry {entry}, which was voided" in importing([installation("P", **PART)]).err


@pytest.mark.parametrize("ref", [None, "1"])
def test_a_renamed_companys_rows_stay_known(world, importing, ref):
    rows = [harvest("M", party="forester"), transport("C", "M:25", to="mill", ref=ref, party="forester")]
    importing(rows)
    world.add(
        [{"type": "party", "date": "2025-04-01", "party": old, "name": f"New {old}"} for old in ("mill", "forester")],
        REGISTRY,
    )
    assert "Imported 0 of 2" in importing(rows).out
    assert "Imported 0 of 2" in importing([rows[0], rows[1] | {"to": "New mill"}]).out


@pytest.mark.parametrize("within_a_day", [1, -1])
def test_a_sheet_that_runs_newest_first_is_read_by_date(world, importing, within_a_day):
    one_day = [transport("N"), processing("S", "N", date="2025-03-10")][::within_a_day]
    assert "newest first" in importing([disposal("S"), *one_day, harvest("N")]).err
    assert left(world, "S") == [49]


def test_an_emptied_lots_name_is_free_in_a_later_year(world, importing):
    felled, _ = world.add([harvest("PILA"), disposal("PILA", volume_m3=100)])
    assert "already a lot" in importing([harvest("PILA", date="2025-12-01", volume_m3=90)]).err
    next_year = harvest("PILA", date="2026-02-03", volume_m3=90)
    importing([next_year, disposal("PILA", date="2026-02-04")])
    world.correct(felled, volume_m3=101)
    importing([disposal("PILA", date="2025-12-31", reason="Found")])
    assert left(world, "PILA") == [89]
    assert "already a lot" in importing([next_year | {"date": "2026-03-01", "volume_m3": 80}]).err


def test_a_late_drying_is_offered_as_an_insertion(cerna, world, importing, server):
    *_, sent = world.add([harvest("M"), transport("M"), processing("S", "M"), delivery("A", "S:20", to="installer")])
    for volume_m3 in (48, 29):
        said = importing([drying("S", date="2025-04-20", volume_m3=volume_m3)]).err
        assert f"correction --action insert --entry {sent}" in said
    late = [drying("S", date="2025-04-20", volume_m3=48)]
    assert f"inserted before entry {sent}" in importing(late, "--insert-late", "--server", server).out
    assert (world.batch("A")["level"], left(world, "S")) == ("A", [28])
    assert "Imported 0 of 1" in importing(late).out
    options = ("--as", "all", "--lot", "S", "--date", "2025-04-15", "--distance-km", 5)
    assert "inserts a transport" in cerna("log", "transport", *options, "--insert-late")


def test_a_tax_number_that_is_registered_twice_is_remarked_on(cerna, world):
    cerna("party", "add", "Madeiras SL", "--role", "mill", "--tax-id", "B15000003")
    said = cerna.run("party", "add", "Madeiras, S.L.", "--role", "mill", "--tax-id", "B15000003").err
    assert said.count("Madeiras SL already has the tax number") == 1
