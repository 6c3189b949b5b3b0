import base64
import json

import pytest

from cerna.ledger.log import canonical, merkle
from cerna.ledger.log.checkpoint import CheckpointError, VerifierKey, verify_checkpoint
from tests.support.paths import public_data


def load(name):
    return json.loads(public_data(f"log-vectors/{name}").read_bytes())


def hashes(texts):
    return [base64.b64decode(text) for text in texts or ()]


def test_rfc6962_inclusion():
    cases = load("rfc6962/inclusion.json")
    assert {case["wantErr"] for case in cases} == {True, False}
    for case in cases:
        leaf, root = hashes([case["leafHash"], case["root"]])
        valid = merkle.verify_inclusion(leaf, case["leafIdx"], case["treeSize"], hashes(case["proof"]), root)
        assert valid != case["wantErr"], case["file"]


def test_rfc6962_consistency():
    cases = load("rfc6962/consistency.json")
    assert {case["wantErr"] for case in cases} == {True, False}
    for case in cases:
        roots = hashes([case["root1"], case["root2"]])
        valid = merkle.verify_consistency(case["size1"], case["size2"], hashes(case["proof"]), *roots)
        assert valid != case["wantErr"], case["file"]


def test_tesseras_checkpoints_are_the_roots_of_its_leaves():
    folder = public_data("log-vectors/tessera-log")
    key, bundle = VerifierKey.parse((folder / "log.vkey").read_text()), (folder / "entries.15.bin").read_bytes()
    tree = merkle.Frontier()
    for size in range(16):
        checkpoint = verify_checkpoint((folder / f"checkpoint.{size}").read_bytes().decode(), key)
        assert (checkpoint.size, checkpoint.root) == (size, tree.root())
        end = 2 + int.from_bytes(bundle[:2])
        tree.add(merkle.leaf_hash(bundle[2:end]))
        bundle = bundle[end:]


def test_rekors_entry_is_in_its_checkpoint():
    entry, log = load("rekor-v2-staging/entry.json"), load("rekor-v2-staging/log-key.json")
    key = VerifierKey(log["baseUrl"].removeprefix("https://"), base64.b64decode(log["publicKey"]["rawBytes"])[-32:])
    proof, note = entry["inclusionProof"], entry["inclusionProof"]["checkpoint"]["envelope"]
    checkpoint, leaf = verify_checkpoint(note, key), merkle.leaf_hash(base64.b64decode(entry["canonicalizedBody"]))
    assert merkle.verify_inclusion(leaf, 645, checkpoint.size, hashes(proof["hashes"]), checkpoint.root)
    with pytest.raises(CheckpointError):
        verify_checkpoint(note.replace("646", "647"), key)


def parts(value):
    yield value
    for item in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from parts(item)


@pytest.mark.parametrize("name", ["arrays", "french", "structures", "unicode", "values", "weird"])
def test_rfc8785_vectors_match_wherever_they_are_inside_the_subset(name):
    """Floats, nulls and non-ASCII keys are refused rather than written wrongly; every other part must match."""
    output = public_data(f"log-vectors/rfc8785/output/{name}.json").read_bytes()
    matched = 0
    for part in parts(load(f"rfc8785/input/{name}.json")):
        outside = any(
            each is None or isinstance(each, float) or (isinstance(each, dict) and not "".join(each).isascii())
            for each in parts(part)
        )
        if outside:
            with pytest.raises(ValueError, match=r"not a string|ASCII"):
                canonical.encode(part)
        else:
            assert canonical.encode(part) in output
            matched += 1
    assert matched
