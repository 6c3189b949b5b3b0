"""The rules that a ledger goes by, and what a change to them would do to each project."""

from typing_extensions import TypedDict

from cerna.ledger.replay.basis import basis_of, settings_of
from cerna.ledger.replay.eligibility import blockers
from cerna.ledger.replay.projects import balance_of
from cerna.ledger.replay.records import Project
from cerna.ledger.replay.state import State
from cerna.ledger.revisions import NEWEST_REVISION, Rule
from cerna.ledger.views.figures import ProblemView, problem_view, rounded
from cerna.ledger.views.projects import issuance


class RuleChange(TypedDict):
    name: str
    revision: int
    change: str


class RulesView(TypedDict):
    revision: int
    newest: int  # that this release knows
    methodology: str
    changes: list[RuleChange]  # that an upgrade would bring


class ProjectStanding(TypedDict):
    """What a verification would find."""

    methodology: str
    net_t: str
    credits: int
    blockers: list[ProblemView]


class ProjectEffect(TypedDict):
    project: str
    code: str
    standing: int  # issued credits, which only a verification can change
    before: ProjectStanding
    after: ProjectStanding


def rules_view(state: State) -> RulesView:
    settings = settings_of(state)
    return {
        "revision": settings.revision,
        "newest": NEWEST_REVISION,
        "methodology": settings.methodology,
        "changes": [
            {"name": rule.name.lower(), "revision": rule.revision, "change": rule.change}
            for rule in Rule
            if not rule.holds_in(settings.revision)
        ],
    }


def project_standing(state: State, project: Project) -> ProjectStanding:
    balance = balance_of(state, project)
    return {
        "methodology": basis_of(state, project).methodology,
        "net_t": rounded(balance.net_t),
        "credits": balance.credits,
        "blockers": [problem_view(problem) for problem in blockers(state, project)],
    }


def project_effect(state: State, project: Project, before: ProjectStanding) -> ProjectEffect:
    return {
        "project": project.name,
        "code": project.key,
        "standing": issuance(state, project)["standing"],
        "before": before,
        "after": project_standing(state, project),
    }
