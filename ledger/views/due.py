"""What is due, and when."""

from collections.abc import Iterator

from typing_extensions import TypedDict

from cerna.ledger.replay.debts import Debt
from cerna.ledger.replay.issues import issues_of
from cerna.ledger.replay.monitoring import monitoring_of
from cerna.ledger.replay.records import Party, Project
from cerna.ledger.replay.state import State
from cerna.ledger.views.access import OPERATOR, Reader

DUTIES = {
    "public_report": "Publish the public report (§7.2.3)",
    "corrective_plan": "File a corrective plan (§5.3.3)",
    "extraordinary_verification": "Have a verifier settle the loss or change (§5.3.5)",
    "periodic_verification": "Periodic verification (§5.3.4)",
    "monitoring_end": "Monitoring ends: recertify, or credits lapse (§2.7)",
    "repayment": "Pay the debt for credits that lost their timber (§5.3.5)",
}


class Duty(TypedDict):
    id: str  # stays the same when its day moves
    duty: str
    title: str
    due_on: str
    overdue: bool
    party: str
    project: str | None
    project_code: str | None


def _deadlines(state: State, project: Project) -> Iterator[tuple[str, str | None]]:
    monitoring = monitoring_of(state, project)
    if project.status == "cancelled" or monitoring.lapsed_at is not None:
        return
    yield "public_report", monitoring.report_due
    yield "corrective_plan", monitoring.plan_due
    yield "extraordinary_verification", monitoring.unsettled_since
    if monitoring.verification_due and monitoring.ends_on and monitoring.verification_due < monitoring.ends_on:
        yield "periodic_verification", monitoring.verification_due
    record = issues_of(state, project.key)
    unlapsed = (issue.ends_on for issue in record.issues if issue.last_serial > record.lapsed_through)
    yield "monitoring_end", next(unlapsed, monitoring.ends_on)


def duties(state: State, reader: Reader | None, today: str) -> list[Duty]:
    """A promoter's own, or everyone's for those who oversee; the soonest first."""
    owner = (reader or OPERATOR).only_party
    found: list[tuple[str, str, str, Project | None]] = [
        (day, duty, project.promoter, project)
        for project in state.scan(Project, owner)
        for duty, day in _deadlines(state, project)
        if day
    ]
    found += [
        (debt.since, "repayment", debt.key, None)
        for debt in state.scan(Debt)
        if debt.credits and owner in (None, debt.key)
    ]
    return [
        {
            "id": f"{project.key if project else party}-{duty}",
            "duty": duty,
            "title": DUTIES[duty],
            "due_on": day,
            "overdue": today > day,
            "party": state.need(Party, party).name,
            "project": project.name if project else None,
            "project_code": project.key if project else None,
        }
        for day, duty, party, project in sorted(found, key=lambda each: each[:3])
    ]
