"""Verifiers, their certificates, and reversals."""

from typing_extensions import TypedDict

from cerna.ledger.replay.examined import Examined
from cerna.ledger.replay.incidents import Incident
from cerna.ledger.replay.mending import Mendable, answering_party
from cerna.ledger.replay.monitoring import Filed, monitoring_of
from cerna.ledger.replay.records import Party, Project
from cerna.ledger.replay.registry import Movement, movement_key
from cerna.ledger.replay.state import State
from cerna.ledger.replay.verifications import Accredited, Certificate
from cerna.ledger.views.access import ANYONE
from cerna.ledger.views.balances import BalanceView, balance_view
from cerna.ledger.views.doubts import RulingView, ruling_view
from cerna.ledger.views.lifetime import StandingView, standing_view
from cerna.ledger.views.registry import SerialRange, movement_ranges


class VerifierView(TypedDict):
    code: str
    name: str
    tax_id: str | None
    body: str
    number: str
    valid_from: str
    valid_until: str
    withdrawn: bool


class FiledView(TypedDict):
    entry: int
    recorded_on: str
    files: list[str]


class NonConformityView(TypedDict):
    severity: str
    text: str


class SettlementView(TypedDict):
    unsold: int
    pool: int
    debt: int


class VerificationView(TypedDict):
    """`figures` are those that the verifier saw: a validation's are the estimate's."""

    entry: int
    project: str
    project_code: str
    verifier: VerifierView
    kind: str
    result: str
    date: str
    recorded: str
    log_size: int
    methodology: str
    figures: BalanceView
    answers: dict[str, bool]
    findings_acknowledged: int
    fingerprint: str | None
    non_conformities: list[NonConformityView]
    corrective_plan: FiledView | None
    summary: str | None
    evidence: list[str]
    published: list[str]
    ecosoc_criteria: list[str]
    ecosoc: bool
    issued: int
    serials: list[SerialRange]
    settlement: SettlementView | None
    rulings: list[RulingView]
    settled_for: list[str]  # accident, intentional, correction, rules, works_certificate or declaration
    sold_after_loss: int  # of the settlement's debt
    project_standing: StandingView  # as the verification left it


class LossView(TypedDict):
    entry: int
    volume_m3: str


class ReversalView(TypedDict):
    entry: int
    date: str
    reported_by: str
    cause: str
    intentional: bool
    losses: list[LossView]
    owed: int
    statement: str
    answers_for_it: str  # the code of the party that may correct it
    settled: bool
    voided: bool  # by a correction, or by a verifier's ruling
    in_doubt: bool
    corrections: list[int]


def verifier_view(state: State, accredited: Accredited) -> VerifierView:
    party = state.need(Party, accredited.key)
    return {
        "code": party.key,
        "name": party.name,
        "tax_id": ANYONE.tax_id(party),
        "body": accredited.body,
        "number": accredited.number,
        "valid_from": accredited.valid_from,
        "valid_until": accredited.valid_until,
        "withdrawn": accredited.withdrawn,
    }


def filed_view(filed: Filed) -> FiledView:
    return {"entry": filed.entry, "recorded_on": filed.recorded_on, "files": list(filed.files)}


def verification_view(state: State, certificate: Certificate) -> VerificationView:
    issue, settled = state.get(Movement, movement_key(certificate.entry, "issue")), certificate.settlement
    return {
        "entry": certificate.entry,
        "project": state.need(Project, certificate.project).name,
        "project_code": certificate.project,
        "verifier": verifier_view(state, certificate.accreditation),
        "kind": certificate.kind,
        "result": certificate.result,
        "date": certificate.date,
        "recorded": certificate.recorded,
        "log_size": certificate.log_size,
        "methodology": certificate.methodology,
        "figures": balance_view(certificate.balance),
        "answers": certificate.answers,
        "findings_acknowledged": certificate.findings,
        "fingerprint": certificate.acknowledged,
        "non_conformities": [{"severity": each.severity, "text": each.text} for each in certificate.non_conformities],
        "corrective_plan": filed_view(certificate.corrective_plan) if certificate.corrective_plan else None,
        "summary": certificate.summary,
        "evidence": list(certificate.evidence),
        "published": list(certificate.published),
        "ecosoc_criteria": list(certificate.criteria),
        "ecosoc": certificate.ecosoc,
        "issued": certificate.issued,
        "rulings": [ruling_view(ruled) for ruled in certificate.rulings],
        "serials": movement_ranges(issue) if issue else [],
        "settlement": {"unsold": settled.unsold, "pool": settled.pool, "debt": settled.debt} if settled else None,
        "settled_for": list(settled.causes) if settled else [],
        "sold_after_loss": settled.sold_after_loss if settled else 0,
        "project_standing": standing_view(state.need(Examined, certificate.key).standing),
    }


def reversal_view(state: State, incident: Incident) -> ReversalView:
    report = state.need(Mendable, incident.key)
    still_open = monitoring_of(state, state.need(Project, incident.project)).open_reversals
    return {
        "entry": incident.entry,
        "date": incident.date,
        "reported_by": state.need(Party, incident.author).name,
        "cause": incident.cause,
        "intentional": incident.intentional,
        "losses": [{"entry": entry, "volume_m3": volume_m3} for entry, volume_m3 in incident.losses],
        "owed": incident.owed,
        "statement": report.statement_id,
        "answers_for_it": answering_party(state, report),
        "settled": not incident.voided and incident.entry not in still_open,
        "voided": incident.voided,
        "in_doubt": incident.is_in_doubt,
        "corrections": list(incident.corrections),
    }
