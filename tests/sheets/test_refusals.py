"""What a file cannot settle is refused, with its place and the option that settles it."""

import datetime
import io
import random
import zipfile

import pytest

from cerna.ledger.formats.sheets.cells import Limits
from cerna.ledger.formats.sheets.reader import parse_sheet
from cerna.ledger.problems import RefusedError
from tests.support.sheets import as_csv, as_xls, as_xlsx, example, places, problems, read, typed


def column(header, *cells, separator=";"):
    return as_csv([["type", header], *(["harvest", cell] for cell in cells)], separator)


def values(data, **options):
    return [list(row.values())[1] for row in read(data, **options)]


def test_a_number_that_may_be_thousands_needs_a_clue_or_the_option():
    alone = column("Volumen", "7", "1.250")
    assert places(alone) == [("ambiguous_number", 3, "Volumen")]
    assert "'1.250' may be 1.25 or 1250. Say which mark the decimals have: --decimal" in str(problems(alone)[0])
    assert (values(alone, decimal="comma"), values(alone, decimal="point")) == (["7", "1250"], ["7", "1.25"])
    assert values(column("Volumen", "1.250", "0,5")) == ["1250", "0.5"]
    assert values(column("Volumen", "1.250", "0.125")) == ["1.25", "0.125"]


def test_commas_between_cells_are_no_clue_to_the_decimal_mark():
    assert places(column("volume_m3", "1.250", separator=",")) == [("ambiguous_number", 2, "volume_m3")]
    assert places(column("Volumen", "1.250", separator=",")) == [("ambiguous_number", 2, "Volumen")]
    assert places(column("volume_m3", "1,250", separator=",")) == [("ambiguous_number", 2, "volume_m3")]


def test_mixed_styles_are_refused_until_the_option_is_given():
    mixed = column("volume_m3", "1,5", "2,5", "3.5", "1.250")
    assert places(mixed) == [("ambiguous_number", 4, "volume_m3"), ("ambiguous_number", 5, "volume_m3")]
    assert [row for _, row, _ in places(column("volume_m3", "1,5", "2,5", "1.250", "3.5"))] == [4, 5]
    assert values(mixed, decimal="comma") == ["1.5", "2.5", "3.5", "1250"]


def test_a_point_inside_from_says_nothing_of_the_other_cells_nor_they_of_it():
    assert places("type;from;fuel_l\nregroup;A:27.4;1.250") == [("ambiguous_number", 2, "fuel_l")]
    assert places("type;from;fuel_l\nregroup;A:27.125;1,5") == [("ambiguous_number", 2, "from")]


def test_dates_are_day_first_unless_another_cell_says_otherwise():
    assert values(column("Fecha", "01/02/2025")) == ["2025-02-01"]
    american = column("Fecha", "01/02/2025", "03/25/2025")
    assert places(american) == [("ambiguous_date", 2, "Fecha")]
    assert values(american, dates="month-first") == ["2025-01-02", "2025-03-25"]
    assert places(column("Fecha", "25/03/2025", "26/03/2025", "03/27/2025")) == [("ambiguous_date", 4, "Fecha")]


def test_a_spreadsheet_that_swapped_day_and_month_is_noticed():
    half_read = as_xlsx([["type", "date"], ["harvest", datetime.date(2025, 10, 3)], ["harvest", "14/03/2025"]])
    assert places(half_read) == [("ambiguous_date", 2, "date")]
    assert values(half_read, dates="day-first") == ["2025-10-03", "2025-03-14"]


@pytest.mark.parametrize("encoding", ["cp850", "mac-roman"])
def test_another_code_page_is_not_taken_for_windows_1252(encoding):
    data = "type,lot\nharvest,TÁBOA\nharvest,PAVILLÓN".encode(encoding)
    assert places(data) == [("ambiguous_encoding", 2, None)]
    assert values(data, encoding=encoding) == ["TÁBOA", "PAVILLÓN"]


def test_one_of_several_worksheets_must_be_chosen():
    book = as_xlsx([["type", "lot"], ["harvest", "B"]], {"Marzo": [["type", "lot"], ["harvest", "A"]]})
    assert "Marzo, Hoja1" in str(problems(book)[0])
    assert values(book, worksheet="marzo") == ["A"]
    assert places(book, worksheet="Abril") == [("ambiguous_worksheet", None, None)]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *(("Peso", "24660"), ("Calor", "50"), ("volume_m3", "20 kg"), ("volume_m3", "1.2.3"), ("volume_m3", "20-30")),
        *(("date", "31/02/2025"), ("date", "marzo 2025"), ("certificate", "#¡REF!"), ("ref", "1,23457E+11")),
        *(("species", "Pino"), ("lot", "TÃ\x81BOA"), ("from", "A:20, B:30")),
    ],
)
def test_a_cell_that_would_be_misread_is_named(header, cell):
    assert [place[1:] for place in places(column(header, cell))] == [(2, header)]


@pytest.mark.parametrize("cell", [datetime.date(2025, 3, 1), 1.1, 12345678901234567, "=A1"])
def test_a_name_that_the_spreadsheet_changed_is_refused(cell):
    assert places(as_xlsx([["type", "lot"], ["harvest", cell]])) == [("bad_value", 2, "lot")]


