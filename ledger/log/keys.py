"""Ed25519 through libsodium. Appending and auditing share this one verifier, so they never disagree."""

import secrets

from nacl.bindings import crypto_sign, crypto_sign_open, crypto_sign_seed_keypair
from nacl.exceptions import BadSignatureError

from cerna.ledger.log.canonical import to_base64

KEY_BYTES = 32
SIGNATURE_BYTES = 64


class SigningKey:
    """A private key. `public` is the base64 text by which the log names it."""

    def __init__(self, seed: bytes) -> None:
        self.seed = seed
        self.public_bytes, self._secret = crypto_sign_seed_keypair(seed)
        self.public = to_base64(self.public_bytes)

    @classmethod
    def generate(cls) -> "SigningKey":
        return cls(secrets.token_bytes(KEY_BYTES))

    def sign(self, message: bytes) -> bytes:
        return crypto_sign(message, self._secret)[:SIGNATURE_BYTES]


def verify(public_key: bytes, message: bytes, signature: bytes) -> bool:
    # libsodium reads fixed lengths from raw pointers.
    if len(public_key) != KEY_BYTES or len(signature) != SIGNATURE_BYTES:
        return False
    try:
        crypto_sign_open(signature + message, public_key)
    except BadSignatureError:
        return False
    return True
