"""The names of Galicia's municipalities. Statements hold codes, so no figure depends on a name."""

import difflib
import re
import tomllib
from collections.abc import Mapping
from functools import cache
from importlib import resources
from typing import Any

from cerna.ledger.events.codes import searchable

MAX_SUGGESTIONS = 4
MAX_NAME_LENGTH = 100

_ARTICLES = frozenset(("a", "o", "as", "os", "la", "el", "las", "los"))
_TITLE = re.compile(r"^(concello|municipio|ayuntamiento) d(e|o|a|os|as|el) ")
_WITH_PROVINCE = re.compile(r"(.+)[,(]([^,()]+)\)?")


@cache
def _tables() -> dict[str, dict[str, str]]:
    return tomllib.loads((resources.files("cerna.ledger.events") / "municipalities.toml").read_text("utf-8"))


def municipality_names() -> dict[str, str]:
    """Each Galician municipality's name, by its INE code."""
    return _tables()["names"]


def municipality_name(code: str | None) -> str | None:
    """The name for a Galician code; None for any other."""
    return municipality_names().get(code or "")


def place_of(details: Mapping[str, Any]) -> str | None:
    """The place that a project or a harvest states, or else its municipality's name."""
    return details.get("place") or municipality_name(details.get("municipality"))


def _key(name: str) -> str:
    """A name without case, accents, punctuation or article, so that `Coruña, A` and `la coruna` are alike."""
    words = re.findall(r"\w+", _TITLE.sub("", searchable(name)))
    return " ".join(word for word in words if word not in _ARTICLES)


@cache
def codes_by_spelling() -> dict[str, str]:
    """The code for each name that is understood, in the form that `_key` gives."""
    official = {_key(name): code for code, name in municipality_names().items()}
    return official | {_key(name): code for name, code in _tables()["other_names"].items()}


def municipality_code(typed: str) -> str | None:
    """The code of the Galician municipality that a person named, with or without its province after it."""
    if len(typed) > MAX_NAME_LENGTH:
        return None
    if code := codes_by_spelling().get(_key(typed)):
        return code
    parts = _WITH_PROVINCE.fullmatch(typed.strip())
    if parts and (code := codes_by_spelling().get(_key(parts[1]))):
        # Each province is named after its capital, whose code therefore begins with the province's.
        capital = codes_by_spelling().get(_key(parts[2]), "")
        return code if parts[2].strip() == code or capital[:2] == code[:2] else None
    return None


def near_names(typed: str) -> list[str]:
    """The names that begin as the typed one does or, failing that, are spelt nearly like it."""
    key = _key(typed[:MAX_NAME_LENGTH])
    spellings = codes_by_spelling()
    near = [each for each in spellings if key and each.startswith(key)] or difflib.get_close_matches(key, spellings)
    return list(dict.fromkeys(municipality_names()[spellings[each]] for each in near))[:MAX_SUGGESTIONS]
