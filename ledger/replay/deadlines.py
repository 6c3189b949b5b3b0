"""The days that a conforming verification sets: the next one's, and the end of each issue's monitoring (§2.7)."""

from decimal import Decimal

from msgspec.structs import replace

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.events.types.verifications import Verification
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.basis import methodology_for
from cerna.ledger.replay.issuance import net_kg, vouched_for
from cerna.ledger.replay.issues import Issue, add_issue, extend_issues, issues_of, released_share
from cerna.ledger.replay.monitoring import later, monitoring_of
from cerna.ledger.replay.records import Project, Step
from cerna.ledger.replay.state import State
from cerna.ledger.revisions import Rule


def set_deadlines(act: Act, event: Verification, project: Project, counting: list[Step], issued: int) -> None:
    """Comes after the issue, and before the installations are vouched for anew."""
    state, monitoring = act.state, monitoring_of(act.state, project)
    deadlines = methodology_for(state, project).deadlines
    own_end = later(act.date, years=deadlines.monitoring_years)
    if act.follows(Rule.OWN_MONITORING):
        is_new_issue = bool(issued) or monitoring.ends_on is None
        ends_on = max(monitoring.ends_on or "", own_end if is_new_issue else "")
    else:
        is_new_issue = False
        last_installed_on = max(step.date for step in counting)
        ends_on = max(monitoring.ends_on or own_end, later(last_installed_on, years=deadlines.monitoring_years))
    issue = Issue(project.issued, act.recorded[:10], ends_on, _newly_credited_kg(state, project, counting, issued))
    add_issue(state, project.key, issue, joins_last=not is_new_issue)
    if event.recertified_until:
        _recertify(act, project, counting, event.recertified_until)
        ends_on = max(ends_on, event.recertified_until)
    due = monitoring.verification_due
    if event.kind != "extraordinary":
        due = later(act.date, years=deadlines.verification_years)
    state.put(replace(monitoring, ends_on=ends_on, verification_due=due))


def _newly_credited_kg(state: State, project: Project, counting: list[Step], issued: int) -> dict[str, Decimal]:
    """What each installation has gained since it was last verified. An issue with no such gain is for them all."""
    vouched = vouched_for(state, project)
    now_kg = {step.key: net_kg(step.installed, ZERO) for step in counting if step.installed}
    gains_kg = {key: kg - (net_kg(vouched[key], ZERO) if key in vouched else ZERO) for key, kg in now_kg.items()}
    if issued and not any(kg > 0 for kg in gains_kg.values()):
        gains_kg = now_kg
    return {key: kg for key, kg in gains_kg.items() if kg > 0}


def _recertify(act: Act, project: Project, counting: list[Step], until: str) -> None:
    state, today = act.state, act.recorded[:10]
    issues = issues_of(state, project.key).issues
    ends_on = next((each.ends_on for each in issues if each.ends_on > today), issues[-1].ends_on)
    watched = [step for step in counting if released_share(state, project.key, step.key, today) < 1] or counting
    worn_out_on = min(later(step.date, years=int(step.data["service_life_years"])) for step in watched)
    if not ends_on < until <= worn_out_on:
        message = f"Monitoring ends on {ends_on}, and the first service life on {worn_out_on} (§2.7)."
        raise refusal("bad_value", message, "Recertify until a day between them.", "recertified_until")
    extend_issues(state, project.key, ends_on, until)
