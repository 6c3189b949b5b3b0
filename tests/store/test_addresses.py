"""Text that is special in a URL must mean itself in a home's path, and be kept in a client's."""

import pytest

from cerna.api.client import Client
from tests.support.rows import harvest


@pytest.mark.parametrize("name", ["Serra%20Nova", "50% piñeiro #2", "why?mode=ro", "a%2Fb"])
def test_a_home_may_have_any_name(cerna, tmp_path, monkeypatch, name):
    monkeypatch.setenv("CERNA_HOME", str(tmp_path / name))
    cerna("init")
    assert cerna.json("rebuild") == {"entries": 1}
    assert list(tmp_path.rglob("*.sqlite3")) == [tmp_path / name / "ledger.sqlite3"]


def test_a_query_in_the_clients_path_is_sent_and_signed(world, server):
    world.add([harvest(lot) for lot in "PQR"])
    with Client(server, world.key("all")) as client:
        assert len(client.get("/batches?limit=2")["items"]) == 2
        assert len(client.get("/batches?limit=2", limit=1)["items"]) == 1
        assert len(list(client.items("/batches?limit=1"))) == 3
        assert client.get("/proofs/consistency?old_size=1", size=2)["size"] == 2
