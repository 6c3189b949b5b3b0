"""Projects' figures for an audit's report. Each is kept until a record that it was worked out from changes.

The records are found by watching the calculation read them, so no rule has to say what changes a project.
"""

from collections.abc import Sequence

import msgspec

from cerna.ledger.audit.scratch import ScratchRecords
from cerna.ledger.replay.projects import balance_of
from cerna.ledger.replay.records import Project
from cerna.ledger.replay.state import R, Record, State
from cerna.ledger.views.projects import ProjectFigures, project_figures

_ANY_KEY = ""  # what a scan reads
_FIGURES = "project figures"
_TABLES = (
    "CREATE TABLE IF NOT EXISTS current_figures (project PRIMARY KEY) WITHOUT ROWID",
    "CREATE TABLE IF NOT EXISTS figures_read (kind, key, project, PRIMARY KEY (kind, key, project)) WITHOUT ROWID",
)
_DROP = "DELETE FROM current_figures WHERE project IN (SELECT project FROM figures_read WHERE kind = ? AND key = ?)"

_decode = msgspec.msgpack.Decoder(ProjectFigures).decode


class _Watched:
    """A source that notes the kind and key of all that it is asked for."""

    def __init__(self, records: ScratchRecords) -> None:
        self._records = records
        self.read: set[tuple[str, str]] = set()

    def find(self, record_type: type[R], key: str) -> R | None:
        self.read.add((record_type.KIND, key))
        return self._records.find(record_type, key)

    def load(self, record_type: type[R], keys: Sequence[str]) -> dict[str, R]:
        self.read.update((record_type.KIND, key) for key in keys)
        return self._records.load(record_type, keys)

    def scan(self, record_type: type[R], owner: str | None, after: str, limit: int | None) -> list[R]:
        self.read.add((record_type.KIND, _ANY_KEY))
        return self._records.scan(record_type, owner, after, limit)


class KeptFigures:
    def __init__(self, records: ScratchRecords, *, for_later: bool) -> None:
        self._records = records
        self._database = records.database
        self._for_later = for_later
        for statement in _TABLES:
            self._database.execute(statement)
        self._has_any = bool(self._database.execute("SELECT 1 FROM current_figures").fetchone())

    def drop_those_from(self, changed: Sequence[Record]) -> None:
        if self._has_any:
            self._database.executemany(_DROP, [(record.KIND, record.key) for record in changed])
            self._database.executemany(_DROP, {(record.KIND, _ANY_KEY) for record in changed})

    def of(self, project: Project) -> ProjectFigures:
        database = self._database
        is_current = database.execute("SELECT 1 FROM current_figures WHERE project = ?", (project.key,)).fetchone()
        if is_current and (kept := self._records.value(_FIGURES, project.key)):
            return _decode(kept)
        watched = _Watched(self._records)
        figures = project_figures(project, balance_of(State(watched), project))
        if self._for_later:
            read = [(kind, key, project.key) for kind, key in {*watched.read, (Project.KIND, project.key)}]
            database.executemany("INSERT OR IGNORE INTO figures_read VALUES (?, ?, ?)", read)
            database.execute("REPLACE INTO current_figures VALUES (?)", (project.key,))
            self._records.keep(_FIGURES, [project.key], [figures])
        return figures
