"""One round of `cerna witness`."""

import time
from pathlib import Path
from typing import Any

import msgspec

from cerna.cli.session import Session
from cerna.ledger.audit.export_files import CHECKPOINT_FILE, Export
from cerna.ledger.audit.witness import Witness
from cerna.ledger.files import replacing
from cerna.ledger.log.canonical import from_base64, to_base64
from cerna.ledger.log.checkpoint import VerifierKey, read_checkpoint
from cerna.ledger.log.cosignature import cosign, cosigned_at, witness_key
from cerna.ledger.log.handover import Handover
from cerna.ledger.problems import refusal
from cerna.ledger.views.trust import handovers_view


def witness_once(session: Session, name: str, first_key: VerifierKey | None, export: Path | None) -> dict[str, Any]:
    party, key = session.party(name), session.key_of(name)
    if "verifier" not in party["roles"]:
        raise refusal("wrong_role", f"{party['name']} is not a verifier.", "Witness as a verifier.", "--as")
    if export and not export.is_dir():
        raise refusal("unreadable", f"{export} is not a folder.", "Unpack the export first.", "--cosign")

    def read_proof(old_size: int, size: int) -> list[bytes]:
        answer = session.read(
            "/proofs/consistency",
            lambda now: {"hashes": [to_base64(each) for each in now.consistency_proof(old_size, size)]},
            old_size=old_size,
            size=size,
        )
        try:
            return [from_base64(each) for each in answer["hashes"]]
        except ValueError:
            return []

    note = Export(export).checkpoint() if export else session.checkpoint()
    handovers = msgspec.convert(session.read("/handovers", lambda now: handovers_view(now.state)), list[Handover])
    witness = Witness(session.home.path / "witness", session.about()["origin"])
    witness.check(note, first_key, handovers, read_proof, is_latest=export is None)

    identity, size = witness_key(party["code"], key.public_bytes), read_checkpoint(note).size
    if cosigned_at(note, identity) is None:
        line = cosign(note, identity, key, int(time.time()))
        note += line
        if export:
            with replacing(export / CHECKPOINT_FILE) as file:
                file.write(note.encode())
        session.add_cosignature(size, party["code"], line)
    return {"size": size, "witness": str(identity), "checkpoint": note}
