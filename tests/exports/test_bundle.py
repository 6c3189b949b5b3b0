import shutil
import zipfile
from random import Random

import pytest

from cerna.ledger.audit.bundle import audit_bundle, is_bundle
from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.exports import bundle as writer
from cerna.ledger.log import statement
from cerna.ledger.log.canonical import to_base64
from cerna.ledger.log.checkpoint import VerifierKey
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.log.statement import Signed
from cerna.ledger.replay.records import Batch, Project
from cerna.ledger.rotation import rotate_ledger_key
from tests.carbon.declared_rows import epd
from tests.replay.test_properties import correct_at_random
from tests.support.histories import random_history
from tests.support.paths import expected
from tests.support.rows import chain, delivery, harvest, installation, transport


@pytest.fixture
def audited(world, exported):
    def run(*options):
        return audit_bundle(exported("bundle", "bundle.zip", *options), world.verifier_key)

    return run


@pytest.fixture
def unpacked(world, exported, tmp_path):
    world.add(chain(harvest={"evidence": "licenza ñ.pdf"}))
    with zipfile.ZipFile(exported("bundle", "bundle.zip", "--project", "ESCOLA")) as archive:
        archive.extractall(tmp_path / "unpacked")
    return tmp_path / "unpacked"


def test_a_projects_bundle_gives_its_figures_offline(world, audited, tmp_path):
    world.add(chain(harvest={"evidence": "licence.pdf"}, transport={"plate": "0000 DEM"}))
    world.add(chain("OTHER", installation={"project": "PAZO"}))
    world.make_eligible()
    world.verify()
    report = audited("--project", "ESCOLA")
    assert report.ok, report.failure
    assert report.figures == expected("one-batch")["projects"][0] | {"project": "ESCOLA"}
    assert (report.cautions, report.absent_files) == ([], [])
    assert "full export can rule out double counting" in report.limits
    with zipfile.ZipFile(tmp_path / "bundle.zip") as archive:
        assert report.files == len([name for name in archive.namelist() if name.startswith("files/")]) >= 3
        everything = b"".join(map(archive.read, archive.namelist()))
    assert b"0000 DEM" not in everything
    assert world.batch("OTHER")["code"].encode() not in everything
    assert not is_bundle(world.export("log.zip"))


def test_corrections_and_reversals_are_replayed(world, audited):
    _, leg, *_, installed = world.add(chain(delivery=None))
    late = world.correct(installed, action="insert", event_type="delivery", date="2025-05-19", distance_km=100)
    world.correct(leg, action="replace", distance_km=80)
    world.correct(late, action="replace", distance_km=120)
    world.correct(world.add(chain("WRONG"))[-1], action="void")
    reversal = {"type": "reversal", "date": "2025-10-01", "project": "ESCOLA", "cause": "Fire", "intentional": "no"}
    world.add([reversal | {"losses": f"{installed}:5"}])
    report, project = audited("--project", "ESCOLA"), world.project()
    assert report.ok, report.failure
    assert report.figures == {name: project[name] for name in report.figures}
    assert report.figures["stored_t"] == f"{42.5 * 560 / 1.12 * 0.5 * 44 / 12 / 1000:.3f}"
    assert audited("--lot", "P").figures == world.batch("P")["per_m3"]


def test_declared_timber_is_recomputed_too(world, audited):
    world.add([epd(), installation("E")])
    assert audited("--project", "ESCOLA").figures["net_t"] == "27.930"  # 47.5 m³ × 588 kg


@pytest.mark.parametrize("seed", range(3))
def test_every_bundle_of_a_random_corrected_history_audits(world, audited, seed):
    random = Random(seed)
    correct_at_random(world, random, world.add(random_history(random, 50)[0]))
    with world.ledger.read() as snapshot:
        subjects = [("--lot", batch.key) for batch in snapshot.state.scan(Batch)]
        subjects += [("--project", project.key) for project in snapshot.state.scan(Project)]
    assert [audited(*subject).failure for subject in subjects] == [None] * len(subjects)


def hauled(world):
    world.add([{"type": "mandate", "date": "2025-03-01", "haulier": "haulier"}, harvest("A", evidence="x")], "forester")
    world.add([transport("ELSEWHERE", "A:10", to="buyer"), transport("LOAD", "A:30", to="mill")], "haulier")
    world.add([{"type": "mandate", "date": "2025-04-01", "haulier": "haulier", "withdrawn": "yes"}], "forester")


def test_a_batchs_bundle_shows_who_could_sign_and_hides_other_customers(world, audited, tmp_path):
    world.accredit()
    hauled(world)
    world.add([{"type": "revocation", "date": "2025-04-02", "public_key": world.key("haulier").public}], REGISTRY)
    report = audited("--lot", "LOAD", "--as", "mill")
    assert report.ok, report.failure
    assert report.signers == [REGISTRY, "forester", "haulier"]
    assert (report.files, len(report.absent_files)) == (0, 1)
    assert report.cautions[0].startswith("Some entries about A are not here.")
    assert b"ELSEWHERE" not in zipfile.ZipFile(tmp_path / "bundle.zip").read("entries.jsonl")
    assert audited("--lot", "LOAD", "--as", "verifier").files == 1


def test_the_first_key_still_audits_after_a_rotation(world, audited):
    world.add([harvest("A")])
    rotate_ledger_key(world.ledger, world.home.keyring, world.key(REGISTRY))
    assert audited("--lot", "A").ok


