"""Replaces the key that signs checkpoints."""

from msgspec import structs

from cerna.ledger.exports.keys import passport_note
from cerna.ledger.keyring import Keyring
from cerna.ledger.log.canonical import to_base64
from cerna.ledger.log.checkpoint import VerifierKey
from cerna.ledger.log.handover import hand_over
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.log.statement import sign_statement
from cerna.ledger.problems import refusal
from cerna.ledger.store.ledger import Ledger


def next_ledger_key(keyring: Keyring) -> SigningKey:
    file = keyring.next_ledger_file
    return keyring.load(file) if file.exists() else keyring.generate(file)


def rotate_ledger_key(
    ledger: Ledger, keyring: Keyring, registry_key: SigningKey, *, end_passports: bool = False
) -> VerifierKey:
    """Safe to repeat after a crash, and on another node, where it only completes the change."""
    with ledger.read() as snapshot:
        current, last = VerifierKey.parse(snapshot.settings.ledger_key), snapshot.size - 1
        last_hash = to_base64(snapshot.read_nodes([(0, last)])[0, last])
    old = keyring.find_ledger_key(current.public_key)
    if old is None:
        raise refusal("wrong_ledger_key", "This home does not have the ledger's current key.", "Copy it here first.")
    new = VerifierKey(current.name, next_ledger_key(keyring).public_bytes)
    if new != current:
        ledger.keep_label_secret()
        data = structs.asdict(hand_over(old, new, last, last_hash))
        if not end_passports:
            data["note"] = passport_note(old)
        ledger.append([sign_statement(registry_key, current.name, "ledger_key", ledger.now()[:10], data)])
    keyring.promote_next_ledger_key()
    return new
