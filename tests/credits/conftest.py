import pytest

from cerna.ledger.home import Home
from tests.support.credits import Market


@pytest.fixture
def market(tmp_path):
    made = Market(Home(tmp_path / "home"))
    yield made
    made.ledger.close()
