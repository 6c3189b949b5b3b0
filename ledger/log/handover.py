"""The signature by which a ledger's key vouches for its successor, and for the history up to then."""

from collections.abc import Iterable

from msgspec import Struct

from cerna.ledger.log.canonical import from_base64, to_base64
from cerna.ledger.log.checkpoint import VerifierKey
from cerna.ledger.log.keys import SigningKey, verify

# No checkpoint can begin so, since an origin has no space.
SIGNING_CONTEXT = "cerna handover v1\n"


class Handover(Struct, frozen=True):
    ledger_key: str  # the new verifier key
    after: int
    after_hash: str  # each entry links to the one before, so this fixes the whole history
    handover: str

    def is_signed_by(self, old: VerifierKey) -> bool:
        try:
            new, signature = VerifierKey.parse(self.ledger_key), from_base64(self.handover)
        except ValueError:
            return False
        message = _message(self.ledger_key, self.after, self.after_hash)
        return (new.name, str(new)) == (old.name, self.ledger_key) and verify(old.public_key, message, signature)


def _message(new_key: str, after: int, after_hash: str) -> bytes:
    return f"{SIGNING_CONTEXT}{new_key}\n{after}\n{after_hash}\n".encode()


def hand_over(old: SigningKey, new: VerifierKey, after: int, after_hash: str) -> Handover:
    return Handover(str(new), after, after_hash, to_base64(old.sign(_message(str(new), after, after_hash))))


def latest_key(trusted: VerifierKey, handovers: Iterable[Handover]) -> VerifierKey:
    """Follows handovers, oldest first, from a key that the caller trusts."""
    for handover in handovers:
        if handover.is_signed_by(trusted):
            trusted = VerifierKey.parse(handover.ledger_key)
    return trusted
