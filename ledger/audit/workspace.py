"""All that one audit works on: in temporary files, or carried on from the auditor's state folder."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from cerna.ledger.audit.history import History
from cerna.ledger.audit.kept_figures import KeptFigures
from cerna.ledger.audit.replayer import Replayer
from cerna.ledger.audit.scratch import ScratchRecords, temporary_records
from cerna.ledger.audit.state_folder import Audited, StateFolder
from cerna.ledger.log.checkpoint import Checkpoint, read_checkpoint
from cerna.ledger.problems import refusal
from cerna.ledger.replay.state import State


class Workspace:
    def __init__(self, records: ScratchRecords, folder: StateFolder | None = None) -> None:
        self._folder = folder
        audited = folder.audited if folder else None
        self.records = records
        self.state = State(self.records)
        self.history = History(self.records, audited.tree if audited else None)
        self.replayer = Replayer(self.state, self.history, audited.recorded if audited else "")
        self.figures = KeptFigures(self.records, for_later=folder is not None)
        self.last_note = folder.checkpoint() if folder else None

    @property
    def other_releases_checkpoint(self) -> list[str]:
        """The checkpoint that passed here, if the state does not already hold its entries."""
        audited = self._folder.audited if self._folder else None
        return [self.last_note] if self.last_note and not (audited and audited.note == self.last_note) else []

    def why_not_after(self, size: int) -> str:
        """Why a part that leaves out this many entries cannot be audited."""
        part = f"This is only the part of the log after its first {size} entries"
        if self._folder is None:
            return f"{part}. Give the --state of the audit that checked them, or a whole export."
        if self.history.size:
            return f"{part}, and the state holds {self.history.size}. Export with --after {self.history.size}."
        if self.last_note:
            return f"{part}, and this release of Cerna did not make the state. Audit a whole export to rebuild it."
        return f"{part}, and no audit has passed in {self._folder.path}. Begin with a whole export."

    def spill(self) -> None:
        """Moves what the replay has changed from memory to disk."""
        changed = self.state.take_changes()
        self.figures.drop_those_from(changed)
        self.records.save(changed)
        self.state.forget()
        self.history.spill()

    def commit(self, note: str) -> None:
        if self._folder:
            self.records.places.write()
            audited = Audited(note, self.history.hashes, self.replayer.recorded, self.records.size_bytes)
            self._folder.commit(self.records.files, audited)


@contextmanager
def workspace(state_folder: Path | None, export_path: Path, checkpoint: Checkpoint) -> Iterator[Workspace]:
    if state_folder is None:
        with temporary_records(checkpoint.size) as records:
            yield Workspace(records)
        return
    if Path(os.path.realpath(state_folder)).is_relative_to(os.path.realpath(export_path)):
        message = "The state is inside the export, where the ledger could have written it."
        raise refusal("wrong_state", message, "Keep it in a folder of your own.", "--state")
    folder = StateFolder(state_folder)
    if (note := folder.checkpoint()) and (origin := read_checkpoint(note).origin) != checkpoint.origin:
        message = f"{state_folder} holds the state of {origin}, and this is {checkpoint.origin}."
        raise refusal("wrong_state", message, "Keep a folder for each ledger.", "--state")
    with folder.opened() as files, closing(ScratchRecords(checkpoint.size, files)) as records:
        yield Workspace(records, folder)
