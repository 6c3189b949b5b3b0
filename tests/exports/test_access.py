import httpx
import pytest

from cerna.api.client import Client
from cerna.ledger.exports.formats import names_for
from tests.support.rows import chain
from tests.support.world import refused


def test_only_a_batchs_exports_are_public(world, server, tmp_path):
    world.add(chain())
    batch, project = f"/batches/{world.batch('P')['code']}", f"/projects/{world.project()['code']}"
    for under, cover, status in ((batch, "batch", 200), (project, "project", 401), ("", "ledger", 401)):
        for name in names_for(cover):
            assert httpx.get(f"{server}/api/v1{under}/exports/{name}").status_code == status, name
    assert httpx.get(f"{server}/api/v1{batch}/exports/credits.csv").status_code == 404
    with Client(server, world.key("buyer")) as buyer:
        for route in ("/exports/epcis.jsonld", *(f"{project}/exports/{name}" for name in names_for("project"))):
            with refused("forbidden"):
                buyer.download(route, tmp_path / "refused")
    assert not (tmp_path / "refused").exists()


@pytest.mark.parametrize(
    "options",
    [
        ("passport", "out.jwt", "--lot", "P", "--as", "all"),
        ("plots", "out.geojson", "--project", "ESCOLA", "--as", "all"),
        ("events", "out.csv", "--as", "verifier", "--language", "gl"),
    ],
)
def test_a_server_gives_the_same_file(world, server, exported, monkeypatch, options):
    world.add(chain())
    monkeypatch.setenv("CERNA_BASE_URL", server)
    here = exported(*options).read_bytes()
    assert exported(*options, "--server", server).read_bytes() == here


@pytest.mark.parametrize(
    ("options", "hint"),
    [
        (("--format", "passport", "--out", "p.jwt"), "passport goes with --lot"),
        (("--format", "stock", "--out", "stock.txt"), ".csv or .xlsx"),
        (("--format", "bundle", "--lot", "P", "--out", "bundle"), ".zip"),
        (("--format", "epcis", "--out", "."), "is a folder"),
        (("--lot", "P", "--out", "log"), "use bundle"),
        (("--format", "epcis", "--lot", "P", "--project", "E", "--out", "e.json"), "not both"),
    ],
)
def test_wrong_usage_says_what_would_work(cerna, options, hint):
    result = cerna.run("export", *options)
    assert result.status == 2
    assert hint in result.err
