"""What a release stored must open, whole, in every later one. Never make these fixtures again: add a folder instead.

Each holds the demo, examples/glulam.csv, and other kinds of event, with the figures that its release reported. Its keys
were made for it and guard nothing.
"""

import json
import tarfile

import pytest

from tests.support.paths import EXAMPLES, ROOT, expected
from tests.support.postgresql import on_both_databases

pytestmark = pytest.mark.parametrize(
    "stored", sorted((ROOT / "tests" / "fixtures").glob("format-*")), ids=lambda path: path.name
)


def assert_audits(cerna, stored, export, *options):
    report = cerna.json("audit", export, "--key", stored / "first.vkey", *options)
    figures = json.loads((stored / "figures.json").read_bytes())
    assert report["size"] >= figures["size"]
    assert report["projects"] == figures["projects"]
    assert report["projects"][-2:] == expected("glulam")["projects"]
    assert report["registry"].items() >= figures["registry"].items()


def unpack_home(stored, tmp_path):
    with tarfile.open(stored / "home.tar.xz") as archive:
        archive.extractall(tmp_path / "home", filter="data")
    return tmp_path / "home"


def test_the_export_and_the_bundle_audit(cerna, stored):
    assert_audits(cerna, stored, stored / "export", "--witness", (stored / "witness.vkey").read_text().strip())
    assert cerna.json("audit", stored / "bundle.zip", "--key", stored / "first.vkey")["ok"]


def test_the_ledger_opens_knows_its_rows_and_grows(cerna, stored, tmp_path):
    unpack_home(stored, tmp_path)
    assert cerna.json("import", EXAMPLES / "glulam.csv", "--as", "Todo en Un de Exemplo")["imported"] == 0
    cerna("log", "disposal", "--as", "Serra de Exemplo", "--lot", "TÁBOA-31", "--volume-m3", 1, "--reason", "Sold")
    assert cerna.json("credits", "PAVILLÓN").items() >= expected("glulam")["projects"][0].items()
    cerna("export", "--out", tmp_path / "export")
    assert_audits(cerna, stored, tmp_path / "export", "--since", stored / "export" / "checkpoint")


@on_both_databases
def test_the_backup_restores_to_the_same_bytes(cerna, stored, tmp_path, monkeypatch, database_url):
    (unpack_home(stored, tmp_path) / "ledger.sqlite3").unlink()
    monkeypatch.setenv("CERNA_DATABASE_URL", database_url or "")
    cerna("restore", stored / "backup.zip")
    cerna("export", "--out", tmp_path / "export")
    for name in ("checkpoint", "entries.jsonl"):
        assert (tmp_path / "export" / name).read_bytes() == (stored / "export" / name).read_bytes()
