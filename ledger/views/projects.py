"""Projects and their credits."""

from typing import Any

from typing_extensions import TypedDict

from cerna.ledger.carbon.credits import Balance
from cerna.ledger.replay.eligibility import blockers
from cerna.ledger.replay.projects import balance_of, installations_of
from cerna.ledger.replay.records import Party, Project
from cerna.ledger.replay.state import State
from cerna.ledger.views.figures import ProblemView, problem_view, rounded
from cerna.ledger.views.installations import InstallationView, installation_view


class ProjectFigures(TypedDict):
    """`credits` is what the methodology gives today, whether or not it has been issued."""

    project: str
    stored_t: str
    emissions_t: str
    net_t: str
    pool_t: str
    credits: int


class Issuance(TypedDict):
    project: str
    code: str
    issued: int
    made_good: int
    standing: int


class ProjectSummary(ProjectFigures, Issuance):
    promoter: str
    methodology: str
    level: str | None
    uncertainty: str
    verified_at: int | None


class ProjectView(ProjectSummary):
    details: dict[str, Any]
    blockers: list[ProblemView]
    installations: list[InstallationView]


def project_figures(project: Project, balance: Balance) -> ProjectFigures:
    return {
        "project": project.name,
        "stored_t": rounded(balance.stored_t),
        "emissions_t": rounded(balance.emissions_t),
        "net_t": rounded(balance.net_t),
        "pool_t": rounded(balance.pool_t),
        "credits": balance.credits,
    }


def issuance(project: Project) -> Issuance:
    return {
        "project": project.name,
        "code": project.key,
        "issued": project.issued,
        "made_good": project.made_good,
        "standing": project.issued - project.made_good,
    }


def project_summary(state: State, project: Project) -> ProjectSummary:
    balance = balance_of(state, project)
    return {
        **project_figures(project, balance),
        **issuance(project),
        "promoter": state.need(Party, project.promoter).name,
        "methodology": project.methodology,
        "level": balance.level,
        "uncertainty": rounded(balance.uncertainty),
        "verified_at": project.verified_at,
    }


def project_view(state: State, project: Project) -> ProjectView:
    return {
        **project_summary(state, project),
        "details": project.details,
        "blockers": [problem_view(problem) for problem in blockers(state, project)],
        "installations": [installation_view(state, step) for step in installations_of(state, project)],
    }
