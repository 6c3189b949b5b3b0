"""An audit that resumes must say what a full one says, and keep its state only when it passes."""

import json
import shutil
import signal
from contextlib import closing

import pytest

from cerna.api.client import Client
from cerna.ledger.audit import history, places, state_folder, verify
from cerna.ledger.audit.export_files import Export, write_export
from cerna.ledger.audit.replayer import Replayer
from cerna.ledger.audit.state_folder import StateFolder
from cerna.ledger.audit.verify import audit
from cerna.ledger.home import Home
from cerna.ledger.log.checkpoint import Checkpoint, VerifierKey, sign_checkpoint
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.log.merkle import Frontier, leaf_hash
from tests.support.forgery import entries_of, entry_for, resealed
from tests.support.killed_audit import audit_until_killed
from tests.support.rows import chain, harvest
from tests.support.server import serving
from tests.support.world import World
from tests.support.writers import new_harvest, processes


@pytest.fixture(autouse=True)
def little_memory(monkeypatch):
    monkeypatch.setattr(verify, "ENTRIES_IN_MEMORY", 3)
    monkeypatch.setattr(places, "MAX_WAITING_KEYS", 7)


@pytest.fixture
def state(world, tmp_path):
    """After an audit of a world whose last entry is the harvest P."""
    world.ledger.append([new_harvest(world.key("all"), world.origin) for _ in range(history.LEAVES_PER_RUN)])
    world.add([harvest("P")])
    assert audit(world.export(), world.verifier_key, state_folder=tmp_path / "state").ok
    return tmp_path / "state"


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def part_of(export, after, target):
    leaves, tree = list(Export(export).leaves()), Frontier()
    for leaf in leaves[:after]:
        tree.add(leaf_hash(leaf))
    write_export(target, Export(export).checkpoint(), leaves[after:], tree)
    return target


def failure(world, export, state):
    """Also checks that the state is as it was."""
    before = files_in(state)
    report = audit(export, world.verifier_key, state_folder=state)
    assert files_in(state) == before
    return report.failure


