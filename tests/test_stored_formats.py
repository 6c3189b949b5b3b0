"""What a release stored must open, whole, in every later one. Never make these fixtures again: add a folder instead.

Each holds the demo, examples/glulam.csv, and other kinds of event, with the figures that its release reported. Its keys
were made for it and guard nothing. `tests/releases/store_everything.py` makes the next one.
"""

import datetime
import json
import zipfile
from contextlib import closing
from hashlib import sha256
from urllib.parse import parse_qs, urlsplit

import pytest
from fastapi.testclient import TestClient

from cerna.api.app import create_app
from cerna.ledger.demo.cast import FORESTER
from cerna.ledger.home import Home
from tests.releases.home_facts import MAPPING_NAME, PASSPHRASE, WEIGHBRIDGE_EXPORT, home_facts
from tests.releases.observation import as_frozen
from tests.releases.stored_folders import for_each_release_with, unpack
from tests.support.paths import EXAMPLES, expected
from tests.support.postgresql import on_both_databases
from tests.support.trips import BASE_URL


def frozen(stored, name):
    return json.loads((stored / name).read_bytes())


def assert_audits(cerna, stored, export, *options):
    report = cerna.json("audit", export, "--key", stored / "first.vkey", *options)
    figures = frozen(stored, "figures.json")
    assert report["size"] >= figures["size"]
    assert report["projects"] == figures["projects"]
    assert report["projects"][-2:] == expected("glulam")["projects"]
    assert report["registry"].items() >= figures["registry"].items()


def unpack_home(stored, tmp_path):
    return unpack(stored / "home.tar.xz", tmp_path / "home")


@pytest.fixture(params=["home", "backup"])
def opened(request, cerna, stored, tmp_path):
    """The ledger is in $CERNA_HOME: as the release left it, or restored from its backup."""
    home = unpack_home(stored, tmp_path)
    if request.param == "backup":
        (home / "ledger.sqlite3").unlink()
        cerna("restore", stored / "backup.zip")


@for_each_release_with("export")
def test_the_export_and_the_bundle_audit(cerna, stored):
    assert_audits(cerna, stored, stored / "export", "--witness", (stored / "witness.vkey").read_text().strip())
    assert cerna.json("audit", stored / "bundle.zip", "--key", stored / "first.vkey")["ok"]


@for_each_release_with("home.tar.xz")
def test_the_ledger_opens_knows_its_rows_and_grows(cerna, stored, tmp_path):
    unpack_home(stored, tmp_path)
    assert cerna.json("import", EXAMPLES / "glulam.csv", "--as", "Todo en Un de Exemplo")["imported"] == 0
    cerna("log", "disposal", "--as", "Serra de Exemplo", "--lot", "TÁBOA-31", "--volume-m3", 1, "--reason", "Sold")
    assert cerna.json("credits", "PAVILLÓN").items() >= expected("glulam")["projects"][0].items()
    cerna("export", "--out", tmp_path / "export")
    assert_audits(cerna, stored, tmp_path / "export", "--since", stored / "export" / "checkpoint")


@for_each_release_with("backup.zip")
@on_both_databases
def test_the_backup_restores_to_the_same_bytes(cerna, stored, tmp_path, monkeypatch, database_url):
    (unpack_home(stored, tmp_path) / "ledger.sqlite3").unlink()
    monkeypatch.setenv("CERNA_DATABASE_URL", database_url or "")
    cerna("restore", stored / "backup.zip")
    cerna("export", "--out", tmp_path / "export")
    for name in ("checkpoint", "entries.jsonl"):
        assert (tmp_path / "export" / name).read_bytes() == (stored / "export" / name).read_bytes()


@for_each_release_with("facts.json")
@pytest.mark.usefixtures("opened")
def test_its_keys_trips_lots_and_credits_are_all_there(cerna, stored, tmp_path):
    then = frozen(stored, "facts.json")["home"]
    assert as_frozen(home_facts(cerna, tmp_path), then) == then


