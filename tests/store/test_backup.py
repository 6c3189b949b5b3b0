import json
import shutil
import zipfile
from contextlib import closing

import pytest
from sqlalchemy import select

from cerna.ledger.home import Home
from cerna.ledger.revisions import NEWEST_REVISION
from cerna.ledger.store.backup import write_backup
from cerna.ledger.store.database import Database
from cerna.ledger.store.tables import entries, metadata
from tests.support.postgresql import on_both_databases
from tests.support.rows import chain, harvest, transport
from tests.support.world import refused
from tests.support.writers import disposal_of, new_harvest


def every_row(url):
    database = Database(url)
    with database.reading() as connection:
        rows = {name: sorted(map(tuple, connection.execute(select(table)))) for name, table in metadata.tables.items()}
    database.engine.dispose()
    return rows


@pytest.fixture
def lived(world, cerna):
    """A ledger with a published file, a private one, an erased one, a cosignature and a second key."""
    world.add([*chain(), harvest("Q", published="plot.txt", evidence="invoice.txt")])
    leg = world.add([transport("Q", driver="Xoana Inventada")])[0]
    cerna("log", "erasure", "--entry", leg, "--reason", "The driver asked", "--as", "all")
    cerna("witness", "--as", "verifier", "--key", world.verifier_key)
    cerna("rotate-key")
    return world


@pytest.fixture
def move_home(world, tmp_path, monkeypatch):
    """Points commands at a fresh home that has only the keys."""

    def move(url=""):
        home = shutil.copytree(world.home.path, tmp_path / "new", ignore=shutil.ignore_patterns("*.sqlite3*", "last-*"))
        monkeypatch.setenv("CERNA_HOME", str(home))
        monkeypatch.setenv("CERNA_DATABASE_URL", url)
        return Home()

    return move


@on_both_databases
@pytest.mark.parametrize("onto", ["sqlite", "postgresql"])
def test_a_restore_gives_the_same_bytes(lived, cerna, move_home, tmp_path, onto, request):
    file = tmp_path / "backup.zip"
    assert cerna.json("backup", "--out", file)["attachments"] == 2
    assert file.stat().st_mode & 0o777 == 0o600
    cerna("audit", file, "--key", lived.verifier_key)
    assert "already has a ledger" in cerna.refused("restore", file)
    home = move_home(request.getfixturevalue("postgresql").new_database() if onto == "postgresql" else "")
    (warning,) = cerna.json("restore", file)["warnings"]
    assert "does not know what the ledger last signed" in warning
    assert every_row(home.database_url) == every_row(lived.home.database_url)
    cerna("log", "disposal", "--as", "all", "--lot", "Q", "--volume-m3", 1, "--reason", "Sold")


@on_both_databases
def test_a_backup_holds_one_moment_while_appends_go_on(world, cerna, move_home, tmp_path):
    key, size = world.key("all"), world.size
    with world.ledger.read() as snapshot:
        write_backup(snapshot, tmp_path / "b.zip", lambda _: world.ledger.append([new_harvest(key, world.origin)]))
    move_home()
    assert (cerna.json("restore", tmp_path / "b.zip")["entries"], world.size) == (size, 2 * size)


def _changed(field, value):
    return lambda lines: [json.dumps(json.loads(lines[0]) | {field: value}).encode(), *lines[1:]]


DAMAGE = [
    ("entries.jsonl", lambda lines: [line.replace(b'"47.5"', b'"48.5"') for line in lines], "signature"),
    ("entries.jsonl", lambda lines: lines[:-1], "do not end at its last checkpoint"),
    ("checkpoints.jsonl", lambda lines: lines[:-1], "do not end at its last checkpoint"),
    ("checkpoints.jsonl", lambda lines: lines[1:], "does not hold all"),
    ("checkpoints.jsonl", _changed("size", 2), "do not match their checkpoint"),
    ("checkpoints.jsonl", _changed("note", "x"), "not a signed note"),
    ("checkpoint", lambda lines: lines[1:], "not the last"),
    ("cosignatures.jsonl", _changed("size", 1), "not its witness's"),
    ("attachments.jsonl", _changed("content", "AAAA"), "not one that the log names"),
    ("attachments.jsonl", lambda lines: lines[1:], "is missing"),
    ("attachments.jsonl", lambda lines: [b"{"], "Cannot read attachments.jsonl"),
    ("backup.json", _changed("v", NEWEST_REVISION + 1), "newer release"),
]


