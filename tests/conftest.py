# ruff: noqa: E402
import os
from functools import partial

import httpx
import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("tests.support")  # before the imports, so that a helper's failed assert shows its values

from cerna.ledger.home import Home
from tests.support.commands import Cerna
from tests.support.postgresql import own_cluster
from tests.support.server import serving
from tests.support.world import World

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """Closes a test's pages before any fixture ends, or a page still syncing logs its server's stop as an error."""
    try:
        return (yield)
    finally:
        browser = item.funcargs.get("chromium")
        for context in browser.contexts if browser else ():
            context.close()


@pytest.fixture(autouse=True)
def patient_requests(monkeypatch):
    """On a busy machine, a new server's first answer can take longer than the 5 seconds that httpx waits."""
    for name in ("get", "head", "post", "request"):
        monkeypatch.setattr(httpx, name, partial(getattr(httpx, name), timeout=120))


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    """No test may touch a real ledger."""
    monkeypatch.setenv("CERNA_HOME", str(tmp_path / "home"))
    for name in ("CERNA_DATABASE_URL", "CERNA_REPLICA_URL", "CERNA_BASE_URL", "CERNA_SERVER"):
        monkeypatch.setenv(name, "")


@pytest.fixture
def cerna(capsys):
    return Cerna(capsys)


@pytest.fixture(scope="session")
def postgresql():
    with own_cluster() as cluster:
        yield cluster


@pytest.fixture
def database():
    """Which database `world` is on. Tests that take `on_both_databases` run on each."""
    return os.environ.get("CERNA_TEST_DATABASE", "sqlite")


@pytest.fixture
def database_url(request, database, own_home, monkeypatch):
    url = request.getfixturevalue("postgresql").new_database() if database == "postgresql" else None
    monkeypatch.setenv("CERNA_DATABASE_URL", url or "")
    return url


@pytest.fixture
def world(tmp_path, database_url):
    """A ledger in $CERNA_HOME with one party for each role, and `all`, which has every timber role."""
    made = World(Home(tmp_path / "home", database_url))
    yield made
    made.ledger.close()


@pytest.fixture
def server(world):
    with serving(world.ledger) as url:
        yield url
