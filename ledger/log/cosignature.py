"""A witness's cosignature on a checkpoint (C2SP tlog-cosignature v1)."""

from cerna.ledger.log.canonical import to_base64
from cerna.ledger.log.checkpoint import VerifierKey, split_note
from cerna.ledger.log.keys import SigningKey, verify

TIME_BYTES = 8
_PARTY_PREFIX = "cerna.invalid/witness/"


class WitnessKey(VerifierKey, frozen=True):
    ALGORITHM = b"\x04"


def witness_key(party: str, public_key: bytes) -> WitnessKey:
    """A verifier witnesses with its party's key, under a name made from its code."""
    return WitnessKey(_PARTY_PREFIX + party, public_key)


def party_of(witness: WitnessKey) -> str | None:
    """The verifier's code; None for an outside witness."""
    return witness.name.removeprefix(_PARTY_PREFIX) if witness.name.startswith(_PARTY_PREFIX) else None


def _message(text: str, time_s: int) -> bytes:
    return f"cosignature/v1\ntime {time_s}\n{text}".encode()


def cosign(note: str, witness: WitnessKey, key: SigningKey, time_s: int) -> str:
    """The line to add to `note`."""
    signature = key.sign(_message(split_note(note)[0], time_s))
    return f"— {witness.name} {to_base64(witness.key_id + time_s.to_bytes(TIME_BYTES) + signature)}\n"


def cosigned_at(note: str, witness: WitnessKey) -> int | None:
    """When the witness cosigned the note, in Unix seconds; None if it did not."""
    text, signatures = split_note(note)
    for line in signatures:
        if (line.name, line.key_id) == (witness.name, witness.key_id):
            time_s = int.from_bytes(line.signature[:TIME_BYTES])
            if verify(witness.public_key, _message(text, time_s), line.signature[TIME_BYTES:]):
                return time_s
    return None
