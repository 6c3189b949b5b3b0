"""Key rotation, passphrases, witnesses and erasure."""

import base64
import shutil
from hashlib import sha256

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from msgspec import structs

from cerna.ledger.audit.verify import audit
from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.home import Home
from cerna.ledger.log.checkpoint import VerifierKey
from cerna.ledger.log.handover import hand_over
from cerna.ledger.log.keys import SigningKey
from tests.support.forgery import entries_of, resealed
from tests.support.rows import chain, harvest, transport
from tests.support.server import serving
from tests.support.world import refused


def test_old_entries_audit_from_any_key_that_the_ledger_has_had(cerna, world):
    world.add(chain())
    keys, earlier = [cerna("key").strip()], world.export("earlier")
    for lot in "AB":
        cerna("rotate-key")
        world.add([harvest(lot)])  # through a process that was open before the change
        keys.append(cerna("key").strip())
    assert len(set(keys)) == 3
    for key in keys:
        assert cerna.json("audit", world.export(), "--key", key, "--since", earlier)["projects"][0]["credits"] == 31


def test_a_retired_key_signs_nothing_new(cerna, world):
    old = world.ledger.ledger_key
    cerna("rotate-key")
    assert world.home.keyring.find_ledger_key(old.public_bytes) is None
    world.ledger.ledger_key = old
    assert audit(resealed(world, entries_of(world)), world.verifier_key).failure.kind == "bad_checkpoint"


def test_a_new_key_cannot_rewrite_what_the_old_one_vouched_for(cerna, world):
    dropped = world.add([harvest("A"), harvest("B")])[0]
    cerna("rotate-key")
    world.add([harvest("C")])
    entries = entries_of(world)
    assert audit(resealed(world, entries), world.verifier_key).ok
    entries[dropped], entries[dropped + 1] = entries[dropped + 1], entries[dropped]
    assert audit(resealed(world, entries), world.verifier_key).failure.kind == "forged"


def test_a_handover_needs_the_old_key_and_the_real_history(world):
    new = VerifierKey(world.origin, SigningKey.generate().public_bytes)
    for key, code in ((SigningKey.generate(), "bad_signature"), (world.ledger.ledger_key, "stale_handover")):
        data = structs.asdict(hand_over(key, new, 0, base64.b64encode(bytes(32)).decode()))
        with refused(code):
            world.ledger.append([world.sign(REGISTRY, "ledger_key", "2025-03-03", data)])


def test_a_partys_rotated_key_takes_over(cerna, world):
    world.add([harvest("A")], "forester")
    cerna("party", "rotate-key", "forester")
    assert [key["revoked_at"] is None for key in cerna.json("party", "keys", "forester")] == [False, True]
    cerna("log", "disposal", "--as", "forester", "--lot", "A", "--volume-m3", 1, "--reason", "Sold")
    assert world.audit().ok


def test_key_files_are_owner_only_and_can_carry_a_passphrase(cerna, world, monkeypatch):
    monkeypatch.setenv("CERNA_NEW_PASSPHRASE", "carballo piñeiro castiñeiro")
    cerna("passphrase")
    assert "is needed" in cerna.refused("key")
    monkeypatch.setenv("CERNA_PASSPHRASE", "carballo")
    assert "is wrong" in cerna.refused("party", "new-key")
    monkeypatch.setenv("CERNA_PASSPHRASE", "carballo piñeiro castiñeiro")
    cerna("party", "add", "Another", "--role", "mill")
    files = list(world.home.path.rglob("*.key"))
    assert {(file.stat().st_mode & 0o777, b"ENCRYPTED" in file.read_bytes()) for file in files} == {(0o600, True)}
    cerna("passphrase", "--remove")
    monkeypatch.delenv("CERNA_PASSPHRASE")
    cerna("key")
    world.home.keyring.ledger_file.chmod(0o644)
    assert "chmod 600" in cerna.refused("key")


def test_a_witness_cosigns_as_c2sp_says_and_an_audit_can_require_it(cerna, world, server):
    witness = ("witness", "--as", "verifier", "--server", server)
    assert "--key" in cerna.refused(*witness)
    seen = cerna.json(*witness, "--key", world.verifier_key)
    name, _, material = seen["witness"].split("+", 2)
    text, signatures = seen["checkpoint"].split("\n\n")
    line, public = base64.b64decode(signatures.split()[-1]), base64.b64decode(material)
    assert (public[0], line[:4]) == (4, sha256(f"{name}\n".encode() + public).digest()[:4])
    message = f"cosignature/v1\ntime {int.from_bytes(line[4:12])}\n{text}\n"
    Ed25519PublicKey.from_public_bytes(public[1:]).verify(line[12:], message.encode())

    required = ("--key", world.verifier_key, "--witness", seen["witness"])
    cerna("audit", world.export(), *required)
    cerna("rotate-key")
    world.add([harvest("A")])
    export = world.export()
    assert "unwitnessed" in cerna.refused("audit", export, *required)
    world.add([harvest("B")])
    cerna(*witness)
    cerna(*witness, "--cosign", export)
    cerna("audit", export, *required)
    assert "not a verifier" in cerna.refused("witness", "--as", "mill", "--server", server)


@pytest.mark.parametrize(("lots", "what"), [("", "went back"), ("X", "no longer begins"), ("XY", "no longer begins")])
def test_a_witness_refuses_a_rollback_or_a_fork(cerna, world, server, tmp_path, lots, what):
    world.ledger.close()
    other = Home(shutil.copytree(world.home.path, tmp_path / "other"))
    world.add([harvest("A")])
    cerna("witness", "--as", "verifier", "--server", server, "--key", world.verifier_key)
    honest, world.ledger = world.ledger, other.open()
    for lot in lots:
        world.add([harvest(lot)])
    with serving(world.ledger) as forked:
        assert what in cerna.refused("witness", "--as", "verifier", "--server", forked)
    honest.close()
    assert len(list((world.home.path / "witness").glob("*.refused"))) == 1


def test_private_details_are_erased_on_record_and_the_log_still_audits(cerna, world, tmp_path):
    leg = world.add([harvest("P"), transport("P", driver="Xoana Inventada")], "forester")[1]
    digest = world.batch("P")["events"][1]["data"]["private"]
    cerna("attachment", digest, "--out", tmp_path / "details.json")
    assert "Xoana Inventada" in (tmp_path / "details.json").read_text()
    erasure = ("log", "erasure", "--entry", leg, "--reason", "The driver asked")
    cerna.refused(*erasure, "--as", "mill")
    cerna(*erasure, "--as", "forester")
    assert "erased" in cerna.refused("attachment", digest, "--out", tmp_path / "again.json")
    assert not any(b"Xoana" in file.read_bytes() for file in world.home.path.glob("ledger.sqlite3*"))
    world.correct(leg, "forester", distance_km=41)
    assert world.audit().ok