@on_both_databases
def test_a_damaged_backup_restores_nothing(lived, cerna, move_home, tmp_path, database, request):
    good, bad = tmp_path / "good.zip", tmp_path / "bad.zip"
    cerna("backup", "--out", good)
    home = move_home(request.getfixturevalue("postgresql").new_database() if database == "postgresql" else "")
    for name, damage, said in DAMAGE:
        with zipfile.ZipFile(good) as source, zipfile.ZipFile(bad, "w") as target:
            for member in source.namelist():
                lines = source.read(member).splitlines()
                target.writestr(member, b"".join(line + b"\n" for line in (damage(lines) if member == name else lines)))
        assert said in cerna.refused("restore", bad)
    bad.write_bytes(good.read_bytes()[:-100])
    assert "Cannot read" in cerna.refused("restore", bad)
    assert "an export is not a backup" in cerna.refused("restore", lived.export("export.zip"))
    assert {name for name, rows in every_row(home.database_url).items() if rows} == {"facts"}
    cerna("restore", good)


def test_a_restore_needs_the_ledgers_own_key(world, cerna, move_home, tmp_path):
    cerna("backup", "--out", tmp_path / "b.zip")
    home = move_home()
    home.keyring.ledger_file.unlink()
    assert "a backup holds no keys" in cerna.refused("restore", tmp_path / "b.zip")
    home.keyring.generate(home.keyring.ledger_file)
    assert "not this home's" in cerna.refused("restore", tmp_path / "b.zip")
    assert every_row(home.database_url)[entries.name] == []


@on_both_databases
def test_an_old_backup_cannot_sign_a_fork_until_the_loss_is_accepted(world, cerna, tmp_path, monkeypatch):
    world.add([harvest("P")])
    old, new, size = tmp_path / "old.zip", tmp_path / "new.zip", world.size
    cerna("backup", "--out", old)
    world.ledger.append([disposal_of(world, "P")])
    cerna("backup", "--out", new)
    monkeypatch.setenv("CERNA_DATABASE_URL", f"sqlite:///{tmp_path / 'newest.sqlite3'}")
    assert cerna.json("restore", new)["warnings"] == []
    assert "Nothing was changed" in cerna("accept-rollback")

    monkeypatch.setenv("CERNA_DATABASE_URL", f"sqlite:///{tmp_path / 'older.sqlite3'}")
    lost = f"has signed {size + 1} entries, and this database has only {size}"
    assert lost in cerna.run("restore", old).err
    disposal = ("log", "disposal", "--as", "all", "--lot", "P", "--volume-m3", 2, "--reason", "Sold")
    assert lost in cerna.refused(*disposal)
    assert "was left as it is" in cerna.refused("backup", "--out", new)
    cerna("show", "P")
    assert f"--entries {size}" in cerna.refused("accept-rollback")
    cerna("accept-rollback", "--entries", size)
    cerna(*disposal)
    cerna("export", "--out", tmp_path / "forked")
    evidence = ("--key", world.verifier_key, "--since", world.home.path / "last-checkpoint.abandoned-1")
    assert "fork" in cerna.refused("audit", tmp_path / "forked", *evidence)
    with refused("rolled_back"):  # the first database is as long as the new history, but is not it
        world.ledger.append([disposal_of(world, "P")])


@pytest.mark.parametrize("database", ["sqlite"])
def test_a_copied_back_file_is_noticed(world, cerna, tmp_path):
    file = world.home.path / "ledger.sqlite3"
    world.ledger.close()
    shutil.copy(file, tmp_path / "copy")
    world.add([harvest("P")])
    world.ledger.close()
    shutil.copy(tmp_path / "copy", file)
    with closing(world.home.open()) as ledger, refused("rolled_back"):
        ledger.append([new_harvest(world.key("all"), world.origin)])
    world.ledger.close()
    file.unlink()
    assert "a new ledger needs a new home" in cerna.refused("init", "--origin", world.origin)


def test_a_damaged_mark_is_not_ignored(world, cerna):
    (world.home.path / "last-checkpoint").write_bytes(bytes(200))
    with refused("rolled_back"):
        world.add([harvest("P")])
    cerna("accept-rollback", "--entries", world.size)
    world.add([harvest("P")])
