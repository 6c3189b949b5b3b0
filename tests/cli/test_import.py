import pytest

from tests.support.rows import chain, delivery, disposal, harvest, regroup, transport, write_sheet


@pytest.fixture
def sheet(tmp_path):
    return lambda rows: write_sheet(tmp_path / "sheet.csv", rows)


def test_every_bad_row_is_named_at_once_and_nothing_is_written(cerna, world, sheet):
    rows = [
        harvest("A"),
        harvest("B", volume_m3=-5, fuel_l=None),
        transport("A1", "A:101"),
        transport("NOWHERE", distance_km="far"),
        transport("A", date="2025-01-01"),
        harvest("C", party="mill"),
        harvest("D", distance_km=4),
        transport("B"),  # fails only because row 3 did
    ]
    size, file = world.size, sheet(rows)
    lines = cerna.refused("import", file, "--as", "all").splitlines()
    assert [line.removeprefix(f"{file}, ").partition(":")[0] for line in lines] == [
        *("row 3, volume_m3", "row 3, fuel_l", "row 4, from", "row 5, lot", "row 5, distance_km", "row 6, date"),
        *("row 7, type", "row 8, distance_km", "Nothing was written."),
    ]
    assert world.size == size


def test_an_unknown_column_is_never_dropped(cerna, sheet):
    assert "colour" in cerna.refused("calc", sheet([harvest("A", colour="red")]))


def test_importing_again_adds_only_the_new_rows(cerna, world, sheet):
    rows = [harvest("A"), disposal("A"), disposal("A")]
    assert cerna.json("import", sheet(rows), "--as", "all")["imported"] == 3
    respelt = [harvest("a", volume_m3="100.0"), *rows[1:], disposal("A", date="2025-07-01")]
    result = cerna.json("import", sheet(respelt), "--as", "all")
    assert (result["imported"], result["known"], world.batch("A")["left_m3"]) == (1, 3, "97.000")


def test_an_edited_row_is_not_taken_for_a_new_event_unless_confirmed(cerna, world, sheet):
    cerna("import", sheet([harvest("A"), disposal("A")]), "--as", "all")
    edited = sheet([harvest("A"), disposal("A", volume_m3=2)])
    assert "--confirm-repeats" in cerna.refused("import", edited, "--as", "all")
    cerna("import", edited, "--as", "all", "--confirm-repeats")
    assert world.batch("A")["left_m3"] == "97.000"


def test_a_known_ref_with_other_content_offers_a_correction(cerna, world, sheet):
    rows = [harvest("A", ref="1"), transport("L", "A:20", ref="2", to="mill"), transport("A", ref="3")]
    cerna("import", sheet(rows), "--as", "all")
    assert cerna.json("import", sheet(rows), "--as", "all")["known"] == 3
    rows[1]["distance_km"] = 45
    error = cerna.refused("import", sheet(rows), "--as", "all")
    assert "row 3, ref" in error
    assert "distance_km" in error
    cerna("import", sheet(rows), "--as", "all", "--correct")
    assert world.batch("L")["events"][-1]["data"]["distance_km"] == "45"
    assert cerna.json("import", sheet(rows), "--as", "all")["known"] == 3
    assert "earlier row" in cerna.refused("import", sheet([*rows, rows[0]]), "--as", "all")


def test_rows_may_name_their_authors(cerna, world, sheet):
    rows = chain(
        harvest={"party": "forester"},
        transport={"party": "forester", "to": "mill"},
        drying={"party": "mill"},
        delivery={"party": "mill", "to": "installer"},
        installation={"party": "installer"},
    )
    assert cerna.json("calc", sheet(rows))["projects"][0]["credits"] == 31
    assert "No project is called" in cerna.refused("import", sheet(rows), "--as", "mill")
    cerna("import", sheet(rows), "--as", "promoter")
    assert (world.project()["promoter"], world.project()["credits"]) == ("promoter", 31)


def test_a_merge_that_loses_a_certificate_warns_first(cerna, world, sheet):
    size, file = world.size, sheet([harvest("A"), harvest("B", certificate=None), regroup("C", "A + B")])
    assert (
        "row 4, from: The new batch loses 'forest certificate'"
        in cerna.run("import", file, "--as", "all", "--dry-run").err
    )
    assert world.size == size


def test_private_cells_and_evidence_stay_out_of_the_log(cerna, world, sheet, tmp_path):
    (tmp_path / "ticket.txt").write_text("Ticket 77")
    cerna("import", sheet([harvest("A"), transport("A", plate="1234 XYZ", evidence="ticket.txt")]), "--as", "all")
    assert b"1234 XYZ" not in (world.export() / "entries.jsonl").read_bytes()
    data = world.batch("A")["events"][1]["data"]
    with world.ledger.read() as snapshot:
        assert snapshot.attachment(data["private"]).attachment.content == b'{"plate":"1234 XYZ"}'
        assert snapshot.attachment(data["evidence"][0]).attachment.content == b"Ticket 77"
    outside = sheet([delivery("A", evidence="../elsewhere.txt")])
    assert "outside the sheet's folder" in cerna.refused("import", outside, "--as", "all")


def test_a_known_evidence_row_with_another_file_is_not_skipped_silently(cerna, world, sheet, tmp_path):
    row = {"type": "evidence", "date": "2025-04-01", "entry": world.add([harvest("A")])[0]}
    for name, warned in (("first.txt", False), ("second.txt", True)):
        (tmp_path / name).write_text(name)
        assert ("was not added" in cerna.run("import", sheet([row | {"evidence": name}]), "--as", "all").err) == warned
