"""Each file in `catalogues/` maps keys to `[Galician, Spanish, English]`. `label.toml`'s `lot` is `label.lot`.

An event type brings its own words, in its `Look`.
"""

import tomllib
from collections.abc import Iterator
from functools import cache
from importlib import resources
from typing import Any

from cerna.ledger.events.catalogue import event_types
from cerna.ledger.events.look import Words

LANGUAGES = ("gl", "es", "en")


def _flattened(table: dict[str, Any], prefix: str) -> Iterator[tuple[str, list[str]]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _declared(name: str) -> Iterator[tuple[str, Words | None]]:
    for event in event_types().values():
        look = event.LOOK
        if name == "terms":
            yield f"type.{event.TYPE}", look.title
        elif name == "buyer":
            yield f"stop.{event.TYPE}", look.stop
            yield f"summary.{event.TYPE}", look.summary
        elif name == "app":
            yield f"action.{event.TYPE}", look.action
            yield from ((f"field.{event.TYPE}.{field}", words) for field, words in look.fields.items())


@cache
def catalogue(name: str, language: str) -> dict[str, str]:
    file = resources.files("cerna.ledger.language") / "catalogues" / f"{name}.toml"
    column = LANGUAGES.index(language)
    written = _flattened(tomllib.loads(file.read_text("utf-8")), "")
    return {key: texts[column] for key, texts in (*_declared(name), *written) if texts}


def text(key: str, language: str, /, **values: object) -> str:
    name, _, entry = key.partition(".")
    template = catalogue(name, language)[entry]
    return template.format(**values) if values else template


def term(field: str, value: str, language: str) -> str:
    """The word for a field's choice, such as `term("product", "sawn", "gl")`; the choice itself if there is none."""
    return catalogue("terms", language).get(f"{field}.{value}", value)
