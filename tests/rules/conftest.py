import pytest

from cerna.ledger.home import Home
from tests.support.credits import Market


@pytest.fixture
def market(tmp_path, database_url):
    made = Market(Home(tmp_path / "home", database_url))
    yield made
    made.ledger.close()


@pytest.fixture
def old_market(tmp_path, database_url):
    """A ledger that is still on revision 1."""
    made = Market(Home(tmp_path / "home", database_url), revision=1)
    yield made
    made.ledger.close()
