import shutil
import sys
from random import Random

import pytest

from cerna.ledger.audit import verify
from cerna.ledger.audit.verify import audit
from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.log import screening
from cerna.ledger.log.checkpoint import VerifierKey
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.log.statement import sign_statement
from tests.support.forgery import entries_of, entry_for, resealed
from tests.support.rows import chain, harvest

HARVEST, DRYING, LAST = 9, 11, 14


@pytest.fixture
def world(world):
    assert world.add(chain()) == list(range(HARVEST, LAST + 1))
    return world


def verdict(world, export, since=None):
    failure = audit(export, world.verifier_key, since).failure
    return failure and (failure.kind, failure.entry)


def edit(index, old, new):
    def change(lines):
        assert old in lines[index]
        lines[index] = lines[index].replace(old, new)

    return change


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (edit(HARVEST, b'"1000"', b'"100"'), ("edited", HARVEST)),
        (edit(DRYING, b'"recorded":"2', b'"recorded":"1'), ("edited", DRYING)),
        (edit(LAST, b'"recorded":"2', b'"recorded":"3'), ("edited", LAST)),
        (edit(DRYING, b'"index":11', b'"index":12'), ("edited", DRYING)),
        (edit(DRYING, b'"previous":"', b'"previous":"A'), ("edited", DRYING)),
        (edit(0, b"\n", b"\r\n"), ("edited", 0)),
        (edit(DRYING, b'"v":1}\n', b'"v":2}\n'), ("unknown_version", DRYING)),
        (lambda lines: lines.pop(DRYING), ("missing", DRYING)),
        (lambda lines: lines.pop(LAST - 1), ("missing", LAST - 1)),
        (lambda lines: lines.pop(0), ("missing", 0)),
        (lambda lines: lines.insert(DRYING, lines.pop(DRYING + 1)), ("reordered", DRYING)),
        (lambda lines: lines.append(lines.pop(3)), ("reordered", 3)),
        (lambda lines: lines.pop(), ("truncated", LAST)),
        (lambda lines: lines.append(lines.pop()[:50]), ("truncated", LAST)),
        (lambda lines: lines.clear(), ("truncated", 0)),
        (lambda lines: lines.append(lines[-1]), ("unsigned", LAST + 1)),
    ],
)
def test_each_kind_of_damage_is_told_apart_and_placed(world, change, expected):
    file = world.export() / "entries.jsonl"
    lines = file.read_bytes().splitlines(keepends=True)
    change(lines)
    file.write_bytes(b"".join(lines))
    assert verdict(world, file.parent) == expected


def test_any_changed_byte_fails_and_names_its_entry(world):
    export, random = world.export(), Random(1)
    assert verdict(world, export) is None
    for name in ("checkpoint", "entries.jsonl"):
        whole = (export / name).read_bytes()
        last_line = range(whole.rindex(b"\n", 0, -1), len(whole))
        places = (
            range(len(whole)) if name == "checkpoint" else [*random.sample(range(len(whole)), 400), *last_line[::3]]
        )
        for place in places:
            changed = bytearray(whole)
            changed[place] ^= 1 << random.randrange(8)
            (export / name).write_bytes(changed)
            found = verdict(world, export)
            assert found, (name, place)
            assert name == "checkpoint" or found[1] == whole.count(b"\n", 0, place), (place, found)
        (export / name).write_bytes(whole)


def test_another_key_fails(world):
    stranger = VerifierKey(world.origin, SigningKey.generate().public_bytes)
    assert audit(world.export(), stranger).failure.kind == "bad_checkpoint"


def test_an_honest_reseal_passes(world):
    assert verdict(world, resealed(world, entries_of(world))) is None


def test_an_operator_cannot_change_a_statement(world):
    entries = entries_of(world)
    entries[HARVEST]["statement"]["data"]["fuel_l"] = "600"
    assert verdict(world, resealed(world, entries)) == ("forged", HARVEST)


