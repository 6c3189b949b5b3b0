"""Brings any project back to good standing, or closes it, by following the remedies that it is given."""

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


def _obstacles(ledger, name):
    return {problem.code for problem in blockers(ledger.state, ledger.project(name))}


def _clear_the_way(ledger, name, promoter, others):
    """Follows the remedy of each thing that stands in the way. `promoter` is None if it has ceased."""
    while doubts := open_doubts(ledger, name):
        ledger.log(VERIFIER, "ruling", project=name, doubt=doubts[0].name, decision="leave_out", reason="A repeat")
    obstacles = _obstacles(ledger, name)
    if promoter is None and obstacles - {"freed_volume"}:
        ledger.log(REGISTRY, "succession", project=name, to=RESCUER, evidence="court-order.txt")
        promoter = RESCUER
    if "no_corrective_plan" in obstacles:
        ledger.log(promoter, "corrective_plan", project=name, evidence="plan.txt")
    if "undeclared" in obstacles:
        ledger.log(promoter, "project", project=name, declarations=DECLARED)
    if "works_certificate_short" in obstacles:
        counted_m3 = installed_m3(counting_installations(ledger.state, ledger.project(name)))
        ledger.log(promoter, "project", project=name, works_certificate="works.txt", certified_m3=counted_m3)
    for other in others if "freed_volume" in obstacles else ():
        if _monitoring(ledger, other).unsettled_since:
            verify(ledger, other)


def _rescue(ledger, name, promoter, others):
    monitoring = _monitoring(ledger, name)
    if has_ended(monitoring, ledger.today):
        if monitoring.lapsed_at is None:
            ledger.log(REGISTRY, "lapse", project=name)
        return "lapsed"
    if ledger.project(name).status == "cancelled":
        return "closed"
    _clear_the_way(ledger, name, promoter, others)
    if _monitoring(ledger, name).unsettled_since:
        verify(ledger, name)
    if "nothing_counts" in _obstacles(ledger, name):
        ledger.log(REGISTRY, "withdrawal", project=name, reason="It has no timber")
        return "closed"
    verify(ledger, name)
    return "verified"


def some_event_can_leave(ledger, name, promoter, others):
    """Returns how it ended. Cancelling is no way out for a project that still has timber."""
    try:
        outcome = _rescue(ledger, name, promoter, others)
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
