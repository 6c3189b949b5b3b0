"""The only place where exports take a private key."""

import hmac
import re

from cerna.ledger.exports.scope import Scope
from cerna.ledger.log.canonical import from_base64
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.replay.handlers.trust import retired_keys

PASSPORT_KEY_CONTEXT = b"cerna passport key v1"

_NOTE_PREFIX = "Passports were signed by "
_NOTE = re.compile(f"{_NOTE_PREFIX}([A-Za-z0-9+/]{{42}}[AEIMQUYcgkosw048]=)")


def current_ledger_key(scope: Scope) -> SigningKey:
    return scope.ledger.signing_key(scope.snapshot.settings)


def _derived(ledger_key: SigningKey) -> SigningKey:
    """So that there is no second secret to keep, and no JWT is ever signed by the checkpoints' key."""
    return SigningKey(hmac.digest(ledger_key.seed, PASSPORT_KEY_CONTEXT, "sha256"))


def passport_key(scope: Scope) -> SigningKey:
    return _derived(current_ledger_key(scope))


def passport_note(ledger_key: SigningKey) -> str:
    """For the handover that retires this key. A note is valid under every revision of the rules."""
    return f"{_NOTE_PREFIX}{_derived(ledger_key).public}"


def earlier_passport_keys(scope: Scope) -> list[bytes]:
    """The public keys that handovers kept. One that keeps none ends every passport from before it."""
    kept: list[bytes] = []
    for _, handover in sorted(scope.statements(each.retired_at for each in retired_keys(scope.state)).items()):
        match = _NOTE.fullmatch(handover.data.get("note", ""))
        kept = [*kept, from_base64(match[1])] if match else []
    return kept
