"""Opening, describing, registering and cancelling a project."""

from msgspec.structs import replace

from cerna.ledger.events.codes import folded
from cerna.ledger.events.model import missing
from cerna.ledger.events.types.projects import (
    CLAIMED_FIGURES,
    CoBenefits,
    Estimate,
    ProjectDetails,
    PublicReport,
    Registration,
    Withdrawal,
)
from cerna.ledger.problems import Problem, RefusedError, refusal
from cerna.ledger.replay.act import Act, handles, shapes_figures
from cerna.ledger.replay.eligibility import ex_ante_blockers
from cerna.ledger.replay.estimates import Bill
from cerna.ledger.replay.issuance import details_changed, lose_everything
from cerna.ledger.replay.kept_reports import keep_report
from cerna.ledger.replay.lookups import named_party, named_project
from cerna.ledger.replay.losses import lose_project
from cerna.ledger.replay.monitoring import Filed, answers_for, monitoring_of, registered, require_in_order
from cerna.ledger.replay.names import add_name, codes_named, drop_name
from cerna.ledger.replay.projects import linked_project, live_project, require_promoter
from cerna.ledger.replay.records import Name, Project
from cerna.ledger.replay.steps import require_unused_code
from cerna.ledger.revisions import Rule

MAX_REPORT_VERSIONS = 500

_NOT_DETAILS = ("project", "name", "ref", "note")


@handles(ProjectDetails, stands_alone=True)
def project_details(act: Act, event: ProjectDetails) -> None:
    project = act.state.get(Project, event.project)
    if project is None:
        require_unused_code(act, event.project, "project")
        if event.name is None:
            raise RefusedError([missing("name")])
        project = Project(event.project, "", act.author.key, {}, (act.index,), act.index)
        act.chains[project.key] = None
    else:
        project = live_project(act.state, project.key)
    require_promoter(act, project)
    for code in event.installers or ():
        named_party(act.state, code, "installers")
    if event.name and event.name != project.name:
        project = _renamed(act, project, event.name)
    details = project.details | {name: value for name, value in act.data.items() if name not in _NOT_DETAILS}
    if details.get("works_end", "9") < details.get("works_began", ""):
        raise refusal("date_order", "The works would end before they begin.", "Check both dates.", "works_end")
    _save_changed(act, replace(project, details=details))
    details_changed(act, project)


def _save_changed(act: Act, project: Project) -> None:
    """A verification of the log as it stood before is now stale, and so is a validation."""
    act.state.put(replace(monitoring_of(act.state, project), validated_at=None))
    act.state.put(replace(linked_project(act, project), changed_at=act.index))


def _renamed(act: Act, project: Project, name: str) -> Project:
    if project.name:
        drop_name(act.state, "project", project.name, project.key)
    namesakes = act.state.need_all(Project, codes_named(act.state, "project", name))
    if any(other.promoter == project.promoter for other in namesakes):
        raise refusal("name_taken", f"You already have a project called {name}.", "Choose another name.", "name")
    add_name(act.state, "project", name, project.key)
    return replace(project, name=name)


@handles(Estimate)
def estimate(act: Act, event: Estimate) -> None:
    project = live_project(act.state, event.project)
    require_promoter(act, project)
    if project.status == "executed":
        message = f"{project.name} is executed, so its estimate stands as it was (§2.8)."
        raise refusal("wrong_status", message, "Log the timber as it was installed.", "project")
    act.state.put(Bill(project.key, act.index, act.date, event.items))
    _save_changed(act, project)


@handles(CoBenefits)
def co_benefits(act: Act, event: CoBenefits) -> None:
    project = live_project(act.state, event.project)
    require_promoter(act, project)
    monitoring = monitoring_of(act.state, project)
    claims = {
        criterion: {name: act.data[name] for name in (*figures, f"{criterion}_evidence") if name in act.data}
        for criterion, figures in CLAIMED_FIGURES.items()
        if f"{criterion}_evidence" in act.data
    }
    if not claims:
        raise RefusedError([missing("a1_evidence", "It claims none of A1, A2, S3 and S4.")])
    act.state.put(replace(monitoring, claims=monitoring.claims | claims))
    _save_changed(act, project)


@handles(Registration)
def registration(act: Act, event: Registration) -> None:
    project = live_project(act.state, event.project)
    monitoring = monitoring_of(act.state, project)
    if project.status == "draft":
        problems = ex_ante_blockers(act.state, project)
        if monitoring.validated_at is None:
            message = "No conforming validation covers it as it now stands (Annex I, 8.2)."
            remedy = "Have it validated. A finished building is registered by its initial verification."
            problems.append(Problem("not_validated", message, remedy, "project"))
        if problems:
            raise RefusedError(problems)
        require_in_order(act, monitoring)
        project, monitoring = registered(act, project, monitoring, "in_development")
    elif event.platform_code is None:
        message = f"{project.name} has been registered since {monitoring.registered_on}."
        raise refusal("already_registered", message, "State a platform code, or nothing is needed.", "platform_code")
    if event.platform_code:
        _claim_platform_code(act, project, event.platform_code)
    act.state.put(replace(monitoring, platform_code=event.platform_code))
    act.state.put(linked_project(act, project))


def _claim_platform_code(act: Act, project: Project, code: str) -> None:
    key = f"platform:{folded(code)}"
    if (claim := act.state.get(Name, key)) and claim.codes != (project.key,):
        other = act.state.need(Project, claim.codes[0])
        if folded(monitoring_of(act.state, other).platform_code or "") == folded(code):
            raise refusal("name_taken", f"{other.name} has the code {code}.", "Check it.", "platform_code")
    act.state.put(Name(key, (project.key,)))


@handles(PublicReport)
def public_report(act: Act, event: PublicReport) -> None:
    project = named_project(act.state, event.project)
    if "registry" not in act.author.roles:
        require_promoter(act, project)
    monitoring = monitoring_of(act.state, project)
    if len(monitoring.reports) >= MAX_REPORT_VERSIONS:
        message = f"{project.name} already has {MAX_REPORT_VERSIONS} versions of its report."
        raise refusal("too_many_events", message, "No more can be added.", "published")
    reports = (*monitoring.reports, Filed(act.index, act.recorded[:10], event.published))
    act.state.put(replace(monitoring, reports=reports, report_due=None))
    keep_report(act, event.published)
    act.state.put(linked_project(act, project))


@handles(Withdrawal)
def withdrawal(act: Act, event: Withdrawal) -> None:
    project = live_project(act.state, event.project)
    if "registry" not in act.author.roles:
        require_promoter(act, project)
    elif event.ground:
        _save_changed(act, replace(lose_project(act, project, event.ground), status="cancelled"))
        return
    if event.ground:
        message = "Only the registry cancels a project on a ground (Decree 95/2025, art. 41)."
        raise refusal("wrong_role", message, "Leave the ground out.", "ground")
    if answers_for(act.state, project) > 0 or monitoring_of(act.state, project).unsettled_since:
        message = f"{project.name} still answers for credits that it was issued (§5.3.5)."
        remedy = "Report its timber in a `reversal`, and have that settled."
        if "registry" in act.author.roles and act.follows(Rule.LIFE_EVENTS):
            remedy = "State the `ground`, not_reporting or loss_of_permanence. The promoter then owes all of them."
        raise refusal("credits_stand", message, remedy, "project")
    _save_changed(act, replace(project, status="cancelled"))


@shapes_figures(Withdrawal)
def lose_if_cancelled(act: Act, event: Withdrawal) -> None:
    if event.ground:
        lose_everything(act.state, named_project(act.state, event.project))
