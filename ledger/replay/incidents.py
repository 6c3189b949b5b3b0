"""The record of each reversal, as it stands after corrections."""

import datetime
from collections.abc import Iterable

from cerna.ledger.replay.monitoring import monitoring_of
from cerna.ledger.replay.records import Project, index_key
from cerna.ledger.replay.state import Record, State

REPEAT_WITHIN_DAYS = 30


class Incident(Record, frozen=True):
    """One reversal."""

    KIND = "incident"

    entry: int
    project: str
    author: str
    date: str
    cause: str
    intentional: bool
    losses: tuple[tuple[int, str], ...]  # installation, m³
    owed: int = 0  # what it added
    released: int = 0  # credits that it took the timber of, after their own monitoring had ended
    from_pool: int = 0  # of `owed`, once it is settled
    as_debt: int = 0
    repeats: int | None = None  # an earlier reversal that may be the same loss
    ruled_at: int | None = None  # the entry in which a verifier ruled on that
    corrections: tuple[int, ...] = ()
    voided: bool = False

    @property
    def owner(self) -> str:
        return self.project

    @property
    def stated_at(self) -> int:
        return max((self.entry, *self.corrections))

    @property
    def is_in_doubt(self) -> bool:
        return self.repeats is not None and self.ruled_at is None and not self.voided


def incidents_at(state: State, entries: Iterable[int]) -> list[Incident]:
    return state.need_all(Incident, [index_key(entry) for entry in entries])


def open_incidents(state: State, project: Project) -> list[Incident]:
    """Those that no verification has settled, in the order of the log."""
    return incidents_at(state, monitoring_of(state, project).open_reversals)


def repeated_entry(state: State, project: Project, incident: Incident) -> int | None:
    """The first reversal stated before this one that names one of the same installations within 30 days."""
    installations = {entry for entry, _ in incident.losses}
    day = datetime.date.fromisoformat(incident.date)
    for earlier in incidents_at(state, monitoring_of(state, project).reversals):
        is_near = abs((day - datetime.date.fromisoformat(earlier.date)).days) <= REPEAT_WITHIN_DAYS
        overlaps = any(entry in installations for entry, _ in earlier.losses)
        if earlier.stated_at < incident.stated_at and not earlier.voided and is_near and overlaps:
            return earlier.entry
    return None
