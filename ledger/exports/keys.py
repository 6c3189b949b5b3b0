"""The only place where exports take a private key."""

import hmac

from cerna.ledger.exports.scope import Scope
from cerna.ledger.log.checkpoint import VerifierKey
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.problems import refusal

PASSPORT_KEY_CONTEXT = b"cerna passport key v1"


def current_ledger_key(scope: Scope) -> SigningKey:
    key = scope.ledger.ledger_key
    if key.public_bytes != VerifierKey.parse(scope.snapshot.settings.ledger_key).public_key:
        message = "This process does not have the ledger's current key."
        raise refusal("wrong_ledger_key", message, "Restart it with the right key file.")
    return key


def passport_key(scope: Scope) -> SigningKey:
    """Derived, so that there is no second secret to keep, and no JWT is ever signed by the checkpoints' key."""
    return SigningKey(hmac.digest(current_ledger_key(scope).seed, PASSPORT_KEY_CONTEXT, "sha256"))
