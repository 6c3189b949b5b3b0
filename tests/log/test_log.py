import base64
from hashlib import sha256

import pytest
import rfc8785
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from hypothesis import given
from hypothesis import strategies as st

from cerna.ledger.log import canonical, merkle
from cerna.ledger.log.checkpoint import Checkpoint, VerifierKey, sign_checkpoint, verify_checkpoint
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.log.statement import SIGNING_CONTEXT, Signed, open_statement, sign_statement
from tests.support.world import refused

KEY = SigningKey(bytes(32))
SCALARS = st.text() | st.booleans() | st.integers(-(2**53) + 1, 2**53 - 1)
KEYS = st.text(st.characters(max_codepoint=127))


@given(st.recursive(SCALARS, lambda inner: st.lists(inner) | st.dictionaries(KEYS, inner), max_leaves=20))
def test_canonical_bytes_equal_rfc8785s(value):
    assert canonical.encode_trusted(value) == rfc8785.dumps(value)


def rfc6962_root(leaves):
    if len(leaves) == 1:
        return sha256(b"\0" + leaves[0]).digest()
    half = max(2**power for power in range(10) if 2**power < len(leaves))
    return sha256(b"\1" + rfc6962_root(leaves[:half]) + rfc6962_root(leaves[half:])).digest()


def test_every_proof_from_stored_nodes_verifies():
    leaves, tree = [bytes([number]) for number in range(35)], merkle.Frontier()
    stored = [tree.add(merkle.leaf_hash(leaf)) for leaf in leaves]

    def read(nodes):
        return {node: stored[merkle.last_leaf(node)][node[0] * 32 :][:32] for node in nodes}

    for size in range(1, len(leaves) + 1):
        root = rfc6962_root(leaves[:size])
        assert merkle.Frontier.read(size, read).root() == root
        for index in range(size):
            proof = merkle.inclusion_proof(index, size, read)
            assert merkle.verify_inclusion(merkle.leaf_hash(leaves[index]), index, size, proof, root)
            proof = merkle.consistency_proof(index + 1, size, read)
            assert merkle.verify_consistency(index + 1, size, proof, rfc6962_root(leaves[: index + 1]), root)


def test_a_checkpoint_is_a_signed_note_that_another_library_verifies():
    checkpoint = Checkpoint("example.org/log", 3, bytes(32))
    note = sign_checkpoint(checkpoint, KEY)
    text, line = note.split("\n\n")
    signature = base64.b64decode(line.split()[2])
    assert signature[:4] == sha256(b"example.org/log\n\x01" + KEY.public_bytes).digest()[:4]
    Ed25519PublicKey.from_public_bytes(KEY.public_bytes).verify(signature[4:], f"{text}\n".encode())
    cosigned = note + "— witness.example AAAAAAAAAAAA\n"
    assert verify_checkpoint(cosigned, VerifierKey("example.org/log", KEY.public_bytes)) == checkpoint


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        (b'"v":1', b'"v": 1', "malformed"),
        (b'{"a":"1"}', b'{"a":"2","a":"1"}', "malformed"),
        (b'"v":1', b'"v":1,"w":1', "malformed"),
        (b'{"a":"1"}', b'{"a":' + b"[" * 50_000 + b"]" * 50_000 + b"}", "malformed"),
        (b'"v":1', b'"v":2', "unknown_version"),
    ],
    ids=["space", "repeated key", "extra field", "deep", "version"],
)
def test_a_validly_signed_statement_must_still_be_canonical(old, new, code):
    encoded = sign_statement(KEY, "o", "harvest", "2025-01-01", {"a": "1"}).statement.replace(old, new)
    with refused(code):
        open_statement(Signed(encoded, canonical.to_base64(KEY.sign(SIGNING_CONTEXT + encoded))))


def test_a_signature_made_for_another_purpose_is_refused():
    encoded = sign_statement(KEY, "o", "harvest", "2025-01-01", {}).statement
    with refused("bad_signature"):
        open_statement(Signed(encoded, canonical.to_base64(KEY.sign(encoded))))
