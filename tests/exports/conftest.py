import json

import jsonschema_rs
import pytest

from tests.support.paths import public_data


@pytest.fixture
def exported(cerna, tmp_path):
    """Runs `cerna export` and returns the file."""

    def run(format_name, file_name, *options):
        cerna("export", "--format", format_name, "--out", tmp_path / file_name, *options)
        return tmp_path / file_name

    return run


@pytest.fixture
def conforms():
    """Checks a document against an official schema, formats included, and returns it."""

    def check(document, schema_name):
        schema = json.loads(public_data(schema_name).read_bytes())
        jsonschema_rs.validator_for(schema, validate_formats=True).validate(document)
        return document

    return check