def test_an_operator_cannot_sign_with_a_key_of_its_own(world):
    entries = entries_of(world)
    data = entries[HARVEST]["statement"]["data"]
    forged = sign_statement(world.ledger.ledger_key, world.origin, "harvest", "2025-03-03", data)
    entries[HARVEST] = entry_for(forged, entries[HARVEST])
    assert verdict(world, resealed(world, entries)) == ("forged", HARVEST)


def test_an_operator_cannot_let_an_overdraw_or_a_repeat_through(world):
    entries = entries_of(world)
    again = world.sign("all", "installation", "2025-06-23", entries[LAST]["statement"]["data"])
    export = resealed(world, [*entries, entry_for(again, entries[LAST])])
    assert verdict(world, export) == ("rule_broken", LAST + 1)
    assert "overdraw" in audit(export, world.verifier_key).failure.message
    assert verdict(world, resealed(world, [*entries, entries[1]]))[1] == LAST + 1


def test_an_operator_cannot_issue_more_credits_than_the_log_gives(world):
    world.make_eligible()
    index, entries = world.verify(), entries_of(world)
    inflated = world.sign(
        "verifier", "verification", "2025-09-22", entries[index]["statement"]["data"] | {"credits": 32}
    )
    assert verdict(world, resealed(world, [*entries[:index], entry_for(inflated, entries[index])])) == (
        "rule_broken",
        index,
    )


def test_an_operator_cannot_break_a_batchs_chain(world):
    entries = entries_of(world)
    entries[DRYING]["chains"] = dict.fromkeys(entries[DRYING]["chains"], "")
    assert verdict(world, resealed(world, entries, mend_chains=False)) == ("broken_chain", DRYING)


def test_an_earlier_checkpoint_exposes_a_fork_and_a_rollback(world):
    earlier = (world.export() / "checkpoint").read_text("utf-8")
    world.add([harvest("Q")])
    entries = entries_of(world)
    assert verdict(world, world.export(), earlier) is None
    without_installation = resealed(world, entries[:LAST] + entries[LAST + 1 :])
    assert verdict(world, without_installation) is None
    assert verdict(world, without_installation, earlier) == ("fork", None)
    assert verdict(world, resealed(world, entries[:LAST]), earlier) == ("truncated", LAST)


def test_a_further_key_from_the_registry_is_pointed_out(world):
    assert world.audit().cautions == []
    world.log(REGISTRY, "key", "2025-08-01", party="verifier", public_key=SigningKey.generate().public)
    assert "gave verifier a further key" in world.audit().cautions[0]


def test_zips_and_missing_files(world, tmp_path):
    assert verdict(world, world.export("export.zip")) is None
    zipped_folder = shutil.make_archive(tmp_path / "by-hand", "zip", tmp_path, world.export().name)
    assert verdict(world, tmp_path / zipped_folder) is None
    assert verdict(world, tmp_path / "nowhere") == ("unreadable", None)


def test_an_audit_that_spills_to_disk_gives_the_same_result(world, monkeypatch):
    world.correct(HARVEST, fuel_l=1200)
    in_memory = world.audit()
    monkeypatch.setattr(verify, "ENTRIES_IN_MEMORY", 3)
    assert in_memory.ok
    assert world.audit() == in_memory


@pytest.mark.parametrize("interpreter", [sys.executable, "/bin/false"], ids=["workers", "failing workers"])
def test_screening_on_other_cores_lets_no_forgery_through(world, monkeypatch, interpreter):
    monkeypatch.setattr(screening, "CHUNK_BYTES", 1000)
    monkeypatch.setattr(screening, "LEAST_ITEMS_FOR_WORKERS", 1)
    monkeypatch.setattr(sys, "executable", interpreter)
    entries = entries_of(world)
    assert verdict(world, resealed(world, entries)) is None
    entries[HARVEST]["statement"]["data"]["fuel_l"] = "600"
    export = resealed(world, entries)
    assert verdict(world, export) == ("forged", HARVEST)
    vouched = [sound for _, sound in screening.screened((export / "entries.jsonl").read_bytes().splitlines())]
    assert vouched == [interpreter != "/bin/false" and index != HARVEST for index in range(LAST + 1)]
