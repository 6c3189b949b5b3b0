import inspect
import re

import pytest

from cerna.api import client
from cerna.ledger.carbon.findings import MESSAGES, READINGS
from tests.manual.write import PAGES, REFERENCE


@pytest.mark.parametrize("name", PAGES)
def test_a_generated_page_is_up_to_date(name):
    assert (REFERENCE / name).read_text("utf-8") == PAGES[name](), "Run `make docs`."


def test_the_api_page_names_the_whole_public_surface():
    page = (REFERENCE / "api.md").read_text("utf-8")
    members = [name for name, _ in inspect.getmembers(client.Client) if not name.startswith("_")]
    assert [name for name in (*client.__all__, *members) if not re.search(rf"`{name}\b", page)] == []


def test_the_log_format_says_how_each_finding_is_fingerprinted():
    page = (REFERENCE / "log-format.md").read_text("utf-8")
    assert [code for code in (*MESSAGES, *READINGS) if f"`{code}`" not in page] == []