@for_each_release_with("facts.json")
@pytest.mark.usefixtures("opened")
def test_a_printed_label_and_a_printed_deca_still_open(stored):
    facts = frozen(stored, "facts.json")
    (trip,) = facts["home"]["trips"]
    label = urlsplit(facts["label_url"])
    lot_path = f"/api/v1/batches/{label.path.rpartition('/')[2]}"
    day_of_trip = datetime.datetime.fromisoformat(trip["modified_at"])
    with closing(Home().open(lambda: day_of_trip)) as ledger, TestClient(create_app(ledger, BASE_URL)) as http:
        assert http.get(facts["label_url"]).status_code == 200
        assert http.get(lot_path).json()["left_m3"] is None
        assert http.get(lot_path, params=parse_qs(label.query)).json()["left_m3"] == facts["home"]["lots"][0]["left_m3"]
        for address in (trip["url"], trip["archive_url"]):
            assert sha256(http.get(address).content).hexdigest() in facts["home"]["trip_documents"]


@for_each_release_with("outside-witness.vkey")
@pytest.mark.usefixtures("opened")
def test_an_outside_witness_still_vouches_for_it(cerna, stored, tmp_path):
    witness = (stored / "outside-witness.vkey").read_text().strip()
    cerna("export", "--out", tmp_path / "export", "--witness", witness)
    for export in (stored / "export", tmp_path / "export"):
        assert_audits(cerna, stored, export, "--witness", witness)


@for_each_release_with("facts.json")
def test_a_saved_mapping_reads_the_same_export(cerna, stored, tmp_path):
    unpack_home(stored, tmp_path)
    (tmp_path / "pesadas.csv").write_text(WEIGHBRIDGE_EXPORT, "cp1252")
    cerna("import", tmp_path / "pesadas.csv", "--as", FORESTER, "--mapping", MAPPING_NAME)
    leg = cerna.json("show", "T-0041")["events"][-1]["data"]
    assert (leg["ref"], leg["mass_t"], leg["distance_km"]) == ("0041", "24.66", "32.5")


@for_each_release_with("locked-keys.tar.xz")
def test_keys_under_a_passphrase_open_with_it(stored, tmp_path, monkeypatch):
    plain = Home(unpack_home(stored, tmp_path)).keyring
    public_keys = [plain.load(plain.ledger_file).public, *sorted(key.public for key in plain.party_keys())]
    locked = unpack(stored / "locked-keys.tar.xz", tmp_path / "locked")
    assert b"ENCRYPTED" in (locked / "ledger.key").read_bytes()
    monkeypatch.setenv("CERNA_PASSPHRASE", PASSPHRASE)
    keyring = Home(locked).keyring
    assert [
        keyring.load(keyring.ledger_file).public,
        *sorted(key.public for key in keyring.party_keys()),
    ] == public_keys


@for_each_release_with("facts.json")
def test_a_bundle_with_withheld_entries_gives_the_same_figures_and_a_caution(cerna, stored):
    with zipfile.ZipFile(stored / "bundle.zip") as bundle:
        manifest = json.loads(bundle.read("bundle.json"))
    assert manifest["v"] >= 2
    report = cerna.json("audit", stored / "bundle.zip", "--key", stored / "first.vkey")
    then = frozen(stored, "figures.json")["bundle"]
    assert as_frozen(report["figures"], then) == then
    assert any(str(manifest["stand_ins"][0]["index"]) in caution for caution in report["cautions"])


@for_each_release_with("audit-state.tar.xz")
def test_an_auditors_state_resumes_or_asks_for_the_whole_log_and_still_sees_a_fork(cerna, stored, tmp_path):
    state = ("--state", unpack(stored / "audit-state.tar.xz", tmp_path / "state"))

    def audit(export):
        return json.loads(cerna.run("audit", export, "--key", stored / "first.vkey", *state, "--json").out)

    assert audit(stored / "fork.zip")["failure"]["kind"] == "fork"
    partial = audit(stored / "partial.zip")
    if partial["ok"]:
        assert partial["projects"] == frozen(stored, "figures.json")["projects"]
    else:
        assert partial["failure"]["kind"] == "missing"
    assert_audits(cerna, stored, stored / "export", *state)
