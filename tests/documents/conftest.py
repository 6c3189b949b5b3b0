from types import SimpleNamespace

import pytest

from cerna.ledger.home import Home
from tests.support.credits import Market
from tests.support.pdfs import Pdf


@pytest.fixture
def world(tmp_path, database_url, monkeypatch):
    made = Market(Home(tmp_path / "home", database_url))
    monkeypatch.setattr("cerna.api.client.time", SimpleNamespace(time=lambda: made.ledger.clock().timestamp()))
    yield made
    made.ledger.close()


@pytest.fixture
def report(cerna, tmp_path):
    """Runs `cerna report …` and opens what it wrote."""

    def run(kind, subject, *options):
        cerna("report", kind, subject, "--out", tmp_path / f"{kind}.pdf", *options)
        return Pdf(tmp_path / f"{kind}.pdf")

    return run
