from string import Formatter

import pytest

from cerna.ledger.carbon.counting import REASONS
from cerna.ledger.carbon.findings import BASES, MESSAGES, READINGS
from cerna.ledger.language.words import LANGUAGES, catalogue
from cerna.ledger.views.wording import finding_text, reason_text
from tests.support.rows import calc, chain


def blanks(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_message_is_translated_with_the_same_blanks(language):
    words = catalogue("findings", language)
    for table, messages in (("finding", MESSAGES), ("basis", BASES), ("reading", READINGS), ("reason", REASONS)):
        for code, message in messages.items():
            assert blanks(words[f"{table}.{code}"]) == blanks(message), code


def test_numbers_and_choices_are_localised_but_sections_and_users_words_are_not():
    notes = calc(
        chain(harvest={"lubricant_kg": 25, "certificate": "1.5 {x}"}, transport={"mode": None}, delivery=None)
    )[1]
    said = [finding_text(finding, "gl") for note in notes for finding in note["findings"]]
    assert "Lubricantes: resulta 0,25 kg/m³, fóra do intervalo 0,5–2 (III.2.1)." in said
    assert "Medio de transporte: non se indicou; aplícase «Estrada»." in said
    assert "1.5 {x} non parece un código FSC nin PEFC." in said
    assert [reason_text(reason, "es") for reason in notes[-1]["reasons"]] == ["De una parte no consta la entrega."]


def test_pending_energy_is_told_with_its_unit():
    notes = calc(chain(drying={"electricity_kwh": "pending"}))[1]
    (pending,) = [each for note in notes for each in note["findings"] if each["code"] == "pending_energy"]
    assert f"{pending['value']}\u00a0kWh" in finding_text(pending, "es")