def test_an_amount_merged_over_two_rows_is_not_counted_twice():
    table = [["type", "fuel_l"], ["harvest"], ["harvest"]]
    assert places(as_xlsx(table, then=lambda sheet: sheet.merge_range(1, 1, 2, 1, 50, None))) == [
        ("bad_value", 3, "fuel_l")
    ]


def test_columns_are_left_out_only_on_request():
    data = "type;Color;lot;\nharvest;red;A;x"
    assert places(data) == [("unknown_column", 1, "Color"), ("unknown_column", 2, "D")]
    assert read(data, ignore=("COLOR", "D")) == [{"type": "harvest", "lot": "A"}]
    assert places("type;lot;Lote\nharvest;A;B") == [("repeated_column", 1, "Lote")]


def test_broken_csv_does_not_shift_or_swallow_cells():
    assert places("type,volume_m3,fuel_l,note\nharvest,1,2,\nharvest,27,4,9,\n") == [("unknown_column", 3, "E")]
    assert places('type,lot,note\nharvest,A,"open\nharvest,B,\n') == [("unreadable", 2, None)]
    assert places("harvest,2025-03-03,A\ntype,date,lot\nharvest,2025-03-03,B") == [("no_header", 1, None)]


def test_bad_cells_and_broken_rules_come_together_under_the_sheets_own_headers(cerna, world, tmp_path):
    file, size = tmp_path / "partes.csv", world.size
    file.write_text(
        "Tipo;Fecha;Lote;Volumen (m³);Especie;Gasóleo;Aceite (kg);Motivo\n"
        "Corta;13/03/2025;A;1.250;Carballo;10;1;\n"
        "Corta;13/03/2025;B;10;Carballo;;1;\n"
        "Corta;13/03/2025;C;10;Carballo;10;1;\n"
        "Baja;14/03/2025;A;5;;;;Podre\n"  # fails only because row 2 did
        "Baja;14/03/2025;C;50;;;;Podre\n",
        "utf-8",
    )
    for command in (["calc"], ["import", "--as", "all"]):
        lines = cerna.refused(*command, file).splitlines()[:-1]
        named = [line.removeprefix(f"{file}, ").partition(":")[0] for line in lines]
        assert named == ["row 2, Volumen (m³)", "row 3, Gasóleo", "row 6, Volumen (m³)"]
    file.write_text("type,date,lot,volume_m3,species,fuel_l,lubricant_kg\nharvest,2025-03-03,A,1,#N/A,1,1")
    assert "#N/A" in cerna.refused("import", file, "--as", "all")  # the rules alone would have taken it
    assert world.size == size


def as_ods(rows, prologue=""):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as package:
        package.writestr("content.xml", f"{prologue}<document><table:table>{rows}</table:table></document>")
    return file.getvalue()


def ods_row(*texts, rows=1, columns=1):
    cell = f'<table:table-cell table:number-columns-repeated="{columns}"><text:p>{{}}</text:p></table:table-cell>'
    return f'<table:table-row table:number-rows-repeated="{rows}">{"".join(map(cell.format, texts))}</table:table-row>'


def test_giant_empty_ranges_cost_nothing():
    book = as_ods(ods_row("type", "lot") + ods_row("", rows=10**9, columns=10**9) + ods_row("harvest", "A"))
    assert [row.number for row in parse_sheet(book).rows] == [10**9 + 2]
    far = as_xlsx([["type", "lot"]], then=lambda sheet: sheet.write_row(1_048_575, 0, ["harvest", "A"]))
    assert [row.number for row in parse_sheet(far).rows] == [1_048_576]


TOO_LARGE = {
    "rows": lambda: as_ods(ods_row("x", rows=10**9)),
    "columns": lambda: as_ods(ods_row("x", columns=10**9)),
    "far corner": lambda: as_xlsx([["type", "lot"]], then=lambda sheet: sheet.write(1_048_575, 16_383, "x")),
    "cell": lambda: column("note", "x" * 40_000),
    "line": lambda: b"type,lot\n" + b"," * 2_000_000,
    "unpacked": lambda: as_ods(" " * 20_000_000),
    "depth": lambda: as_ods("<a>" * 100),
}


@pytest.mark.parametrize("case", TOO_LARGE)
def test_limits(case):
    assert problems(TOO_LARGE[case]())[0].code == "too_large"


def test_the_row_limit_is_exact():
    assert len(parse_sheet(column("lot", *"ABC"), limits=Limits(rows=3)).rows) == 3
    with pytest.raises(RefusedError, match="over 3 rows"):
        parse_sheet(column("lot", *"ABCD"), limits=Limits(rows=3))


def test_entities_are_never_expanded():
    book = as_ods(ods_row("type", "lot") + ods_row("harvest", "&a;"), '<!DOCTYPE document [<!ENTITY a "A">]>')
    assert "DOCTYPE" in problems(book)[0].message


@pytest.mark.parametrize("save", [as_csv, as_xlsx, as_xls])
def test_a_damaged_file_never_gives_a_traceback(save):
    whole, chance, refused = save(typed(example("one-batch"))), random.Random(5), 0
    for _ in range(150):
        data = bytearray(whole[: chance.choice([len(whole), chance.randrange(1, len(whole))])])
        for _ in range(3):
            data[chance.randrange(len(data))] = chance.randrange(256)
        try:
            parse_sheet(bytes(data)).checked_rows()
        except RefusedError:
            refused += 1
    assert refused > 50
