"""The commands as a user runs them."""

import json
import os
import subprocess
import sys
import sysconfig

import pytest

from tests.support.paths import EXAMPLES, ROOT, expected

ALL_ROLES = [word for role in ("forester", "haulier", "mill", "installer", "promoter") for word in ("--role", role)]


@pytest.mark.parametrize("example", ["one-batch", "glulam"])
def test_an_example_gives_its_figures_by_every_path(cerna, tmp_path, example):
    sheet, figures = EXAMPLES / f"{example}.csv", expected(example)
    assert cerna.json("calc", sheet) == figures
    cerna("init")
    cerna("party", "add", "Serra de Exemplo", *ALL_ROLES)
    cerna("import", sheet, "--as", "Serra de Exemplo")
    for project in figures["projects"]:
        shown = cerna.json("credits", project["project"])
        assert shown.items() >= project.items()
        assert shown["issued"] == 0
        assert shown["blockers"]
    cerna("rebuild")
    for out in (tmp_path / "export", tmp_path / "export.zip"):
        cerna("export", "--out", out)
        assert cerna.json("audit", out, "--key", cerna("key").strip())["projects"] == figures["projects"]


def test_a_failed_audit_exits_with_1(cerna, world):
    file = world.export() / "entries.jsonl"
    file.write_bytes(file.read_bytes().replace(b'"buyer"', b'"miller"'))
    result = cerna.run("audit", file.parent, "--key", world.verifier_key, "--json")
    assert (result.status, json.loads(result.out)["failure"]["entry"]) == (1, 8)
    assert "edited, line 9" in result.err


@pytest.mark.parametrize(
    "arguments",
    [
        ("calc",),
        ("log", "felling"),
        ("log", "harvest", "--colour", "red"),
        ("audit", ".", "--key", "x"),
        ("label", "P", "--out", "p.gif"),
    ],
)
def test_wrong_usage_exits_with_2(cerna, arguments):
    assert cerna.run(*arguments).status == 2


def test_a_home_is_never_overwritten(cerna):
    assert "cerna init" in cerna.refused("key")
    cerna("init")
    key = cerna("key")
    assert "already has a ledger" in cerna.refused("init")
    assert "already has a ledger" in cerna.refused("demo", "--no-serve")
    assert cerna("key") == key


def test_single_events_and_their_explanation(cerna, world):
    amounts = ("--volume-m3", 100, "--fuel-l", 1000, "--lubricant_kg", 100)
    logged = cerna.json("log", "harvest", "--as", "forester", "--lot", "[b]P", "--species", "Pinus pinaster", *amounts)
    cerna(
        "log", "transport", "--as", "forester", "--lot", "L1", "--from", "[b]P:25", "--distance-km", 40, "--to", "mill"
    )
    cerna("log", "correction", "--as", "forester", "--entry", logged["index"], "--fuel-l", 900, "--reason", "Typo")
    shown = cerna("show", "l1", "--explain")
    assert "A1 = (900 L × 3.18 + 100 kg × 2.8) / 100 m³ × 0.81 green-to-dry = 25.450  [III.2.1]" in shown
    assert "from [b]P:25" in shown
    assert [each["lots"] for each in cerna.json("notices", "--as", "mill")] == [["L1"]]
    assert [each["lot"] for each in cerna.json("stock", "--as", "mill")] == ["L1"]


def test_the_demo_runs_from_a_wheel_and_can_be_run_again(tmp_path):
    source, target = tmp_path / "source", tmp_path / "site"
    source.mkdir()
    for name in ("pyproject.toml", "README.md", "ledger", "api", "cli"):
        (source / name).symlink_to(ROOT / name)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation", "--no-index"]
    subprocess.run([*pip, "--target", target, source], check=True)
    # -S leaves out the editable install, so that only the wheel's files can be found.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(target), sysconfig.get_path("purelib")])}
    command = [sys.executable, "-S", "-c", "from cerna.cli.main import main; main()", "demo", "--no-serve"]
    for _ in range(2):
        done = subprocess.run(command, cwd=target, env=environment, capture_output=True, text=True)
        assert "Audit passed" in done.stdout, done.stderr
    assert list((tmp_path / "home" / "labels").glob("*.png"))
