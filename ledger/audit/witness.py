"""A witness remembers the latest checkpoint that it cosigned, and cosigns only what agrees with it."""

from collections.abc import Callable, Sequence
from hashlib import sha256
from pathlib import Path

import msgspec

from cerna.ledger.files import replacing
from cerna.ledger.log.checkpoint import CheckpointError, VerifierKey, read_checkpoint, verify_checkpoint
from cerna.ledger.log.handover import Handover, latest_key
from cerna.ledger.log.merkle import verify_consistency
from cerna.ledger.problems import RefusedError, refusal

ProofReader = Callable[[int, int], Sequence[bytes]]


class _Memory(msgspec.Struct):
    key: str
    checkpoint: str


class Witness:
    def __init__(self, folder: Path, origin: str) -> None:
        self.file = folder / f"{sha256(origin.encode()).hexdigest()[:32]}.json"
        try:
            self._memory = msgspec.json.decode(self.file.read_bytes(), type=_Memory) if self.file.exists() else None
        except ValueError:
            raise refusal("unreadable", f"{self.file} is damaged.", "Restore it from a backup.") from None

    def check(
        self,
        note: str,
        first_key: VerifierKey | None,
        handovers: Sequence[Handover],
        read_proof: ProofReader,
        *,
        is_latest: bool = True,
    ) -> None:
        """Returns once the note agrees with all that was seen before, and that is on disk."""
        trusted = VerifierKey.parse(self._memory.key) if self._memory else first_key
        if trusted is None:
            raise refusal("missing", "This ledger has not been witnessed here.", "Give its verifier key.", "--key")
        key = latest_key(trusted, handovers)
        try:
            offered = verify_checkpoint(note, key)
        except CheckpointError as error:
            raise refusal("bad_checkpoint", f"The checkpoint is not valid: {error}.", "Check the key.") from None
        if self._memory:
            seen = read_checkpoint(self._memory.checkpoint)
            if is_latest and offered.size < seen.size:
                raise self._caught(note, f"went back from {seen.size} entries to {offered.size}")
            old, new = sorted((seen, offered), key=lambda checkpoint: checkpoint.size)
            proof = read_proof(old.size, new.size) if old.size < new.size else []
            if old.origin != new.origin or not verify_consistency(old.size, new.size, proof, old.root, new.root):
                raise self._caught(note, f"no longer begins with the {old.size} entries that it signed")
            if offered.size < seen.size:
                return
        self._memory = _Memory(str(key), note)
        with replacing(self.file) as file:
            file.write(msgspec.json.encode(self._memory))

    def _caught(self, note: str, what: str) -> RefusedError:
        evidence = self.file.with_suffix(f".{sha256(note.encode()).hexdigest()[:8]}.refused")
        with replacing(evidence) as file:
            file.write(note.encode())
        return refusal(
            "fork", f"The ledger {what}. Nothing was cosigned.", f"Keep {self.file} and {evidence} as proof."
        )
