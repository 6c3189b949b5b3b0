"""The words of three languages, matched whatever their case, accents and punctuation."""

import re
import tomllib
import unicodedata
from functools import cache
from importlib import resources
from typing import Any

from cerna.ledger.carbon.methodology import load_methodology
from cerna.ledger.events.kinds import Choice
from cerna.ledger.language.words import LANGUAGES, catalogue

# A joiner stays where it holds an emoji together.
_INVISIBLE = re.compile(r"[\u00ad\u200b\u200c\u200e\u200f\u2060\ufeff]|(?<![\u2190-\U0010ffff])\u200d")
_LINKS = frozenset(("de", "del", "do", "da", "dos", "das", "of", "the", "en", "in"))


def tidy(text: str) -> str:
    """One line, with single plain spaces and nothing invisible."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def unaccented(text: str) -> str:
    letters = unicodedata.normalize("NFKD", _INVISIBLE.sub("", text))
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).casefold()


def tokens(text: str) -> list[str]:
    found = re.findall(r"[^\W_]+|%", unaccented(text))
    return [token for token in found if token not in _LINKS] or found


def key(text: str) -> str:
    """`Tipo de Combustible` and `tipo_combustible` have one key."""
    return "".join(tokens(text)) or text.strip()


@cache
def _tables() -> dict[str, Any]:
    return tomllib.loads((resources.files("cerna.ledger.formats.sheets") / "words.toml").read_text("utf-8"))


def spellings(table: str) -> dict[str, list[str]]:
    """The spellings of each meaning in a table of words.toml."""
    entries: dict[str, str] = _tables().get(table, {})
    return {meaning: joined.split("|") for meaning, joined in entries.items()}


@cache
def words(table: str) -> dict[str, str]:
    """What each spelling in a table of words.toml means, by its key."""
    return {key(spelling): meaning for meaning, written in spellings(table).items() for spelling in written}


@cache
def choice_words(column: str, kind: Choice) -> dict[str, str]:
    found = {spelling: choice for spelling, choice in words(f"choices_{column}").items() if choice in kind.choices}
    for language in LANGUAGES:
        for entry, word in catalogue("terms", language).items():
            table, _, choice = entry.partition(".")
            if table in (column, column.removesuffix("s"), column.removeprefix("event_")) and choice in kind.choices:
                found[key(word)] = choice
    return found | {key(choice): choice for choice in kind.choices}


@cache
def _species_words() -> dict[str, str]:
    botanical = [*load_methodology().species, *words("species").values()]
    short = {key(f"{name[0]} {name.partition(' ')[2]}"): name for name in botanical}
    return short | words("species") | {key(name): name for name in botanical}


def botanical_name(name: str) -> str | None:
    """For a common name in any of the languages, or a botanical one however it is typed."""
    return _species_words().get(key(name))
