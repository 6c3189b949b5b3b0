"""Checkpoints as C2SP signed notes (signed-note and tlog-checkpoint v1.0.0), signed with Ed25519."""

import re
from hashlib import sha256
from typing import ClassVar, Self

from msgspec import Struct

from cerna.ledger.log.canonical import from_base64, to_base64
from cerna.ledger.log.keys import KEY_BYTES, SigningKey, verify
from cerna.ledger.log.merkle import HASH_BYTES

MAX_NOTE_BYTES = 65_536
MAX_SIGNATURES = 100
KEY_ID_BYTES = 4

_KEY_NAME = re.compile(r"[^\s+\x00-\x1f]+")
_SIGNATURE_LINE = re.compile(r"— ([^\s+]+) (\S+)")
_SIZE = re.compile(r"0|[1-9][0-9]{0,18}")
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f]")


class CheckpointError(ValueError):
    """A note or verifier key is malformed, or the key did not sign the note."""


class VerifierKey(Struct, frozen=True):
    ALGORITHM: ClassVar[bytes] = b"\x01"  # Ed25519

    name: str
    public_key: bytes

    @property
    def key_id(self) -> bytes:
        return sha256(self.name.encode() + b"\n" + self.ALGORITHM + self.public_key).digest()[:KEY_ID_BYTES]

    def __str__(self) -> str:
        return f"{self.name}+{self.key_id.hex()}+{to_base64(self.ALGORITHM + self.public_key)}"

    @classmethod
    def parse(cls, text: str) -> Self:
        try:
            name, key_id, encoded = text.strip().split("+", 2)
            material = from_base64(encoded, 1 + KEY_BYTES)
        except ValueError:
            raise CheckpointError("a verifier key reads NAME+ID+BASE64") from None
        key = cls(name, material[1:])
        if not _KEY_NAME.fullmatch(name) or material[:1] != cls.ALGORITHM or key.key_id.hex() != key_id:
            raise CheckpointError("the key is of another type, or its id does not match it")
        return key


class Checkpoint(Struct, frozen=True):
    origin: str
    size: int
    root: bytes


class NoteSignature(Struct, frozen=True):
    name: str
    key_id: bytes
    signature: bytes


def sign_checkpoint(checkpoint: Checkpoint, key: SigningKey) -> str:
    text = f"{checkpoint.origin}\n{checkpoint.size}\n{to_base64(checkpoint.root)}\n"
    key_id = VerifierKey(checkpoint.origin, key.public_bytes).key_id
    return f"{text}\n— {checkpoint.origin} {to_base64(key_id + key.sign(text.encode()))}\n"


def split_note(note: str) -> tuple[str, list[NoteSignature]]:
    """A note's text and its signatures, none of them checked."""
    text, gap, block = note.rpartition("\n\n")
    if len(note) > MAX_NOTE_BYTES or not gap or not block.endswith("\n") or _CONTROL.search(note):
        raise CheckpointError("it is not a signed note: text, an empty line, then signature lines, with LF endings")
    lines = block[:-1].split("\n")
    if len(lines) > MAX_SIGNATURES:
        raise CheckpointError(f"it has more than {MAX_SIGNATURES} signatures")
    return text + "\n", [_read_signature(line) for line in lines]


def _read_signature(line: str) -> NoteSignature:
    match = _SIGNATURE_LINE.fullmatch(line)
    try:
        data = from_base64(match[2]) if match else b""
    except ValueError:
        data = b""
    if not match or len(data) <= KEY_ID_BYTES:
        raise CheckpointError("a signature line is malformed")
    return NoteSignature(match[1], data[:KEY_ID_BYTES], data[KEY_ID_BYTES:])


def read_checkpoint(note: str) -> Checkpoint:
    """What a note claims, whoever signed it."""
    try:
        origin, size, root, *extensions = split_note(note)[0][:-1].split("\n")
        if not origin or not _SIZE.fullmatch(size) or not all(extensions):
            raise ValueError
        return Checkpoint(origin, int(size), from_base64(root, HASH_BYTES))
    except CheckpointError:
        raise
    except ValueError:
        raise CheckpointError("its text is not an origin, a size and a root hash") from None


def verify_checkpoint(note: str, key: VerifierKey) -> Checkpoint:
    """The checkpoint, if `key` signed it. Lines of other keys are ignored."""
    text, signatures = split_note(note)
    own = [line.signature for line in signatures if (line.name, line.key_id) == (key.name, key.key_id)]
    if not own:
        raise CheckpointError(f"it has no signature by the key {key.name}+{key.key_id.hex()}")
    if not all(verify(key.public_key, text.encode(), signature) for signature in own):
        raise CheckpointError("its signature does not match its text")
    return read_checkpoint(note)
