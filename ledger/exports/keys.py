"""The only place where exports take a private key."""

import hmac

from cerna.ledger.exports.scope import Scope
from cerna.ledger.log.keys import SigningKey

PASSPORT_KEY_CONTEXT = b"cerna passport key v1"


def current_ledger_key(scope: Scope) -> SigningKey:
    return scope.ledger.signing_key(scope.snapshot.settings)


def passport_key(scope: Scope) -> SigningKey:
    """Derived, so that there is no second secret to keep, and no JWT is ever signed by the checkpoints' key."""
    return SigningKey(hmac.digest(current_ledger_key(scope).seed, PASSPORT_KEY_CONTEXT, "sha256"))
