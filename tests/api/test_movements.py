"""An account's history."""

from cerna.api.routes.desk import list_movements
from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.home import Home
from cerna.ledger.views.access import Reader
from cerna.ledger.views.search import find_party
from tests.support.credits import Market


def test_a_lapse_shows_each_holder_only_its_own_credits(tmp_path):
    market = Market(Home(tmp_path / "home"))
    market.credited()
    market.sell(500)
    market.today = "2060-09-23"
    market.do(REGISTRY, "lapse")

    def history(name):
        with market.ledger.read() as snapshot:
            party = find_party(snapshot.state, name)
        return [
            (each["type"], each["credits"]) for each in list_movements(market.ledger, Reader(party), party.key)["items"]
        ]

    assert history("all") == [("issue", 567), ("transfer", 500), ("lapse", 67)]
    assert history("buyer") == [("transfer", 500), ("lapse", 500)]
    assert history("verifier") == history(REGISTRY) == []
    market.ledger.close()
