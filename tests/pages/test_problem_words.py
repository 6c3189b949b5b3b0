"""Whatever the replay can refuse or find has words in the app, in Galician, Spanish and English."""

import ast
import json
import re

import pytest
from playwright.sync_api import expect

from cerna.api.pages.app import app_files
from cerna.ledger.carbon.findings import BASES, MESSAGES, READINGS
from cerna.ledger.language.words import LANGUAGES
from cerna.ledger.replay.handlers.registry import FREEZES
from tests.support.paths import ROOT
from tests.support.phones import TODAY, phone, visit
from tests.support.rows import harvest

__all__ = ["phone"]

LEDGER = ROOT / "ledger"
REFUSING_FOLDERS = ("events", "carbon", "replay", "haulage")


def refusals():
    """Yields the file and the call of each refusal in the source."""
    for path in sorted(path for folder in REFUSING_FOLDERS for path in (LEDGER / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("refusal", "Problem"):
                yield path.relative_to(LEDGER).as_posix(), node


# Codes that the source computes, by the expression that computes them.
COMPUTED = {
    "f'ineligible_{field}'": ("ineligible_works", "ineligible_use"),
    "why": tuple(FREEZES),
}


def codes_of(expression):
    if isinstance(expression, ast.Constant):
        return (expression.value,)
    if isinstance(expression, ast.IfExp):
        return (*codes_of(expression.body), *codes_of(expression.orelse))
    return COMPUTED[ast.unparse(expression)]


def words_in(language):
    return json.loads(app_files()[f"words/{language}.json"])


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_refusal_has_words(language):
    words = words_in(language)
    codes = {code: place for place, call in refusals() for code in codes_of(call.args[0])}
    assert len(codes) > 80
    assert {code: place for code, place in codes.items() if not words.get(f"problem.{code}")} == {}


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_finding_has_words(language):
    keys = [f"finding.{code}" for code in MESSAGES] + [f"basis.{code}" for code in BASES]
    keys += [f"reading.{code}" for code in READINGS]
    assert [key for key in keys if not words_in(language).get(f"findings.{key}")] == []


def test_each_language_fills_the_same_blanks():
    columns = [words_in(language) for language in LANGUAGES]
    keys = [key for key in columns[0] if key.startswith(("problem.", "particulars.", "findings."))]
    blanks = {key: {frozenset(re.findall(r"\{(\w+)\}", words[key])) for words in columns} for key in keys}
    assert [key for key, found in blanks.items() if len(found) > 1] == []


def test_a_refusals_figures_are_in_the_readers_language(phone, world):
    world.add([harvest("MONTE-7", volume_m3="10.5")])
    page = phone("all", locale="gl-ES")
    data = {"batch": world.batch("MONTE-7")["code"], "volume_m3": "12.25", "reason": "Vendida"}
    script = "(event) => import('/app/outbox.js').then((outbox) => outbox.enqueue([event], {}))"
    page.evaluate(script, {"type": "disposal", "date": TODAY, "data": data})
    visit(page, "outbox")
    expect(page.locator(".problems")).to_contain_text("Colle 12,25 m³ do lote MONTE-7, no que quedan 10,5 m³.")
