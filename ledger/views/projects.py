"""Projects and their credits."""

from typing import Any

from typing_extensions import TypedDict

from cerna.ledger.carbon.credits import Balance
from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.events.identifiers import PROVINCES
from cerna.ledger.events.municipalities import place_of
from cerna.ledger.replay.basis import basis_of, methodology_for, settings_of
from cerna.ledger.replay.debts import outstanding
from cerna.ledger.replay.eligibility import blockers, ex_ante_blockers
from cerna.ledger.replay.estimates import Bill, estimate_of
from cerna.ledger.replay.incidents import Incident
from cerna.ledger.replay.issuance import certified_balance
from cerna.ledger.replay.monitoring import answers_for, monitoring_of
from cerna.ledger.replay.projects import balance_of, counting_installations, installations_of, installed_m3
from cerna.ledger.replay.promoters import promoters_of
from cerna.ledger.replay.records import Party, Project, Step
from cerna.ledger.replay.state import State
from cerna.ledger.replay.verifications import Certificate
from cerna.ledger.revisions import Rule
from cerna.ledger.views.access import ANYONE, OPERATOR, Reader, public_details
from cerna.ledger.views.checklist import items_not_on_record
from cerna.ledger.views.doubts import DoubtView, doubts_view
from cerna.ledger.views.ecosoc import EcosocView, ecosoc_view
from cerna.ledger.views.estimates import EstimateView, estimate_view
from cerna.ledger.views.figures import ProblemView, exact, problem_view, rounded
from cerna.ledger.views.installations import InstallationView, installation_view
from cerna.ledger.views.levels import LevelsView, levels_view
from cerna.ledger.views.lifetime import (
    InspectionView,
    IssueView,
    SuccessionView,
    inspection_views,
    issue_views,
    succession_views,
)
from cerna.ledger.views.registry import BookView, book_view
from cerna.ledger.views.verifications import (
    FiledView,
    ReversalView,
    VerificationView,
    filed_view,
    reversal_view,
    verification_view,
)


class ProjectFigures(TypedDict):
    """`credits` is what the methodology gives today, whether or not it has been issued."""

    project: str
    stored_t: str
    emissions_t: str
    net_t: str
    pool_t: str
    credits: int


class Issuance(TypedDict):
    """issued = standing + paid + outstanding + owed + released."""

    project: str
    code: str
    issued: int
    made_good: int  # the same as `paid`, except that revision 1 counts unpaid debt in it
    paid: int  # made good by unsold credits, the pool or a repayment
    outstanding: int  # settled as the promoter's debt, and unpaid
    owed: int  # not yet settled
    released: int  # their timber was lost after their own monitoring had ended
    standing: int  # what timber still backs


class TimberLine(TypedDict):
    """The timber that counts, by product and data level."""

    products: list[str]
    level: str | None
    volume_m3: str
    reversed_m3: str


class ProjectSummary(ProjectFigures, Issuance):
    promoter: str
    methodology: str
    level: str | None
    uncertainty: str
    verified_at: int | None
    status: str
    validated: bool  # a draft that a conforming validation covers as it now stands
    place: str | None
    platform_code: str | None
    registered_on: str | None
    monitoring_ends_on: str | None
    lapsed: bool
    ecosoc: bool  # the label, as last verified
    estimated_credits: int | None  # ex ante (CCE)


class ProjectRecord(ProjectSummary):
    """What is public once a project is registered (§7.2.2)."""

    promoter_tax_id: str | None
    province: str | None
    details: dict[str, Any]
    timber: list[TimberLine]
    estimate: EstimateView | None
    co_benefits: EcosocView
    serials: BookView
    verifications: list[VerificationView]
    reversals: list[ReversalView]
    reports: list[FiledView]
    issues: list[IssueView]
    monitoring_records: list[InspectionView]
    successions: list[SuccessionView]
    cancelled_for: str | None  # the registry's ground
    monitoring_years: int


