"""Seeded properties. Babel, which the reader does not use, writes the numbers and dates."""

import datetime
from contextlib import suppress
from decimal import Decimal

from babel.dates import format_date
from babel.numbers import format_decimal
from hypothesis import given, settings
from hypothesis import strategies as st

from cerna.ledger.formats.sheets.mapping import Mapping
from cerna.ledger.formats.sheets.reader import parse_sheet
from cerna.ledger.problems import RefusedError
from tests.support.sheets import as_csv, as_xlsx, read

MARKS = {"es_ES": "comma", "gl_ES": "comma", "fr_FR": "comma", "en_GB": "point", "de_CH": "point"}

amounts = st.builds(lambda digits, places: Decimal(digits).scaleb(-places), st.integers(0, 10**8), st.integers(0, 5))
days = st.dates(datetime.date(1990, 1, 1), datetime.date(2060, 12, 31))


def sheet_of(header, cells):
    return as_csv([["Tipo", header], *(["Corta", cell] for cell in cells)], ";")


@settings(max_examples=400)
@given(
    st.lists(amounts, min_size=1, max_size=4), st.sampled_from(list(MARKS)), st.sampled_from(["#,##0.#####", "0.#####"])
)
def test_a_number_is_read_rightly_or_refused_as_ambiguous(numbers, locale, pattern):
    data = sheet_of("fuel_l", [format_decimal(number, pattern, locale) for number in numbers])
    assert [Decimal(row["fuel_l"]) for row in read(data, decimal=MARKS[locale])] == numbers
    unaided = parse_sheet(data)
    assert {problem.code for problem in unaided.problems} <= {"ambiguous_number"}
    if not unaided.problems:
        assert [Decimal(row.cells["fuel_l"]) for row in unaided.rows] == numbers


@given(amounts, amounts)
def test_a_sum_of_floats_loses_its_noise(first, second):
    total = float(first) + float(second)
    assert Decimal(read(as_xlsx([["type", "fuel_l"], ["harvest", total]]))[0]["fuel_l"]) == first + second


@given(amounts)
def test_kilograms_become_tonnes_exactly(kilograms):
    assert Decimal(read(sheet_of("Peso (kg)", [f"{kilograms:f}"]), decimal="point")[0]["mass_t"]) * 1000 == kilograms


@settings(max_examples=600)
@given(
    days,
    st.sampled_from(["gl_ES", "es_ES", "en_GB"]),
    st.sampled_from(
        ["short", "medium", "long", "full", "d-MMM-yy", "dd.MM.yyyy", "yyyy/M/d", "yyyyMMdd", "EEE d MMM y"]
    ),
)
def test_a_date_in_any_of_the_languages(day, locale, pattern):
    assert read(sheet_of("Data", [format_date(day, pattern, locale)]))[0]["date"] == day.isoformat()


@given(st.lists(days, min_size=1, max_size=4))
def test_month_first_dates_are_never_misread_in_silence(dates):
    data, right = sheet_of("date", [f"{day:%m/%d/%Y}" for day in dates]), [day.isoformat() for day in dates]
    assert [row["date"] for row in read(data, dates="month-first")] == right
    unaided = parse_sheet(data)
    assert unaided.problems or unaided.notes or [row.cells["date"] for row in unaided.rows] == right


@given(days, st.booleans())
def test_a_workbooks_dates(day, from_1904):
    assert read(as_xlsx([["type", "date"], ["harvest", day]], date_1904=from_1904))[0]["date"] == day.isoformat()


@settings(max_examples=500)
@given(
    st.sampled_from(["date", "mass_t", "from", "allocation", "electricity_kwh"]),
    st.text("0123456789.,'-+eE/: %MJkg²", max_size=24),
)
def test_any_cell_gives_a_value_or_a_problem(header, cell):
    with suppress(RefusedError):
        sheet = parse_sheet(sheet_of(header, [cell]), Mapping())
        assert [row.number for row in sheet.rows] == [2]
        assert all((problem.row, problem.field) == (2, header) for problem in sheet.problems)
