"""A release's public surface as flat lines: python -m tests.releases.surface OUT.txt freezes it.

A later release must still give every line.
"""

import inspect
import os
import sys
import tempfile
from contextlib import closing
from pathlib import Path
from unittest import mock

from typer.main import get_command

from cerna.api import client
from cerna.api.app import create_app
from cerna.cli.app import app
from cerna.cli.event_commands import event_commands
from cerna.ledger.discovery import load_modules
from cerna.ledger.drafting.rows import all_columns
from cerna.ledger.events.catalogue import event_types
from cerna.ledger.home import Home
from tests.releases.plain_commands import PlainCerna
from tests.releases.stored_folders import unpack
from tests.support.paths import EXAMPLES, ROOT

_STORED = ROOT / "tests" / "fixtures" / "format-1"
_STORED_2 = ROOT / "tests" / "fixtures" / "format-1-release-2"
_MILL = ("--as", "Serra de Exemplo")
_FIRST_COMMANDS = (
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
_SECOND_COMMANDS = (
    ("show", "PAQ-01"),
    ("search", "PAQ"),
    ("trace", "MONTE-SAMOS"),
    ("stock", *_MILL, "--on", "2026-02-28"),
    ("balance", *_MILL, "--from", "2026-01-01", "--to", "2026-02-28"),
    ("footprint", *_MILL, "--year", "2025"),
    ("notices", *_MILL),
    ("credits", "Escola do Souto"),
    ("credits", "Biblioteca do Regato"),
    ("checklist", "Vivendas da Carballeira"),
    ("report", "versions", "Escola do Souto"),
    ("account", "Conservas de Fantasía"),
    ("deca", "--as", "Transportes Ficticios", "--list"),
    ("party", "keys", "Transportes Ficticios"),
    ("party", "invite", "Transportes Ficticios", "--job", "loads"),
    ("party", "add", "Outra de Exemplo", "--role", "buyer"),
    ("rules",),
    ("methodology", "list"),
    ("witness", "--as", "Verificacións Simuladas"),
    (
        *("crate", "--length-mm=600", "--width-mm=400", "--end-height-mm=150", "--side-height-mm=120"),
        *("--post-height-mm=170", "--bottom=plywood", "--ends=plywood", "--sides=plywood", "--distance-km=100"),
    ),
    ("audit", _STORED_2 / "bundle.zip", "--key", _STORED_2 / "first.vkey"),
    ("audit", _STORED_2 / "export", "--key", _STORED_2 / "first.vkey"),
)
# The commands whose JSON keys are frozen, by the stored home that they are run in.
_JSON_COMMANDS = {_STORED: _FIRST_COMMANDS, _STORED_2: _SECOND_COMMANDS}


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


def _printed_keys(commands):
    for arguments in commands:
        name = " ".join(getattr(each, "name", each) for each in arguments)
        yield from _value_keys(PlainCerna().json(*arguments), f"key cerna {name} ")


def _client():
    yield from (f"python {name}" for name in client.__all__)
    for name, member in inspect.getmembers(client.Client, inspect.isfunction):
        if name == "__init__" or not name.startswith("_"):
            parameters = inspect.signature(member).parameters.values()
            for place, each in enumerate(parameters):
                position = f" at {place}" if each.kind == each.POSITIONAL_OR_KEYWORD else ""
                yield f"python Client.{name} {each.name}{position}"


def surface():
    lines = {*_commands(), *_client()}
    for stored, commands in _JSON_COMMANDS.items():
        with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, CERNA_HOME=folder):
            unpack(stored / "home.tar.xz", folder)
            with closing(Home().open()) as ledger:
                lines.update(_routes(ledger))
            lines.update(_printed_keys(commands))
    return sorted(lines)


if __name__ == "__main__":
    Path(sys.argv[1]).write_text("\n".join(surface()) + "\n", "utf-8")
