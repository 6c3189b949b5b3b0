import pytest

from cerna.ledger.audit.bundle import audit_bundle
from cerna.ledger.exports.bundle import write_bundle
from cerna.ledger.exports.scope import Scope
from cerna.ledger.home import Home
from cerna.ledger.views.access import OPERATOR
from cerna.ledger.views.search import find_project
from tests.support.credits import Market


@pytest.fixture
def market(tmp_path):
    made = Market(Home(tmp_path / "home"))
    yield made
    made.ledger.close()


@pytest.fixture
def bundled(market, tmp_path):
    """Gives the figures that an audit of the project's evidence bundle works out."""

    def audit(name="ESCOLA"):
        path = tmp_path / f"{market.size}.zip"
        with market.ledger.read() as snapshot, path.open("wb") as file:
            project = find_project(snapshot.state, name, None)
            write_bundle(Scope(market.ledger, snapshot, "http://127.0.0.1", OPERATOR, project=project), file)
        report = audit_bundle(path, market.verifier_key)
        assert report.ok, report.failure
        return report.figures

    return audit
