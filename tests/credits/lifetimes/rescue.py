"""Brings any project back to good standing, or closes it, with no help from those who had a part in it."""

from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.problems import RefusedError
from cerna.ledger.replay.doubts import doubts_of
from cerna.ledger.replay.eligibility import blockers
from cerna.ledger.replay.fingerprints import fingerprint
from cerna.ledger.replay.monitoring import has_ended, monitoring_of
from cerna.ledger.replay.projects import counting_installations, installed_m3
from cerna.ledger.replay.standing import standing_of
from cerna.ledger.replay.verifications import next_kind, to_acknowledge
from cerna.ledger.views.due import duties
from tests.credits.lifetimes.truth import BrokenInvariantError

VERIFIER, RESCUER = "Verifier", "Rescuer"
DECLARED = "additionality + permanence + no_double_counting + dnsh"


def verify(ledger, name, **cells):
    """The verifier confirms whatever it is shown."""
    project = ledger.project(name)
    seen = fingerprint(to_acknowledge(ledger.state, project, next_kind(ledger.state, project)))
    answers = {"result": "conforming", "confirmed": "all", "acknowledged": seen}
    return ledger.log(VERIFIER, "verification", project=name, **answers | cells)


def open_doubts(ledger, name):
    return [doubt for doubt, ruled in doubts_of(ledger.state, ledger.project(name)) if ruled is None]


def _monitoring(ledger, name):
    return monitoring_of(ledger.state, ledger.project(name))


def _clear_the_way(ledger, name, others):
    """Follows the remedy of each thing that stands in the way. Returns those that have none."""
    if _monitoring(ledger, name).plan_due:
        ledger.log(RESCUER, "corrective_plan", project=name, evidence="plan.txt")
    while doubts := open_doubts(ledger, name):
        ledger.log(VERIFIER, "ruling", project=name, doubt=doubts[0].name, decision="leave_out", reason="A repeat")
    counted_m3 = installed_m3(counting_installations(ledger.state, ledger.project(name)))
    papers = {"declarations": DECLARED, "works_certificate": "works.txt", "certified_m3": counted_m3 or None}
    ledger.log(RESCUER, "project", project=name, **papers)
    if any(problem.code == "freed_volume" for problem in blockers(ledger.state, ledger.project(name))):
        for other in others:
            if _monitoring(ledger, other).unsettled_since:
                verify(ledger, other)
    return {problem.code for problem in blockers(ledger.state, ledger.project(name))}


def _rescue(ledger, name, others):
    monitoring = _monitoring(ledger, name)
    if has_ended(monitoring, ledger.today):
        if monitoring.lapsed_at is None:
            ledger.log(REGISTRY, "lapse", project=name)
        return "lapsed"
    if ledger.project(name).status == "cancelled":
        return "closed"
    ledger.log(REGISTRY, "succession", project=name, to=RESCUER, evidence="court-order.txt")
    if "nothing_counts" in _clear_the_way(ledger, name, others):
        ledger.log(REGISTRY, "withdrawal", project=name, reason="It has no timber", ground="loss_of_permanence")
        return "closed"
    if _monitoring(ledger, name).unsettled_since:
        verify(ledger, name)
    verify(ledger, name)
    return "verified"


def some_event_can_leave(ledger, name, others):
    """Returns how it ended. Cancelling is no way out for a project that still has timber."""
    try:
        outcome = _rescue(ledger, name, others)
    except RefusedError as error:
        raise BrokenInvariantError("stuck", name, str(error)) from None
    project = ledger.project(name)
    warnings = set(standing_of(ledger.state, project, ledger.today).warnings) - {"in_debt", "cancelled"}
    late = [
        duty["duty"]
        for duty in duties(ledger.state, None, ledger.today)
        if duty["project_code"] == project.key and duty["overdue"] and duty["duty"].endswith(("verification", "plan"))
    ]
    if warnings or late:
        raise BrokenInvariantError("stuck", name, warnings, late)
    return outcome
