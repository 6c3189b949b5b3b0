"""A release's public surface as flat lines: python -m tests.releases.surface OUT.txt freezes it.

A later release must still give every line.
"""

import inspect
import io
import json
import os
import sys
import tarfile
import tempfile
from contextlib import closing, redirect_stdout
from pathlib import Path
from unittest import mock

from typer.main import get_command

from cerna.api import client
from cerna.api.app import create_app
from cerna.cli.app import app
from cerna.cli.event_commands import event_commands
from cerna.cli.main import main
from cerna.ledger.discovery import load_modules
from cerna.ledger.drafting.rows import all_columns
from cerna.ledger.events.catalogue import event_types
from cerna.ledger.home import Home
from tests.support.paths import EXAMPLES, ROOT

_STORED = ROOT / "tests" / "fixtures" / "format-1"
_MILL = ("--as", "Serra de Exemplo")
_JSON_COMMANDS = (
    ("calc", EXAMPLES / "glulam.csv"),
    ("inspect", EXAMPLES / "glulam.csv"),
    ("import", EXAMPLES / "one-batch.csv", "--as", "Todo en Un de Exemplo", "--confirm-repeats"),
    ("log", "disposal", *_MILL, "--lot", "TÁBOA-31", "--volume-m3", "1", "--reason", "Sold"),
    ("show", "TÁBOA-31"),
    ("show", "TÁBOA-31", "--explain"),
    ("footprint", "TÁBOA-31"),
    ("stock",),
    ("notices", *_MILL),
    ("party", "list"),
    ("party", "keys", "Serra de Exemplo"),
    ("credits", "PAVILLÓN"),
    ("credits", "PAVILLÓN", "--sensitivity"),
    ("checklist", "PAVILLÓN"),
    ("due",),
    ("registry",),
    ("rebuild",),
    ("audit", _STORED / "export", "--key", _STORED / "first.vkey"),
    ("audit", _STORED / "bundle.zip", "--key", _STORED / "first.vkey"),
)


def _command_lines(command, path):
    yield f"command {path}"
    for parameter in command.params:
        names = [name for name in (*parameter.opts, *parameter.secondary_opts) if name.startswith("-")]
        yield from (f"option {path} {name}" for name in names)
    for name, inner in getattr(command, "commands", {}).items():
        yield from _command_lines(inner, f"{path} {name}")


def _commands():
    load_modules("cerna.cli.commands")
    yield from _command_lines(get_command(app), "cerna")
    for name in event_types():
        if command := get_command(event_commands(name)).commands.get(name):
            yield from _command_lines(command, f"cerna log {name}")
    yield from (f"column {name}" for name in all_columns())


def _schema_keys(schema, schemas, path, within=()):
    if reference := schema.get("$ref"):
        if reference not in within:
            yield from _schema_keys(schemas[reference.rpartition("/")[2]], schemas, path, (*within, reference))
        return
    for name, inner in schema.get("properties", {}).items():
        yield f"{path}.{name}"
        yield from _schema_keys(inner, schemas, f"{path}.{name}", within)
    values = [schema[name] for name in ("items", "additionalProperties") if isinstance(schema.get(name), dict)]
    for inner in (*values, *schema.get("anyOf", ()), *schema.get("oneOf", ())):
        yield from _schema_keys(inner, schemas, path, within)


def _routes(ledger):
    service = create_app(ledger, "https://example.org")
    for module in load_modules("cerna.api.pages"):
        yield from (f"page {route.path}" for route in getattr(getattr(module, "router", None), "routes", ()))
    document = service.openapi()
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            route = f"{method.upper()} {path}"
            yield f"route {route}"
            yield from (f"parameter {route} {each['name']}" for each in operation.get("parameters", ()))
            bodies = {"request": operation.get("requestBody", {}), **operation["responses"]}
            for name, body in bodies.items():
                schema = body.get("content", {}).get("application/json", {}).get("schema", {})
                yield from _schema_keys(schema, document["components"]["schemas"], f"key {route} {name} ")


def _value_keys(value, path):
    for name, inner in value.items() if isinstance(value, dict) else ():
        yield f"{path}.{name}"
        yield from _value_keys(inner, f"{path}.{name}")
    for inner in value if isinstance(value, list) else ():
        yield from _value_keys(inner, path)


def _printed_keys():
    for arguments in _JSON_COMMANDS:
        printed = io.StringIO()
        try:
            with redirect_stdout(printed):
                main([*map(str, arguments), "--json"])
        except SystemExit as ended:
            assert not ended.code, arguments
        name = " ".join(getattr(each, "name", each) for each in arguments)
        yield from _value_keys(json.loads(printed.getvalue()), f"key cerna {name} ")


def _client():
    for name, member in inspect.getmembers(client.Client, inspect.isfunction):
        if name == "__init__" or not name.startswith("_"):
            parameters = inspect.signature(member).parameters.values()
            for place, each in enumerate(parameters):
                position = f" at {place}" if each.kind == each.POSITIONAL_OR_KEYWORD else ""
                yield f"python Client.{name} {each.name}{position}"


def surface():
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, CERNA_HOME=folder):
        with tarfile.open(_STORED / "home.tar.xz") as archive:
            archive.extractall(folder, filter="data")
        with closing(Home().open()) as ledger:
            lines = {*_commands(), *_routes(ledger), *_client()}
        return sorted({*lines, *_printed_keys()})


if __name__ == "__main__":
    Path(sys.argv[1]).write_text("\n".join(surface()) + "\n", "utf-8")
