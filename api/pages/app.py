"""The installable app: its files, and the words and form descriptions that it is built from."""

from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import msgspec
from fastapi import APIRouter, HTTPException, Request, Response

from cerna.api.pages.app_checks import offline_checks
from cerna.api.pages.app_guides import glossary, guides, picture_files
from cerna.api.pages.app_words import app_words
from cerna.ledger.carbon.methodology import load_methodology, methodology_versions
from cerna.ledger.drafting.rows import PRIVATE_COLUMNS
from cerna.ledger.events import kinds
from cerna.ledger.events.catalogue import event_types
from cerna.ledger.events.identifiers import Municipality
from cerna.ledger.events.jobs import jobs_of
from cerna.ledger.events.model import Nested, fields_of
from cerna.ledger.events.municipalities import codes_by_spelling, municipality_names
from cerna.ledger.events.types.timber import BYPRODUCTS, TimberEvent
from cerna.ledger.language.words import LANGUAGES
from cerna.ledger.replay.mill_checks import MOST_GAIN_PCT

router = APIRouter()

_FOLDER = Path(__file__).with_name("webapp")
_SHARED_FILES = ("cerna.css", "mark.svg")  # of the public pages' static folder
_MEDIA_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".json": "application/json",
    ".webmanifest": "application/manifest+json",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".webp": "image/webp",
}
_NOT_SYMBOLS = ("factor", "0 to 1", "units", "carbon_unit")  # English, so not shown beside a number
_CONTROLS: dict[type[kinds.Kind], str] = {
    kinds.Quantity: "quantity",
    kinds.Whole: "whole",
    kinds.Flag: "flag",
    kinds.Choice: "choice",
    kinds.Day: "day",
    kinds.PartyCode: "party",
    kinds.ProjectCode: "project",
    kinds.BatchCode: "batch",
    kinds.Digest: "file",
    kinds.Many: "many",
    Nested: "nested",
    Municipality: "municipality",
}


def _described(kind: kinds.Kind) -> dict[str, Any]:
    """A field's JSON Schema, with the control that suits it."""
    control = next((_CONTROLS[base] for base in type(kind).__mro__ if base in _CONTROLS), "text")
    described = {**kind.schema(), "control": control, "description": kind.about}
    if isinstance(kind, kinds.Quantity):
        described |= {"positive": kind.positive, "most": str(kind.most)}
        described["x-unit"] = "" if kind.unit in _NOT_SYMBOLS else kind.unit
    if isinstance(kind, kinds.Many):
        described["items"] = _described(kind.item)
    if isinstance(kind, Nested):
        described["properties"] = _fields(kind.struct)
    return described


def _fields(struct: type[msgspec.Struct]) -> dict[str, Any]:
    return {name: {**_described(field.kind), "required": field.required} for name, field in fields_of(struct).items()}


def _forms() -> dict[str, Any]:
    types = {
        name: {
            "authors": [*event.AUTHORS, *event.LATER_AUTHORS],
            "jobs": jobs_of(event),
            "timber": issubclass(event, TimberEvent),
            "fields": _fields(event),
            "layout": {name: getattr(event.LOOK, name) for name in ("first", "needed", "remembered")},
            "menu": event.LOOK.menu,
            "offered_for": event.LOOK.offered_for,
        }
        for name, event in event_types().items()
    }
    methodologies = [load_methodology(version) for version in methodology_versions()]
    species = {name for each in methodologies for name in each.species}
    glued = frozenset.intersection(*(each.glued_products for each in methodologies))
    return {"types": types, "private": list(PRIVATE_COLUMNS), "species": sorted(species), "glued": sorted(glued)}


def _mill_values() -> dict[str, object]:
    t_per_m3 = load_methodology().factors["roundwood_load"].value
    return {"byproducts": BYPRODUCTS, "t_per_m3": str(t_per_m3), "most_gain": str(MOST_GAIN_PCT / 100)}


def _fingerprint(files: dict[str, bytes]) -> str:
    return sha256(msgspec.msgpack.encode(files)).hexdigest()[:16]


@cache
def app_files() -> dict[str, bytes]:
    """All that the app needs with no signal, by its name under /app/."""
    paths = sorted(path for path in _FOLDER.rglob("*") if path.suffix in _MEDIA_TYPES)
    files = {path.relative_to(_FOLDER).as_posix(): path.read_bytes() for path in paths}
    files |= {name: (_FOLDER.with_name("static") / name).read_bytes() for name in _SHARED_FILES}
    files |= {f"words/{language}.json": msgspec.json.encode(app_words(language)) for language in LANGUAGES}
    for language in LANGUAGES:
        help_pages = {"guides": guides(language), "glossary": glossary(language)}
        files[f"help/{language}.json"] = msgspec.json.encode(help_pages)
    files["municipalities.json"] = msgspec.json.encode({"names": municipality_names(), "codes": codes_by_spelling()})
    files["forms.json"] = msgspec.json.encode(_forms() | {"checks": offline_checks(), "mill": _mill_values()})
    # A browser installs a new worker when its bytes change, so they hold a hash of everything that it caches.
    worker = files.pop("worker.js")
    pictures = picture_files()
    release = {
        "version": _fingerprint(files),
        "files": list(files),
        "pictures_version": _fingerprint(pictures),
        "pictures": list(pictures),
    }
    return files | pictures | {"worker.js": b"const RELEASE = " + msgspec.json.encode(release) + b";\n" + worker}


@router.get("/app")
@router.get("/app/{name:path}")
def app_file(request: Request) -> Response:
    name = request.path_params.get("name") or "index.html"
    content = app_files().get(name)
    if content is None:
        raise HTTPException(404)
    # The worker also answers for /b/CODE, the address on labels.
    headers = {"Cache-Control": "no-cache"} | ({"Service-Worker-Allowed": "/"} if name == "worker.js" else {})
    return Response(content, headers=headers, media_type=_MEDIA_TYPES[Path(name).suffix])
