"""The user guides and the glossary, from which come the app's help and the pages in docs/guides.

Each text in `guides/*.toml` is `[Galician, Spanish, English]`. In it, `{key}` stands for a label among the app's words,
and backticks enclose something to type. A step that is a lone string is a command for the step before. A task with
only `shared` is the one of that name in `shared.toml`.
"""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any, Literal
from unicodedata import normalize

from msgspec import Struct
from PIL import Image

from cerna.api.pages.app_words import app_words
from cerna.ledger.language.words import LANGUAGES

GUIDE_NAMES = ("forest", "mill", "promoter", "verifier", "administrator")
PICTURES = Path(__file__).with_name("guides") / "pictures"
PICTURE_SCALE = 1.5  # a picture's pixels for each of the screen's

_MARKED = re.compile(r"(\{[\w.-]+\}|`[^`]+`)")

Span = tuple[Literal["plain", "label", "code"], str]


class Step(Struct):
    text: list[Span]
    commands: list[str]


class Picture(Struct):
    name: str
    alt: str
    width_px: int
    height_px: int


class Task(Struct):
    title: str
    text: list[Span]  # before the steps
    steps: list[Step]
    numbered: bool  # false for separate cases
    note: list[Span]  # after them
    picture: Picture | None


class Guide(Struct):
    name: str
    title: str
    roles: list[str]
    text: list[Span]
    tasks: list[Task]


class Term(Struct):
    name: str
    other_names: dict[str, str]  # by language
    text: list[Span]


@cache
def _source(name: str) -> dict[str, Any]:
    return tomllib.loads((PICTURES.parent / f"{name}.toml").read_text("utf-8"))


def _in(language: str, texts: list[str]) -> str:
    return dict(zip(LANGUAGES, texts, strict=True))[language]


def _span(piece: str, language: str) -> Span:
    if piece.startswith("{"):
        label = app_words(language)[piece[1:-1]]
        return "label", re.sub(r"\{\w+\}", "…", label)
    return ("code", piece[1:-1]) if piece.startswith("`") else ("plain", piece)


def _spans(language: str, texts: list[str] | None) -> list[Span]:
    pieces = _MARKED.split(_in(language, texts)) if texts else []
    return [_span(piece, language) for piece in pieces if piece]


def _picture(language: str, name: str, alt: list[str]) -> Picture | None:
    """None until the picture is taken, since taking it needs the app to run."""
    path = PICTURES / language / f"{name}.webp"
    if not path.exists():
        return None
    with Image.open(path) as image:
        width_px, height_px = (round(side / PICTURE_SCALE) for side in image.size)
    return Picture(name, _in(language, alt), width_px, height_px)


def _task(language: str, written: dict[str, Any]) -> Task:
    if "shared" in written:
        written = _source("shared")[written["shared"]]
    steps: list[Step] = []
    for step in written["steps"]:
        if isinstance(step, str):
            steps[-1].commands.append(step)
        else:
            steps.append(Step(_spans(language, step), []))
    return Task(
        title=_in(language, written["title"]),
        text=_spans(language, written.get("text")),
        steps=steps,
        numbered=written.get("numbered", True),
        note=_spans(language, written.get("note")),
        picture=_picture(language, written["picture"], written["alt"]) if "picture" in written else None,
    )


def _guide(language: str, name: str) -> Guide:
    written = _source(name)
    tasks = [_task(language, task) for task in written["task"]]
    return Guide(name, _in(language, written["title"]), written["roles"], _spans(language, written["text"]), tasks)


def guides(language: str) -> list[Guide]:
    return [_guide(language, name) for name in GUIDE_NAMES]


def glossary(language: str) -> list[Term]:
    """In the alphabetical order of that language."""
    terms = []
    for written in _source("glossary")["term"]:
        names = dict(zip(LANGUAGES, written["name"], strict=True))
        terms.append(Term(names.pop(language), names, _spans(language, written["text"])))
    return sorted(terms, key=lambda term: normalize("NFD", term.name.casefold()).encode("ascii", "ignore"))


def picture_files() -> dict[str, bytes]:
    """By their names under /app/."""
    paths = sorted(PICTURES.glob("*/*.webp"))
    return {f"pictures/{path.parent.name}/{path.name}": path.read_bytes() for path in paths}
