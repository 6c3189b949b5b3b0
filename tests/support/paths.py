import json
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "tests" / "examples"
PUBLIC_DATA = ROOT.parent / "shared" / "data"


def public_data(name):
    """Other people's files are read where they lie, and are not part of this project."""
    path = PUBLIC_DATA / name
    if not path.exists():
        pytest.skip(f"needs the third-party test data in ../shared/data/{name}")
    return path


def expected(example):
    return json.loads((EXAMPLES / f"{example}.expected.json").read_text("utf-8"))
