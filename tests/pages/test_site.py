"""What all pages share: languages, words and static files."""

import string
import tomllib
from importlib import resources

import httpx
import pytest

from cerna.api.pages.language import preferred
from cerna.ledger.language.words import LANGUAGES, catalogue
from tests.support.browser import assert_accessible

CATALOGUES = sorted((resources.files("cerna.ledger.language") / "catalogues").iterdir(), key=lambda file: file.name)


@pytest.mark.parametrize(
    ("header", "language"),
    [
        ("gl-ES,gl;q=0.9,es;q=0.8", "gl"),
        ("es-419", "es"),
        ("fr-FR, en;q=0.4, ES;q=0.7", "es"),
        ("gl;q=0, es;q=0.1", "es"),
        ("de-DE,de;q=0.9", "en"),
        ("es;q=lots, gl;q=0.2", "gl"),
        ("*", "gl"),
        ("", "gl"),
    ],
)
def test_the_browsers_preference_picks_the_language(header, language):
    assert preferred(header) == language


def test_the_switch_is_remembered(server, new_page):
    phone = new_page(locale="es-ES")
    phone.goto(server)
    assert phone.locator("html").get_attribute("lang") == "es"
    phone.get_by_role("link", name="Galego").click()
    phone.goto(server)
    assert phone.locator("html").get_attribute("lang") == "gl"
    assert_accessible(phone)


def texts_in(table):
    for value in table.values():
        yield from texts_in(value) if isinstance(value, dict) else [value]


@pytest.mark.parametrize("file", CATALOGUES, ids=lambda file: file.name)
def test_every_key_has_three_languages_with_the_same_blanks(file):
    for texts in texts_in(tomllib.loads(file.read_text("utf-8"))):
        assert len(texts) == len(LANGUAGES) and all(texts), texts
    columns = [catalogue(file.name.removesuffix(".toml"), language) for language in LANGUAGES]
    for key in columns[0]:
        blanks = [{name for _, name, _, _ in string.Formatter().parse(column[key]) if name} for column in columns]
        assert blanks[0] == blanks[1] == blanks[2], key


def test_static_files_are_revalidated_and_stay_in_their_folder(server):
    first = httpx.get(f"{server}/static/cerna.css")
    assert first.headers["content-type"].startswith("text/css")
    assert httpx.get(first.url, headers={"If-None-Match": first.headers["etag"]}).status_code == 304
    for path in ("%2e%2e/assets.py", "nothing.css", "a%00b"):
        assert httpx.get(f"{server}/static/{path}").status_code == 404
