import io
import json
import os
import subprocess
import sys
import tarfile

import pytest
from msgspec.structs import replace

from cerna.ledger.audit.bundle import audit_bundle
from cerna.ledger.audit.verify import audit
from cerna.ledger.carbon.formulas import legs
from cerna.ledger.carbon.timber import DELIVERED
from cerna.ledger.carbon.working import FORMULAS, Working
from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.events.types.timber import Delivery
from cerna.ledger.problems import refusal
from cerna.ledger.revisions import NEWEST_REVISION
from tests.support.factor_sets import adopt, upgrade
from tests.support.forgery import entries_of, resealed
from tests.support.paths import ROOT
from tests.support.rows import chain, harvest
from tests.support.world import refused

FIRST_RELEASE = "4486bfd"


@pytest.fixture
def stricter_deliveries(monkeypatch):
    """A made-up rule of revision 2: it refuses a delivery over 90 km, and takes no account of an earlier one."""

    def delivery(working, event, timber, volume_m3):
        after = legs.delivery(working, event, timber, volume_m3)
        if working.revision == 1 or event.distance_km <= 90:
            return after
        working.refuse(refusal("too_far", "Too far.", "Go nearer.", "distance_km"))
        return replace(after, traits=after.traits - {DELIVERED})

    monkeypatch.setitem(FORMULAS, Delivery, delivery)


def test_a_new_ledger_starts_on_the_newest_rules(cerna):
    cerna("init")
    assert cerna.json("rules").items() >= {"revision": NEWEST_REVISION, "changes": []}.items()
    assert "no newer revision" in cerna("rules", "upgrade", "--as", "Registry")


def test_an_upgrade_shows_its_effect_and_changes_no_credit(cerna, old_market, stricter_deliveries):
    old_market.add(chain())
    old_market.make_eligible()
    old_market.verify()
    rules = cerna.json("rules")
    assert rules["revision"] == 1 and "methodology_versions" in [each["name"] for each in rules["changes"]]
    assert "31 → 0" in cerna("rules", "upgrade", "--as", REGISTRY, "--dry-run")
    assert "Only a registry" in cerna.refused("rules", "upgrade", "--as", "all")
    assert cerna.json("rules")["revision"] == 1

    done = cerna.json("rules", "upgrade", "--as", REGISTRY)
    (effect,) = done["projects"]
    assert (done["revision"], effect["before"]["credits"], effect["after"]["credits"]) == (2, 31, 0)
    project = old_market.project()
    assert (project["issued"], project["owed"], project["verifications"][0]["figures"]["credits"]) == (31, 0, 31)
    assert [each["kind"] for each in cerna.json("notices", "--as", "buyer")] == ["rules"]
    with refused("already_upgraded"):
        upgrade(old_market, "2025-09-21")


def test_what_new_rules_lower_is_settled_at_the_next_verification_and_never_by_the_pool(
    old_market, stricter_deliveries
):
    market = old_market
    market.credited(project="CASA", promoter="all")
    market.sell(567, "CASA")
    installed = market.add(chain())[-1]
    market.make_eligible()
    market.verify()
    market.sell(31)
    upgrade(market)
    market.today = "2025-09-23"  # credits sold on the day of a loss would count as unsold
    market.reverse(installed, 2)  # 2 m³ × 0.917 t leave 34.972 t, and 29 credits
    assert market.project()["owed"] == 2
    assert market.settle() == (0, 2, 29)
    assert market.audit().ok


def test_earlier_entries_keep_their_rules_under_a_later_correction(old_market, stricter_deliveries):
    felled, *_, delivered = old_market.add(chain(installation=None))
    old_market.add(chain()[-1:])
    upgrade(old_market)
    old_market.correct(felled, fuel_l=1200)
    with refused("too_far"):
        old_market.correct(delivered, distance_km=95)
    old_market.correct(delivered, distance_km=90)
    assert old_market.project()["credits"] == 31
    assert old_market.audit().ok