class ProjectView(ProjectRecord):
    blockers: list[ProblemView]
    ex_ante_blockers: list[ProblemView]  # empty unless it is a draft
    doubts: list[DoubtView]
    not_on_record: list[str]  # as on its checklist
    levels: LevelsView
    certified_credits: int  # `credits`, or fewer once a works certificate has been lowered
    offered_to: str | None  # the code of a promoter that has yet to accept it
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


def issuance(state: State, project: Project) -> Issuance:
    debt = outstanding(state, project)
    paid = project.made_good - debt
    return {
        "project": project.name,
        "code": project.key,
        "issued": project.issued,
        "made_good": paid if Rule.AFTER_ISSUE.holds_in(settings_of(state).revision) else project.made_good,
        "paid": paid,
        "outstanding": debt,
        "owed": project.owed,
        "released": monitoring_of(state, project).released,
        "standing": answers_for(state, project) - project.owed,
    }


def project_summary(state: State, project: Project) -> ProjectSummary:
    balance, monitoring = balance_of(state, project), monitoring_of(state, project)
    return {
        **project_figures(project, balance),
        **issuance(state, project),
        "promoter": state.need(Party, project.promoter).name,
        "methodology": basis_of(state, project).methodology,
        "level": balance.level,
        "uncertainty": rounded(balance.uncertainty),
        "verified_at": project.verified_at,
        "status": project.status,
        "validated": project.status == "draft" and monitoring.validated_at is not None,
        "place": place_of(project.details),
        "platform_code": monitoring.platform_code,
        "registered_on": monitoring.registered_on,
        "monitoring_ends_on": monitoring.ends_on,
        "lapsed": monitoring.lapsed_at is not None,
        "ecosoc": monitoring.ecosoc,
        "estimated_credits": estimate_of(state, project).credits if state.get(Bill, project.key) else None,
    }


def _timber_lines(state: State, project: Project) -> list[TimberLine]:
    groups: dict[tuple[tuple[str, ...], str | None], list[Step]] = {}
    for step in counting_installations(state, project):
        groups.setdefault((step.timber.products, step.installed.level if step.installed else None), []).append(step)
    return [
        {
            "products": list(products),
            "level": level,
            "volume_m3": exact(installed_m3(steps)),
            "reversed_m3": exact(sum([step.reversed_m3 for step in steps], ZERO)),
        }
        for (products, level), steps in groups.items()
    ]


def project_record(state: State, project: Project, reader: Reader = ANYONE) -> ProjectRecord:
    return {
        **project_summary(state, project),
        "promoter_tax_id": reader.tax_id(state.need(Party, project.promoter)),
        "province": PROVINCES.get(project.details.get("municipality", "")[:2]),
        "details": public_details(project),
        "timber": _timber_lines(state, project),
        "estimate": estimate_view(state, project),
        "co_benefits": ecosoc_view(state, project),
        "serials": book_view(state, project),
        "verifications": [verification_view(state, each) for each in state.scan(Certificate, project.key)],
        "reversals": [reversal_view(state, each) for each in state.scan(Incident, project.key)],
        "reports": [filed_view(report) for report in monitoring_of(state, project).reports],
        "issues": issue_views(state, project),
        "monitoring_records": inspection_views(state, project),
        "successions": succession_views(state, project),
        "cancelled_for": monitoring_of(state, project).cancelled_for,
        "monitoring_years": methodology_for(state, project).deadlines.monitoring_years,
    }


def project_view(state: State, project: Project, reader: Reader = OPERATOR) -> ProjectView:
    ex_ante = ex_ante_blockers(state, project) if project.status == "draft" else []
    return {
        **project_record(state, project, reader),
        "details": project.details,
        "ex_ante_blockers": [problem_view(problem) for problem in ex_ante],
        "certified_credits": certified_balance(state, project).credits,
        "offered_to": promoters_of(state, project.key).offered_to,
        "doubts": doubts_view(state, project, reader),
        "not_on_record": items_not_on_record(state, project),
        "levels": levels_view(state, project),
        "blockers": [problem_view(problem) for problem in blockers(state, project)],
        "installations": [installation_view(state, step) for step in installations_of(state, project)],
    }
