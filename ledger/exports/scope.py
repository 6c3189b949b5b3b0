"""What an export covers, and for whom."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from cerna.ledger.log.attachment import Attachment
from cerna.ledger.log.entry import Entry, read_entry
from cerna.ledger.log.statement import Statement, read_statement
from cerna.ledger.replay.lineage import batch_lineage
from cerna.ledger.replay.projects import project_lineage
from cerna.ledger.replay.records import Batch, Party, Project, Step, index_key
from cerna.ledger.replay.state import R, State
from cerna.ledger.store.ledger import Ledger
from cerna.ledger.store.snapshot import Snapshot
from cerna.ledger.views.access import Reader
from cerna.ledger.views.history import history

RECORDS_PER_PAGE = 2_000


class WithheldError(Exception):
    """The attachment exists, and is not for this reader."""


def opened(leaf: bytes) -> tuple[Entry, Statement]:
    entry = read_entry(leaf)
    return entry, read_statement(entry.signed.statement)


def every(state: State, record_type: type[R], owner: str | None = None) -> Iterator[R]:
    """All the records of a type, with only a page of them in memory."""
    after = ""
    while page := state.scan(record_type, owner, after, RECORDS_PER_PAGE):
        yield from page
        after = page[-1].key
        state.forget()


@dataclass
class Scope:
    """One batch, one project or, with neither, the whole ledger."""

    ledger: Ledger
    snapshot: Snapshot
    base_url: str
    reader: Reader
    batch: Batch | None = None
    project: Project | None = None
    language: str = "es"

    @property
    def state(self) -> State:
        return self.snapshot.state

    @property
    def subject(self) -> Batch | Project | None:
        return self.batch or self.project

    def batch_url(self, code: str) -> str:
        return f"{self.base_url}/b/{code}"

    def export_url(self, code: str, file_name: str) -> str:
        return f"{self.base_url}/api/v1/batches/{code}/exports/{file_name}"

    def party_name(self, code: str) -> str:
        return self.state.need(Party, code).name

    def statements(self, indices: Iterable[int]) -> dict[int, Statement]:
        return {index: opened(leaf)[1] for index, leaf in self.snapshot.leaves_at(indices).items()}

    def file(self, digest: str) -> Attachment | None:
        """None once it is erased. What counts is how its author first attached it, not who names it later."""
        stored = self.snapshot.attachment(digest)
        if stored is None:
            return None
        content = stored.attachment.content
        if self.reader.file(content, stored.party, stored.is_published) == content:  # a cleaned photo proves nothing
            return stored.attachment
        raise WithheldError

    @cached_property
    def shaping(self) -> list[Step]:
        """The steps that the subject's figures rest on, in replay order."""
        if self.project:
            return project_lineage(self.state, self.project)
        assert self.batch
        return [] if self.batch.voided else batch_lineage(self.state, self.batch)

    @cached_property
    def steps(self) -> list[Step]:
        """Those, and the subject's other steps, voided ones included."""
        if self.batch:
            return history(self.state, self.batch).steps
        assert self.project
        steps = {step.index: step for step in self.shaping}
        for index, statement in self.statements(self.project.entries).items():
            amends = statement.type == "correction" and statement.data["action"] != "insert"
            if step := self.state.get(Step, index_key(statement.data["entry"] if amends else index)):
                steps[step.index] = step
        return sorted(steps.values(), key=lambda step: step.position)

    def entries(self) -> set[int]:
        """The entries that tell the subject's story."""
        found = set(self.project.entries if self.project else ())
        for step in self.steps:
            found.update([step.index, *step.corrections], self._evidence_entries(step))
            if step.arrival:
                found.add(step.arrival.entry)
        return found

    def _evidence_entries(self, step: Step) -> list[int]:
        stored = (self.snapshot.attachment(digest) for digest in step.late_evidence)
        first_named = self.statements([each.entry for each in stored if each]) if step.late_evidence else {}
        return [
            index
            for index, statement in first_named.items()
            if statement.type == "evidence" and statement.data["entry"] == step.index
        ]