def test_statements_signed_before_an_upgrade_still_go_in(old_market):
    market = old_market
    market.add(chain(transport={"mass_t": None}))
    market.make_eligible()
    market.accredit()
    checklist, project = market.checklist(), market.project()
    seen = {"log_size": market.size, "net_t": project["net_t"], "credits": project["credits"]}
    answers = {
        "kind": "initial",
        "result": "conforming",
        "confirmed": ["all"],
        "acknowledged": checklist["fingerprint"],
    }
    felled = {"batch": "7" * 16, "lot": "Q", "volume_m3": "9", "species": "Pinus", "fuel_l": "90", "lubricant_kg": "9"}
    queued = [
        market.sign("forester", "harvest", "2025-09-20", felled),
        market.sign("verifier", "verification", "2025-09-22", {"project": project["code"], **seen, **answers}),
    ]
    upgrade(market)
    assert market.checklist()["fingerprint"] != checklist["fingerprint"]
    market.ledger.append(queued)
    assert market.project()["issued"] == project["credits"] > 0
    assert market.audit().ok


@pytest.mark.parametrize("upgraded", [False, True])
def test_rewording_a_finding_breaks_no_log(old_market, monkeypatch, upgraded):
    if upgraded:
        upgrade(old_market)
    old_market.add(chain(transport={"mass_t": None}))
    old_market.make_eligible()
    old_market.verify()
    note_default = Working.note_default

    def reworded(self, *arguments, unit=""):
        note_default(self, *arguments, unit=unit.replace("/", " per "))

    monkeypatch.setattr(Working, "note_default", reworded)
    assert old_market.audit().ok
    old_market.ledger.rebuild()
    assert "1.2 t per m³" in str(old_market.batch("P"))


def test_a_newer_feature_says_how_to_upgrade(old_market):
    with refused("needs_upgrade") as caught:
        adopt(old_market)
    assert "cerna rules upgrade" in str(caught.value)


def test_a_revision_that_this_release_lacks_is_no_broken_rule(old_market):
    with refused("unknown_version"):
        old_market.log(REGISTRY, "upgrade", "2025-09-22", revision=str(NEWEST_REVISION + 1))
    upgrade(old_market)
    *earlier, last = entries_of(old_market)
    for version, verdict in ((NEWEST_REVISION + 1, "unknown_version"), (1, "broken_chain")):
        report = audit(resealed(old_market, [*earlier, last | {"v": version}]), old_market.verifier_key)
        assert report.failure.kind == verdict


@pytest.fixture
def first_release(tmp_path):
    """Runs the first release's own command line, taken from this repository's history."""
    command = ["git", "-C", ROOT, "archive", FIRST_RELEASE, "ledger", "api", "cli"]
    archived = subprocess.run(command, capture_output=True, check=False)
    if archived.returncode:
        pytest.skip(f"needs a clone that has commit {FIRST_RELEASE}")
    with tarfile.open(fileobj=io.BytesIO(archived.stdout)) as archive:
        archive.extractall(tmp_path / "release" / "cerna", filter="data")

    def run(*arguments):
        program = [sys.executable, "-c", "from cerna.cli.main import main; main()", *map(str, arguments)]
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "release")}
        return subprocess.run(program, capture_output=True, text=True, env=environment, check=False)

    return run


def test_the_first_release_audits_until_the_upgrade_and_then_asks_for_a_newer_one(
    cerna, old_market, first_release, tmp_path
):
    key = ("--key", old_market.verifier_key, "--json")
    old_market.add(chain(transport={"mass_t": None}))
    old_market.make_eligible()
    old_market.verify()
    assert json.loads(first_release("audit", old_market.export("before"), *key).stdout)["ok"]
    upgrade(old_market)
    old_market.add([harvest("Q")])
    cerna("export", "--format", "bundle", "--lot", "Q", "--out", tmp_path / "bundle.zip")
    assert audit_bundle(tmp_path / "bundle.zip", old_market.verifier_key).ok
    for newer in (old_market.export("after"), tmp_path / "bundle.zip"):
        assert json.loads(first_release("audit", newer, *key).stdout)["failure"]["kind"] == "unknown_version"
    cerna("backup", "--out", tmp_path / "backup.zip")
    for arguments in (("stock",), ("restore", tmp_path / "backup.zip")):
        assert "Use a newer release" in first_release(*arguments).stderr