def test_an_unpacked_or_zipped_again_bundle_still_audits(world, unpacked, tmp_path):
    (unpacked / "files" / ".DS_Store").write_bytes(b"")
    assert audit_bundle(unpacked, world.verifier_key).ok
    shutil.make_archive(tmp_path / "again", "zip", tmp_path, "unpacked")
    assert audit_bundle(tmp_path / "again.zip", world.verifier_key).ok
    other_key = VerifierKey(world.origin, SigningKey.generate().public_bytes)
    assert audit_bundle(unpacked, other_key).failure.kind == "bad_checkpoint"


def without_last_line(data):
    return b"".join(data.splitlines(keepends=True)[:-1])


@pytest.mark.parametrize(
    ("pattern", "change", "verdict"),
    [
        ("entries.jsonl", lambda data: data.replace(b'"fuel_l":"1000"', b'"fuel_l":"100"'), "edited"),
        ("entries.jsonl", without_last_line, "missing"),
        ("entries.jsonl", lambda data: data + data.splitlines(keepends=True)[-1], "unsigned"),
        ("proofs.jsonl", lambda data: without_last_line(data) + b"[]\n", "edited"),
        ("proofs.jsonl", lambda data: b"\xff" + data, "edited"),
        ("bundle.json", lambda data: data.replace(b'"credits": 31', b'"credits": 41'), "edited"),
        ("bundle.json", lambda data: data[:50], "unreadable"),
        ("bundle.sig", lambda data: b"", "edited"),
        ("checkpoint", lambda data: data.replace(b"\n", b"\n1", 1), "bad_checkpoint"),
        ("files/*licenza_n.pdf", lambda data: data + b" ", "edited"),
        ("files/*licenza_n.pdf", None, "unreadable"),
    ],
)
def test_whoever_passes_it_on_cannot_change_it(world, unpacked, pattern, change, verdict):
    (path,) = unpacked.glob(pattern)
    if change:
        path.write_bytes(change(path.read_bytes()))
    else:
        path.unlink()
    assert audit_bundle(unpacked, world.verifier_key).failure.kind == verdict


def test_a_file_cannot_be_added(world, unpacked):
    (unpacked / "files" / "certificate.pdf").write_bytes(b"%PDF")
    assert audit_bundle(unpacked, world.verifier_key).failure.kind == "unsigned"


def leave_out(monkeypatch, text):
    """Makes the ledger itself withhold the entries that hold `text`."""
    honest = writer._entries

    def fewer(scope):
        leaves, stand_ins = honest(scope)
        return {index: leaf for index, leaf in leaves.items() if text not in leaf}, stand_ins

    monkeypatch.setattr(writer, "_entries", fewer)


@pytest.mark.parametrize(
    ("withheld", "verdict"),
    [(b'"type":"mandate"', "rule_broken"), (b'"name":"forester"', "forged"), (b'"type":"harvest"', "rule_broken")],
)
def test_the_ledger_must_show_each_signers_right(world, audited, monkeypatch, withheld, verdict):
    hauled(world)
    leave_out(monkeypatch, withheld)
    assert audited("--lot", "LOAD").failure.kind == verdict


def test_the_ledger_cannot_claim_other_figures(world, audited, monkeypatch):
    world.add(chain())
    monkeypatch.setattr(writer, "figures_of", lambda state, subject: {"credits": 32})
    assert audited("--project", "ESCOLA").failure.message.endswith("credits = 32, and the signed events give 31.")


def test_a_withheld_leg_leaves_a_gap_that_is_pointed_out(world, audited, monkeypatch):
    rows = chain()
    world.add([*rows[:-1], delivery("P", distance_km=999), rows[-1]])
    leave_out(monkeypatch, b'"999"')
    assert audited("--project", "ESCOLA").failure.kind == "figures_differ"
    monkeypatch.setattr(writer, "figures_of", lambda state, subject: {"credits": 31})
    assert audited("--project", "ESCOLA").cautions[0].startswith("Some entries about P are not here.")


def test_a_projects_chain_must_be_whole(world, audited, monkeypatch):
    world.add(chain())
    world.make_eligible()
    world.verify()
    leave_out(monkeypatch, b"works_began")
    assert audited("--project", "ESCOLA").failure.kind == "missing"


def test_a_statement_that_the_ledger_forged_is_caught(world, audited, monkeypatch):

    data = {"batch": "0" * 16, "lot": "A", "volume_m3": "9", "species": "Pinus", "fuel_l": "9", "lubricant_kg": "1"}
    with monkeypatch.context() as lax:
        lax.setattr(statement, "has_valid_signature", lambda signed, key: True)
        unsigned = Signed(world.sign("forester", "harvest", "2025-03-03", data).statement, to_base64(bytes(64)))
        world.ledger.append([unsigned])
    assert audited("--lot", "A").failure.kind == "forged"


def test_the_audit_command_knows_a_bundle_and_says_what_it_cannot_show(cerna, world, unpacked):
    command = ("audit", unpacked, "--key", world.verifier_key)
    said = cerna(*command)
    for words in ("project ESCOLA is sound", "36.805", "No verifier has signed", "can rule out double counting"):
        assert words in said
    assert cerna.json(*command)["figures"]["credits"] == 31
    assert cerna.run(*command, "--since", unpacked).status == 2
    (unpacked / "proofs.jsonl").write_bytes(b"")
    assert cerna.refused(*command).startswith("Audit failed (missing).")
