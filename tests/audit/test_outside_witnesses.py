"""Checkpoints pushed to witnesses that are not parties of the ledger."""

import shutil
import threading
from contextlib import closing

import httpx
import pytest

from cerna.api import witnesses
from cerna.api.client import Client
from cerna.api.witnesses import OutsideWitness, Submitter, WitnessError, submitting_to
from cerna.ledger.home import Home
from cerna.ledger.store.witnessed import witnessed_by
from tests.support.postgresql import on_both_databases
from tests.support.rows import harvest, transport
from tests.support.witness import mock_witness
from tests.support.writers import cerna_serving, new_harvest, wait_until


@pytest.fixture
def witness(world):
    with mock_witness(world.verifier_key) as made:
        yield made


@pytest.fixture
def submitter(world, witness):
    """Makes one as a process that has just started would."""
    with httpx.Client() as http:
        yield lambda ledger=world.ledger, to=witness: Submitter(ledger, OutsideWitness.parse(to.address), http)


def grow(world, count=1, ledger=None):
    (ledger or world.ledger).append([new_harvest(world.key("all"), world.origin) for _ in range(count)])


def witnessed(world, index):
    with world.ledger.read() as snapshot:
        return [(each["name"], each["size"]) for each in witnessed_by(snapshot, index)]


def test_a_server_submits_at_start_and_as_the_log_grows(world, witness, cerna, tmp_path):
    with mock_witness(world.verifier_key, "ops@second.example") as second:
        options = ("--witness", witness.address, "--witness", second.address + "/")
        with cerna_serving(tmp_path / "log", *options) as (url, _), Client(url) as client:
            for _ in range(2):
                wait_until(lambda: client.checkpoint().count("\n— ") == 3)
                assert witness.size == second.size == world.size
                cerna("export", "--out", tmp_path / "export.zip", "--server", url)
                grow(world, 3)
    required = ("--witness", witness.vkey, "--witness", second.vkey)
    assert cerna.json("audit", tmp_path / "export.zip", "--key", world.verifier_key, *required)["ok"]


@on_both_databases
def test_each_entry_has_its_first_cosignature_and_a_backup_keeps_them(
    world, witness, submitter, cerna, tmp_path, monkeypatch
):
    submitting, sizes = submitter(), []
    for count in (1, 6, 1, 2):
        grow(world, count)
        submitting.submit()
        submitting.submit()
        sizes.append(world.size)
    assert witness.statuses == [200] * 4
    grow(world)
    cerna("witness", "--as", "verifier", "--key", world.verifier_key)
    assert sorted(witnessed(world, sizes[0])) == [("verifier", world.size), (witness.name, sizes[1])]
    assert witnessed(world, world.size - 1) == [("verifier", world.size)]
    grow(world)
    assert witnessed(world, world.size - 1) == []

    cerna("backup", "--out", tmp_path / "backup.zip")
    monkeypatch.setenv("CERNA_DATABASE_URL", f"sqlite:///{tmp_path / 'restored.sqlite3'}")
    cerna("restore", tmp_path / "backup.zip")
    with closing(Home().open()) as restored, restored.read() as copy, world.ledger.read() as original:
        assert witnessed_by(copy, sizes[0]) == witnessed_by(original, sizes[0])


def test_a_busy_ledger_is_exported_and_followed_up_to_its_witness(world, witness, submitter, server, cerna, tmp_path):
    submitter().submit()
    cosigned = world.size
    grow(world)
    required = ("--key", world.verifier_key, "--witness", witness.vkey)
    assert "unwitnessed" in cerna.refused("audit", world.export(), *required)
    cerna("export", "--out", tmp_path / "cut", "--witness", witness.vkey)
    assert cerna.json("audit", tmp_path / "cut", *required)["size"] == cosigned
    assert cerna.json("audit", "--server", server, *required)["size"] == cosigned


def test_a_conflict_tells_where_the_witness_stands(world, witness, submitter):
    first, second = submitter(), submitter()
    for each in (first, second, first):
        grow(world, 2)
        each.submit()
    assert (witness.statuses, witness.size) == ([200, 200, 409, 200], world.size)


@pytest.mark.parametrize(("entries", "said"), [(1, "has only"), (2, "another checkpoint"), (3, "does not extend")])
def test_a_fork_is_named_and_gets_no_cosignature(world, witness, submitter, tmp_path, entries, said):
    world.ledger.close()
    with closing(Home(shutil.copytree(world.home.path, tmp_path / "copy")).open()) as other:
        grow(world, 2, other)
        submitter(other).submit()
    grow(world, entries)
    with pytest.raises(WitnessError, match=said):
        submitter().submit()
    assert witnessed(world, 0) == []


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        ((200, ""), "no valid cosignature"),
        ((200, "— witness.example/w1 AAAAAAAAAAAA\n\x00"), "no valid cosignature"),
        ((200, "x" * 100_000), "too long"),
        ((409, "many\n"), "answered 409"),
        ((409, "1\n"), "times running"),
        ((403, ""), "cerna key"),
        ((302, ""), "answered 302"),
    ],
    ids=range(7),
)
def test_a_bad_answer_stores_nothing(world, witness, submitter, answer, said):
    witness.override = lambda _: answer
    with pytest.raises(WitnessError, match=said):
        submitter().submit()
    assert witnessed(world, 0) == []


def test_a_cosignature_of_another_checkpoint_is_not_stored(world, witness, submitter):
    answers = []
    witness.override = lambda body: (
        answers[0] if answers else answers.append(witness.add_checkpoint(body)) or answers[0]
    )
    submitter().submit()
    grow(world)
    with pytest.raises(WitnessError, match="no valid cosignature"):
        submitter().submit()


def test_a_stalled_witness_holds_up_neither_appends_nor_other_witnesses(world, witness, monkeypatch):
    monkeypatch.setattr(witnesses, "ROUND_S", 0.01)
    asked, released = threading.Event(), threading.Event()
    witness.override = lambda _: (asked.set(), released.wait(), (503, ""))[-1]
    with (
        mock_witness(world.verifier_key, "quick.example") as quick,
        submitting_to([OutsideWitness.parse(each.address) for each in (witness, quick)], world.ledger),
    ):
        asked.wait()
        grow(world)
        wait_until(lambda: witnessed(world, world.size - 1) == [(quick.name, world.size)])
        assert witness.statuses == []
        witness.override = None
        released.set()
        wait_until(lambda: len(witnessed(world, world.size - 1)) == 2)


def test_a_bad_address_is_refused_before_serving(world, witness, cerna):
    for text, said in (
        (witness.vkey, "NAME+ID+BASE64@"),
        (f"{world.verifier_key}@{witness.url}", "0x04"),
        (f"{witness.vkey}@127.0.0.1", "https://"),
    ):
        result = cerna.run("serve", "--port", 0, "--witness", text)
        assert (result.status, said in result.err) == (2, True)


def test_the_buyers_page_names_those_who_have_witnessed_its_record(world, server, submitter):
    world.add([harvest("P")])
    page = server + world.label_path("P")
    with mock_witness(world.verifier_key, "<b>witness.example</b>") as witness:
        assert "witness.example" not in httpx.get(page).text
        submitter(to=witness).submit()
    assert "&lt;b&gt;witness.example&lt;/b&gt;" in httpx.get(page).text
    world.add([transport("P", mass_t=100)])
    assert "witness.example" not in httpx.get(page).text
