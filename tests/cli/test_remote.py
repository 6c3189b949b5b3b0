import pytest
from msgspec import structs

from cerna.ledger.drafting.planner import Planner
from tests.support.paths import EXAMPLES, expected
from tests.trade.made_files import hpr, stem, write


def test_a_party_works_from_its_own_machine(cerna, world, server, tmp_path, monkeypatch):

    def at(home):
        monkeypatch.setenv("CERNA_HOME", str(tmp_path / home))

    at("laptop")
    public_key = cerna("party", "new-key").strip()
    assert "no current key" in cerna.refused("--server", server, "import", EXAMPLES / "glulam.csv", "--as", "Serra")
    at("home")
    roles = ("--role", "forester", "--role", "mill", "--role", "installer", "--role", "promoter")
    cerna("party", "add", "Serra", *roles, "--public-key", public_key, "--server", server)
    at("laptop")
    monkeypatch.setenv("CERNA_SERVER", server)
    for imported in (17, 0):
        assert cerna.json("import", EXAMPLES / "glulam.csv", "--as", "Serra")["imported"] == imported
    assert cerna.json("credits", "PAVILLÓN").items() >= expected("glulam")["projects"][0].items()
    assert cerna.json("show", "GL-24") == world.batch("GL-24")
    assert server in cerna("label", "GL-24", "--out", tmp_path / "label.svg")
    cerna("log", "correction", "--as", "Serra", "--entry", "010", "--fuel-l", 1500, "--reason", "Typo")
    assert "verifier" in cerna.refused("export", "--out", tmp_path / "copy")
    assert not (tmp_path / "laptop" / "ledger.sqlite3").exists()
    at("home")
    world.accredit()
    cerna("export", "--out", tmp_path / "copy", "--as", "verifier")
    assert cerna.json("audit", tmp_path / "copy", "--key", cerna("key").strip())["size"] == world.size


@pytest.mark.parametrize("change", [{"fuel_l": "1"}, {"other_scheme": True}])
def test_a_servers_altered_draft_is_not_signed(cerna, world, server, monkeypatch, change):
    honest = Planner.plan

    def altered(*arguments):
        plan = honest(*arguments)
        plan.drafts[0] = structs.replace(plan.drafts[0], data=plan.drafts[0].data | change)
        return plan

    monkeypatch.setattr(Planner, "plan", altered)
    assert "nothing was signed" in cerna.refused(
        "import", EXAMPLES / "one-batch.csv", "--as", "all", "--server", server
    )


def test_a_harvest_of_two_species_is_logged_through_a_server(cerna, server, tmp_path):
    report = write(tmp_path, "site.hpr", hpr(stem(1, 10, group=2), stem(2, 20)))
    cells = ("--lot", "L", "--machine-files", report, "--fuel-l", 300, "--lubricant-kg", 30)
    logged = cerna.json("log", "harvest", "--as", "all", *cells, "--server", server)
    assert [event["lot"] for event in logged["events"]] == ["L-Pinus-pinaster", "L-Pinus-radiata"]
