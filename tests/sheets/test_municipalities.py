import csv

import pytest

from cerna.ledger.events.identifiers import GALICIAN_MUNICIPALITIES, Municipality
from cerna.ledger.events.kinds import BadValueError
from cerna.ledger.events.municipalities import municipality_code, municipality_names
from tests.support.paths import public_data

KIND = Municipality("A municipality")


def test_every_municipality_has_a_name_that_leads_back_to_it():
    assert {municipality_code(name): name for name in municipality_names().values()} == municipality_names()
    assert set(municipality_names()) == GALICIAN_MUNICIPALITIES


def test_ines_own_spellings_give_ines_codes():
    with public_data("galicia/municipios_galicia.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            assert KIND.from_text(row["nombre"]) == row["municipio_id"]


@pytest.mark.parametrize(
    ("typed", "code"),
    [
        *[(name, "36024") for name in ("Lalín", "LALIN", "Lali\u0301n", "Lalín (Pontevedra)", "Concello de Lalín")],
        *[(name, "15030") for name in ("A Coruña", "La Coruña", "Coruña (A)", "coruna", "Coruña, A (A Coruña)")],
        ("Oza Cesuras", "15902"),
        ("Santiago", "15078"),
        ("33044", "33044"),
    ],
)
def test_a_name_is_read_as_people_write_it(typed, code):
    assert KIND.parse(KIND.from_text(typed)) == code


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("Lalim", "Lalín"), ("Carballeda", "Carballeda de Avia"), ("Oviedo", "five digits"), ("Sada (Navarra)", "five")],
)
def test_a_name_that_is_not_certain_is_refused_with_what_to_write(typed, offered):
    with pytest.raises(BadValueError) as refused:
        KIND.parse(KIND.from_text(typed))
    assert offered in refused.value.remedy