def test_every_stage_of_the_demo_gives_the_report_of_a_full_audit(cerna, tmp_path):
    cerna("demo", "--no-serve")
    key, audited = VerifierKey.parse(cerna("key")), 0
    with closing(Home().open()) as ledger, ledger.read() as snapshot:
        stages = [(size, note) for size in range(1, snapshot.size + 1) if (note := snapshot.checkpoint(size))]
        leaves = list(snapshot.leaves())
    for size, note in stages[:: len(stages) // 25 + 1] + stages[-1:]:
        write_export(tmp_path / "whole", note, leaves[:size])
        full = audit(tmp_path / "whole", key)
        assert audit(part_of(tmp_path / "whole", audited, tmp_path / "part"), key, state_folder=tmp_path / "s") == full
        audited = size
    assert any(each["issued"] for each in full.issuance)


def test_kept_figures_follow_corrections_upstream_and_a_new_key(world, cerna, tmp_path):
    options, nets = ("--key", world.verifier_key, "--state", tmp_path / "state"), []
    entries = world.add(chain())
    for change in (
        lambda: None,
        lambda: world.add([harvest("OTHER")]),
        lambda: world.correct(entries[0], fuel_l=1400),
        lambda: cerna("rotate-key"),
    ):
        size = world.size if nets else 0
        change()
        cerna("export", "--out", tmp_path / "part.zip", "--after", size)
        resumed = cerna.json("audit", tmp_path / "part.zip", *options)
        assert resumed == cerna.json("audit", world.export(), *options[:2])
        nets.append(float(resumed["projects"][0]["net_t"]))
    assert nets[0] == nets[1] > nets[2] == nets[3]


@pytest.mark.parametrize("overlap", [0, 2, None], ids=["just the new", "some old", "whole"])
def test_only_what_is_new_is_replayed(world, state, tmp_path, monkeypatch, overlap):
    audited, replayed, replay = world.size, [], Replayer.replay
    world.add([harvest("Q"), harvest("R")])
    export = part_of(world.export(), 0 if overlap is None else audited - overlap, tmp_path / "part")
    monkeypatch.setattr(Replayer, "replay", lambda *given: replayed.append(given) or replay(*given))
    for _ in range(2):
        assert audit(export, world.verifier_key, state_folder=state).size == audited + 2
    assert len(replayed) == 2


def test_a_bad_new_entry_gets_the_verdict_of_a_full_audit(world, state, tmp_path):
    audited = world.size
    world.add([harvest(lot) for lot in "QRSTU"])
    entries = entries_of(world)
    old_id, old_lot = entries[audited - 1]["statement"]["id"], entries[audited - 1]["statement"]["data"]
    for kind, signed in (
        ("forged", world.sign("all", "mandate", "2025-04-01", {"haulier": world.code("haulier")}, old_id)),
        ("rule_broken", world.sign("all", "harvest", "2025-04-01", old_lot)),
    ):
        whole = resealed(world, [*entries, entry_for(signed, entries[-1] | {"chains": {}})])
        expected = audit(whole, world.verifier_key).failure
        assert (expected.kind, expected.entry) == (kind, len(entries))
        assert failure(world, part_of(whole, audited, tmp_path / "part"), state) == expected
    assert audit(world.export(), world.verifier_key, state_folder=state).ok


def test_a_resumed_audit_says_what_it_took_from_the_state_but_not_in_json(world, cerna, tmp_path):
    options = ("--key", world.verifier_key, "--state", tmp_path / "state")
    assert "from the state" not in cerna("audit", world.export(), *options)
    audited = world.size
    world.add([harvest("Q"), harvest("R")])
    assert f"from the state of earlier audits: {audited}. New: 2." in cerna("audit", world.export(), *options)
    assert cerna.json("audit", world.export(), *options) == cerna.json("audit", world.export(), *options[:2])


def test_an_edited_file_is_not_taken_for_a_fork(world, state, tmp_path, cerna):
    audited = world.size
    world.add([harvest("Q"), harvest("R")])
    for after, lot, entry in ((0, "P", audited - 1), (audited, "Q", audited), (audited, "R", audited + 1)):
        file = part_of(world.export(), after, tmp_path / "part") / "entries.jsonl"
        file.write_text(file.read_text().replace(f'"lot":"{lot}"', '"lot":"X"'))
        found = failure(world, file.parent, state)
        assert (found.kind, found.entry) == ("edited", entry)
    assert "line 2 of" in cerna.refused("audit", file.parent, "--key", world.verifier_key, "--state", state)


@pytest.mark.parametrize("more", [0, 1, 2], ids=["shorter", "as long", "longer"])
def test_a_fork_is_named(world, state, tmp_path, more):
    entries = entries_of(world)
    others = [new_harvest(world.key("all"), world.origin) for _ in range(more)]
    made = [
        entry_for(each, entries[-1] | {"chains": {json.loads(each.statement)["data"]["batch"]: ""}}) for each in others
    ]
    whole = resealed(world, entries[:-1] + made)
    assert audit(whole, world.verifier_key).ok
    for after in (0, len(entries) - 1, len(entries) - (not more)):
        assert failure(world, part_of(whole, after, tmp_path / "part"), state).kind == ("fork" if more else "truncated")


def test_a_fork_that_the_ledger_did_not_sign_is_no_fork(world, state, tmp_path):
    note = sign_checkpoint(Checkpoint(world.origin, 1, leaf_hash(b"x")), SigningKey.generate())
    write_export(tmp_path / "other", note, [b"x"])
    assert failure(world, tmp_path / "other", state).kind == "bad_checkpoint"


def test_a_part_needs_the_state_that_it_follows(world, state, tmp_path, cerna):
    audited = world.size
    world.add([harvest("Q"), harvest("R")])
    cerna("export", "--out", tmp_path / "part", "--after", audited + 1)
    assert f"--after {audited}" in failure(world, tmp_path / "part", state).message
    assert "--state" in audit(tmp_path / "part", world.verifier_key).failure.message
    assert "whole export" in failure(world, tmp_path / "part", tmp_path / "new").message
    assert "has only" in cerna.refused("export", "--out", tmp_path / "part", "--after", world.size + 1)
    cerna("export", "--out", tmp_path / "part")
    assert audit(tmp_path / "part", world.verifier_key).ok


def test_since_reaches_into_what_was_audited_before(world, state, tmp_path):
    with world.ledger.read() as snapshot:
        first, size = snapshot.checkpoint(1), snapshot.size
    part = part_of(world.export(), size, tmp_path / "part")
    assert audit(part, world.verifier_key, first, state_folder=state).ok
    other = sign_checkpoint(Checkpoint(world.origin, 1, bytes(32)), world.ledger.ledger_key)
    assert audit(part, world.verifier_key, other, state_folder=state).failure.kind == "fork"


def test_another_release_rebuilds_the_state_and_still_sees_a_fork(world, state, tmp_path, monkeypatch):
    entries = entries_of(world)
    monkeypatch.setattr(state_folder, "release_fingerprint", lambda: "0" * 16)
    assert "this release" in failure(world, part_of(world.export(), world.size, tmp_path / "part"), state).message
    assert failure(world, resealed(world, entries[:-1]), state).kind == "truncated"
    assert audit(world.export(), world.verifier_key, state_folder=state).ok
    assert sorted(path.name for path in state.iterdir()) == ["audited-checkpoint", "replay-" + "0" * 16]
    assert audit(tmp_path / "part", world.verifier_key, state_folder=state).ok


@pytest.mark.parametrize("at_commit", [False, True])
def test_a_killed_audit_leaves_the_state_as_it_was(world, state, tmp_path, at_commit):
    audited = world.size
    world.ledger.append([new_harvest(world.key("all"), world.origin) for _ in range(300)])
    part = part_of(world.export(), audited, tmp_path / "part")
    process = processes.Process(target=audit_until_killed, args=(part, world.verifier_key, state, at_commit))
    process.start()
    process.join()
    assert (process.exitcode, StateFolder(state).resumable_size()) == (-signal.SIGKILL, audited)
    assert audit(part, world.verifier_key, state_folder=state) == world.audit()


@pytest.mark.parametrize("name", ["values", "index.sqlite3"])
@pytest.mark.parametrize(
    "damage", [lambda data: data[: len(data) // 2], lambda data: data[::-1]], ids=["cut", "garbled"]
)
def test_a_damaged_state_is_not_blamed_on_the_log(world, state, name, damage):
    world.add([harvest("Q")])
    (file,) = state.glob(f"*/{name}")
    file.write_bytes(damage(file.read_bytes()))
    found = failure(world, world.export(), state)
    assert (found.kind, f"Delete {file.parent}" in found.message) == ("damaged_state", True)
    shutil.rmtree(file.parent)
    assert audit(world.export(), world.verifier_key, state_folder=state).ok


def test_a_state_serves_one_ledger_and_one_audit_at_a_time(world, state, tmp_path):
    export, other = world.export(), World(Home(tmp_path / "other" / "home"))
    assert failure(other, other.export(), state).kind == "wrong_state"
    assert failure(world, export, export / "state").kind == "wrong_state"
    with StateFolder(state).opened():
        assert audit(export, world.verifier_key, state_folder=state).failure.kind == "busy"
    other.ledger.close()


def test_a_server_is_followed_and_its_rollback_is_named(world, cerna, tmp_path, monkeypatch):
    world.accredit()
    world.ledger.close()
    older = Home(shutil.copytree(world.home.path, tmp_path / "older"))
    asked, download = [], Client.download
    monkeypatch.setattr(
        Client, "download", lambda *given, **query: asked.append(query["after"]) or download(*given, **query)
    )
    with serving(world.ledger) as url:
        for lot in "PQ":
            world.add([harvest(lot)])
            followed = cerna.json("audit", "--server", url, "--key", world.verifier_key, "--as", "verifier")
            assert followed == cerna.json("audit", world.export(), "--key", world.verifier_key)
        assert "Only" in cerna.refused("audit", "--server", url, "--key", world.verifier_key, "--as", "mill")
    assert asked[:2] == [None, world.size - 1]
    with closing(older.open()) as ledger, serving(ledger) as url:
        assert "(truncated)" in cerna.refused("audit", "--server", url, "--key", world.verifier_key)
        ledger.append([new_harvest(world.key("all"), world.origin) for _ in range(3)])
        assert "(fork)" in cerna.refused("audit", "--server", url, "--key", world.verifier_key)
    assert len(list(world.home.path.glob("audits/refused-*"))) == 2
