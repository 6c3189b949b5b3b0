"""Where a project stands in its 35 years, and the deadlines that follow.

A deadline runs from an event's own date, and is judged on the day that an entry is recorded. So back-dating can only
bring a deadline nearer, and never escapes one.
"""

import calendar
import datetime
from decimal import Decimal
from typing import Any

from msgspec import Struct, field
from msgspec.structs import replace

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.events.types.projects import AboutProject, Registration
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act, shapes_figures
from cerna.ledger.replay.basis import methodology_for
from cerna.ledger.replay.lookups import named_project
from cerna.ledger.replay.records import Project
from cerna.ledger.replay.state import Record, State


class Filed(Struct, frozen=True, array_like=True):
    entry: int
    recorded_on: str
    files: tuple[str, ...]


class Monitoring(Record, frozen=True):
    """By project code."""

    KIND = "monitoring"

    registered_on: str | None = None
    platform_code: str | None = None
    claims: dict[str, dict[str, Any]] = field(default_factory=dict)  # ECOSOC criterion → figures and evidence
    ecosoc: bool = False  # whether its last full verification granted the label
    reports: tuple[Filed, ...] = ()
    report_due: str | None = None
    validated_at: int | None = None
    last_verified_on: str = ""  # whatever the kind and the result
    acknowledged: str | None = None  # the findings that its last full verification saw
    plan_due: str | None = None
    awaiting_plan: tuple[int, ...] = ()  # verifications whose non-conformities have no plan
    suspended: bool = False  # by a non-conforming verification, or a major or critical non-conformity
    verification_due: str | None = None
    ends_on: str | None = None
    lapsed_at: int | None = None
    unsettled_since: str | None = None
    owed_by_accident: int = 0  # the part of Project.owed that the pool may cover
    settled_at: int = -1
    causes: tuple[str, ...] = ()  # of what is unsettled: keys of issuance.CAUSES
    reversals: tuple[int, ...] = ()
    open_reversals: tuple[int, ...] = ()  # those that no verification has settled
    released: int = 0  # credits whose timber was lost after their own monitoring had ended
    under_review: bool = False  # since its works certificate was lowered, or a declaration taken back
    uncertified_m3: Decimal = ZERO  # verified volume that a lower works certificate left out
    cancelled_for: str | None = None  # the registry's ground


class Inspection(Record, frozen=True):
    """One monitoring record (§5.2.1)."""

    KIND = "inspection"

    entry: int
    project: str
    date: str
    condition: str
    summary: str
    files: tuple[str, ...]

    @property
    def owner(self) -> str:
        return self.project


class Listing(Record, frozen=True):
    """By project code: the projects that have been registered, and so are public."""

    KIND = "listing"


def monitoring_of(state: State, project: Project) -> Monitoring:
    return state.get(Monitoring, project.key) or Monitoring(project.key)


def later(day: str, *, years: int = 0, months: int = 0, days: int = 0) -> str:
    """A day that the later month lacks becomes that month's last."""
    start = datetime.date.fromisoformat(day)
    year, month = divmod(12 * (start.year + years) + start.month - 1 + months, 12)
    year = min(year, datetime.MAXYEAR - 1)
    shifted = datetime.date(year, month + 1, min(start.day, calendar.monthrange(year, month + 1)[1]))
    return (shifted + datetime.timedelta(days)).isoformat()


def has_ended(monitoring: Monitoring, today: str) -> bool:
    return monitoring.ends_on is not None and today >= monitoring.ends_on


def is_overdue(monitoring: Monitoring, today: str) -> bool:
    return monitoring.verification_due is not None and today > monitoring.verification_due


def is_plan_overdue(monitoring: Monitoring, today: str) -> bool:
    return monitoring.plan_due is not None and today > monitoring.plan_due


def answers_for(state: State, project: Project) -> int:
    """The credits that its timber must still back, with those that it owes."""
    return project.issued - project.made_good - monitoring_of(state, project).released


def require_in_order(act: Act, monitoring: Monitoring) -> None:
    if act.date < monitoring.last_verified_on:
        message = f"It is dated before the project's last verification, of {monitoring.last_verified_on}."
        raise refusal("date_order", message, "Check the date.", "date")


@shapes_figures(Registration)
def pin_version(act: Act, event: AboutProject) -> None:
    act.state.put(_pinned(act, named_project(act.state, event.project)))


def _pinned(act: Act, project: Project) -> Project:
    return replace(project, registered_under=project.registered_under or act.basis.methodology)


def registered(act: Act, project: Project, monitoring: Monitoring, status: str) -> tuple[Project, Monitoring]:
    """The first registration pins the methodology (§7.7). Each change of status calls for a public report (§7.2.3)."""
    if monitoring.registered_on is None:
        project = _pinned(act, project)
        monitoring = replace(monitoring, registered_on=act.date)
        act.state.put(Listing(project.key))
    report_due = monitoring.report_due or later(
        act.date, days=methodology_for(act.state, project).deadlines.public_report_days
    )
    return replace(project, status=status), replace(monitoring, report_due=report_due)
