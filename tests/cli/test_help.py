import re
import subprocess
import sys

import pytest

from cerna.ledger.events.catalogue import event_types


@pytest.fixture(autouse=True)
def narrow(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def listed(text):
    return re.findall(r"^  ([a-z][a-z_-]+)  ", text, re.MULTILINE)


def required(text):
    options = re.split(r"\n  (?=--)", text)[1:]
    return {each.split()[0][2:].replace("-", "_") for each in options if "Required." in each}


def test_a_newcomer_sees_the_first_steps_first(cerna):
    assert listed(cerna("--help"))[:5] == ["demo", "calc", "init", "party", "import"]


@pytest.mark.parametrize("group", [(), ("log",), ("party",), ("mapping",)])
def test_no_summary_is_cut_or_too_wide(cerna, group):
    lines = cerna(*group, "--help").splitlines()[1:]
    assert [line for line in lines if line.endswith("...") or len(line) > 80] == []


def test_every_type_of_event_is_listed_once(cerna):
    assert sorted(listed(cerna("log", "--help"))) == sorted(event_types().keys() - {"opening"})


def test_help_loads_nothing_heavy():
    script = "import sys\nfrom cerna.cli.main import main\ntry: main(['-h'])\nfinally: print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "typer" in loaded
    assert {"sqlalchemy", "fastapi", "shapely", "cryptography", "typst"}.isdisjoint(loaded)


def test_an_audit_loads_no_database_layer():
    script = "import sys, cerna.cli.auditing; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "cerna.ledger.audit.verify" in loaded
    assert "sqlalchemy" not in loaded


def test_an_option_is_shown_once_and_takes_either_spelling(cerna, world):
    assert "--volume_m3" not in cerna("log", "harvest", "--help")
    others = ("--species", "Pinus pinaster", "--fuel_l=9", "--lubricant-kg", 1)
    cerna("log", "harvest", "--as", "all", "--lot", "my_lot", "--volume_m3", 7, *others)
    assert world.batch("my_lot")["left_m3"] == "7.000"


@pytest.mark.parametrize("type_name", sorted(event_types().keys() - {"opening"}))
def test_what_a_bare_event_lacks_is_marked_required(cerna, world, type_name):
    text = cerna("log", type_name, "--help")
    lacking = re.findall(r"^(\w+): It is required", cerna.refused("log", type_name, "--as", "all"), re.MULTILINE)
    marked = {each.split()[0][2:].replace("-", "_") for each in re.split(r"\n  (?=--)", text) if "Required" in each}
    assert set(lacking) <= marked


@pytest.mark.parametrize(
    ("type_name", "columns"),
    [("regroup", {"lot", "from"}), ("evidence", {"entry", "evidence"}), ("erasure", {"reason"})],
)
def test_required_follows_a_types_own_checks(cerna, type_name, columns):
    assert required(cerna("log", type_name, "--help")) == columns


def test_placeholders_say_what_to_type(cerna):
    text = cerna("log", "correction", "--help")
    for option in ("--entry INTEGER", "--a4-biogenic NUMBER", "--mode CHOICE", "--lot LOT", "--plots FILE"):
        assert option in text


def test_a_correction_borrows_no_meaning_that_only_some_types_have(cerna):
    text = " ".join(cerna("log", "correction", "--help").split())
    assert "--volume-m3 NUMBER As in the event that is corrected, in m³." in text
    assert "--distance-km NUMBER Length of this leg, in km." in text
