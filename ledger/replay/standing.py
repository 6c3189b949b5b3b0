"""Where a project stands on one day, as every movement and certificate states it."""

from msgspec import Struct

from cerna.ledger.replay.debts import outstanding
from cerna.ledger.replay.monitoring import has_ended, is_overdue, is_plan_overdue, monitoring_of
from cerna.ledger.replay.records import Project
from cerna.ledger.replay.state import State

WARNINGS = {
    "cancelled": "the project is cancelled",
    "in_debt": "its promoter is in debt for credits that lost their timber",
    "overdue": "its verification or corrective plan is overdue",
    "suspended": "a verifier has found a serious non-conformity, or a declaration was taken back",
    "unsettled": "a loss or correction awaits settlement",
}


class Standing(Struct, frozen=True, array_like=True, gc=False):
    promoter: str
    warnings: tuple[str, ...]  # keys of WARNINGS; none if it is in good standing
    outstanding: int  # credits of unpaid debt


def standing_of(state: State, project: Project, today: str) -> Standing:
    monitoring = monitoring_of(state, project)
    debt = outstanding(state, project)
    is_watched = project.status != "cancelled" and not has_ended(monitoring, today)
    applies = {
        "cancelled": project.status == "cancelled",
        "in_debt": debt > 0,
        "overdue": is_watched and (is_overdue(monitoring, today) or is_plan_overdue(monitoring, today)),
        "suspended": is_watched and (monitoring.suspended or (monitoring.under_review and not monitoring.causes)),
        "unsettled": monitoring.unsettled_since is not None,
    }
    return Standing(project.promoter, tuple(name for name in WARNINGS if applies[name]), debt)
