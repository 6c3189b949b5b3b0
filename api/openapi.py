"""Describes request bodies in OpenAPI. Each event's schema comes from its type."""

from inspect import getdoc
from typing import Any

import msgspec
from fastapi import FastAPI

from cerna.api.errors import ProblemDocument
from cerna.ledger.events.catalogue import event_types
from cerna.ledger.events.model import Event, struct_schema
from cerna.ledger.log.statement import FORMAT_VERSION

_REFERENCE = "#/components/schemas/{name}"
_BODIES: dict[type[msgspec.Struct], None] = {}  # those that routes refer to, in order


def json_content(struct: type[msgspec.Struct]) -> dict[str, Any]:
    _BODIES[struct] = None
    return {"content": {"application/json": {"schema": {"$ref": _REFERENCE.format(name=struct.__name__)}}}}


def json_body(struct: type[msgspec.Struct]) -> dict[str, Any]:
    """A route's `openapi_extra`, for a body that is read with msgspec."""
    return {"requestBody": {"required": True, **json_content(struct)}}


def _statement_schema(event: type[Event]) -> dict[str, Any]:
    properties = {
        "v": {"const": FORMAT_VERSION},
        "id": {"type": "string", "pattern": "^[0-9a-f]{32}$", "description": "Made by the client; a retry reuses it"},
        "origin": {"type": "string", "description": "The ledger's origin"},
        "type": {"const": event.TYPE},
        "key": {"type": "string", "description": "The author's public key, in base64"},
        "date": {"type": "string", "format": "date"},
        "data": struct_schema(event),
    }
    closed = {"type": "object", "required": list(properties), "additionalProperties": False}
    return {"description": getdoc(event), "properties": properties, **closed}


def add_statement_schemas(app: FastAPI) -> None:
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        document = generate()
        bodies = [*_BODIES, ProblemDocument]
        schemas = msgspec.json.schema_components(bodies, ref_template=_REFERENCE)[1]
        statements = {f"{event.__name__}Statement": _statement_schema(event) for event in event_types().values()}
        for name in ("Submission", "SignedStatement"):
            schemas[name]["properties"]["statement"] = {
                "oneOf": [{"$ref": _REFERENCE.format(name=statement)} for statement in statements]
            }
        document.setdefault("components", {}).setdefault("schemas", {}).update(schemas | statements)
        return document

    app.openapi = openapi  # type: ignore[method-assign]
