"""Accreditations, verifications and corrective plans. Only a conforming verification issues or settles credits."""

from msgspec.structs import replace

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.events.types.projects import REQUIRED_DECLARATIONS
from cerna.ledger.events.types.verifications import (
    ALL_ITEMS,
    CHECKLIST,
    ECOSOC_ITEMS,
    Accreditation,
    CorrectivePlan,
    Verification,
)
from cerna.ledger.problems import Problem, RefusedError, refusal
from cerna.ledger.replay.act import Act, handles, shapes_figures
from cerna.ledger.replay.basis import methodology_for, settings_of
from cerna.ledger.replay.consents import on_behalf, require_independent_consent
from cerna.ledger.replay.credited import mark_credited
from cerna.ledger.replay.deadlines import set_deadlines
from cerna.ledger.replay.doubts import standing_rulings
from cerna.ledger.replay.ecosoc import assess, earns_label
from cerna.ledger.replay.eligibility import blockers, ex_ante_blockers
from cerna.ledger.replay.examined import keep_examined
from cerna.ledger.replay.fingerprints import fingerprint
from cerna.ledger.replay.incidents import open_incidents
from cerna.ledger.replay.issuance import Vouched, backing_of, certified_m3, rejudged, still_vouched
from cerna.ledger.replay.lookups import named_party
from cerna.ledger.replay.monitoring import (
    Filed,
    Monitoring,
    answers_for,
    has_ended,
    later,
    monitoring_of,
    pin_version,
    registered,
    require_in_order,
)
from cerna.ledger.replay.pool import with_share
from cerna.ledger.replay.projects import (
    counting_installations,
    installed_m3,
    linked_project,
    live_project,
    project_lineage,
    require_promoter,
)
from cerna.ledger.replay.records import Project, index_key
from cerna.ledger.replay.registry import issue
from cerna.ledger.replay.settlement import settle
from cerna.ledger.replay.verifications import (
    Accredited,
    Certificate,
    examined_balance,
    is_independent,
    next_kind,
    require_accredited,
    to_acknowledge,
)
from cerna.ledger.revisions import Rule

_AGAIN = "Examine the current log, and sign again."


@handles(Accreditation, stands_alone=True)
def accreditation(act: Act, event: Accreditation) -> None:
    verifier, known = named_party(act.state, event.verifier, "verifier"), act.state.get(Accredited, event.verifier)
    if event.withdrawn:
        if known is None:
            raise refusal("not_accredited", f"{verifier.name} has no accreditation.", "Check the name.", "verifier")
        act.state.put(replace(known, withdrawn=True))
        return
    assert event.body and event.number and event.valid_until
    if "verifier" not in verifier.roles:
        raise refusal("wrong_role", f"{verifier.name} is not a verifier.", "Give it that role first.", "verifier")
    if event.valid_until < act.date:
        raise refusal("date_order", "It would end before it begins.", "Check both dates.", "valid_until")
    act.state.put(Accredited(verifier.key, act.index, event.body, event.number, act.date, event.valid_until))


@handles(Verification)
def verification(act: Act, event: Verification) -> None:
    project = live_project(act.state, event.project)
    if not is_independent(act.state, act.author, project):
        message = f"{act.author.name} promotes or supplied {project.name}, or holds its credits (§2.2)."
        raise refusal("not_independent", message, "Another verifier must verify it.", "project")
    accredited = require_accredited(act)
    _require_right_time(act, event, project)
    project = rejudged(act, project)
    certificate = _certificate(act, event, project, accredited)
    if event.result == "conforming" and event.kind == "validation":
        if problems := ex_ante_blockers(act.state, project):
            raise RefusedError(problems)
        act.state.put(replace(monitoring_of(act.state, project), validated_at=act.index))
    elif event.result == "conforming":
        project, certificate = _conform(act, event, project, certificate)
    act.state.put(_with_objections(act, event, project))
    act.state.put(certificate)
    act.state.put(replace(linked_project(act, project), changed_at=act.index))
    keep_examined(act, project.key, event.kind)


@shapes_figures(Verification)
def pin_at_initial_verification(act: Act, event: Verification) -> None:
    if (event.kind, event.result) == ("initial", "conforming"):
        pin_version(act, event)


def _require_right_time(act: Act, event: Verification, project: Project) -> None:
    monitoring, expected = monitoring_of(act.state, project), next_kind(act.state, project)
    if has_ended(monitoring, act.recorded[:10]) and not event.kind == expected == "extraordinary":
        message = f"The monitoring of {project.name} ended on {monitoring.ends_on} (§2.7)."
        raise refusal("monitoring_ended", message, "It can only be recertified before that day.", "project")
    if project.status == "executed":
        allowed, why = {expected, "extraordinary"}, "has had its initial verification"
        why = "has a reversal to settle" if monitoring.unsettled_since else why
    else:
        allowed, why = {"validation", "initial"}, "has had no initial verification"
    if event.kind not in allowed:
        raise refusal("wrong_kind", f"{project.name} {why} (§5.3.1).", f"The next kind is {expected}.", "kind")
    require_in_order(act, monitoring)
    if event.kind != "validation":
        installed_on = max((step.date for step in counting_installations(act.state, project)), default="")
        if act.date < installed_on:
            raise refusal("date_order", f"Timber was still being installed on {installed_on}.", "Check it.", "date")
    if not project.changed_at < event.log_size <= act.index:
        message = f"{project.name} last changed at entry {project.changed_at}, and the log has {act.index} entries."
        raise refusal("stale_verification", message, _AGAIN, "log_size")


def _certificate(act: Act, event: Verification, project: Project, accredited: Accredited) -> Certificate:
    """Refuses a verifier who saw other figures or findings, or left part of the checklist blank."""
    balance = examined_balance(act.state, project, event.kind)
    if (event.net_t, event.credits) != (balance.net_t, balance.credits):
        message = f"The ledger gives {balance.net_t} t and {balance.credits} credits, not the figures stated."
        raise refusal("stale_verification", message, _AGAIN, "credits")
    methodology = methodology_for(act.state, project)
    met = [criterion.code for criterion in assess(act.state, project) if criterion.met]
    claimed = [*met, "ecosoc_credits"] if earns_label(met, methodology) else met
    asked = [item for item in CHECKLIST if item in claimed or item not in ECOSOC_ITEMS]
    answers = {item: item not in event.failed for item in asked}
    findings, problems = to_acknowledge(act.state, project, event.kind), []
    blank = [item for item in asked if item not in (*event.confirmed, *event.failed)]
    if blank and ALL_ITEMS not in event.confirmed:
        message = f"The checklist has no answer for {', '.join(blank)} (§5.3.2)."
        problems.append(
            Problem("unanswered", message, "List each as confirmed or failed, or confirm `all`.", "confirmed")
        )
    # One that was signed before an upgrade has the fingerprint's earlier form.
    signed_under = settings_of(act.state).revision_at(event.log_size)
    if findings and event.acknowledged not in (fingerprint(findings), fingerprint(findings, signed_under)):
        message = f"The {len(findings):,} findings that are open now have not been acknowledged."
        remedy = "Read them in `cerna checklist PROJECT`, and state the fingerprint that it prints."
        problems.append(Problem("unacknowledged", message, remedy, "acknowledged"))
    if problems:
        raise RefusedError(problems)
    criteria = tuple(code for code in met if answers[code])
    return Certificate(
        index_key(act.index),
        entry=act.index,
        project=project.key,
        accreditation=accredited,
        kind=event.kind,
        result=event.result,
        date=act.date,
        recorded=act.recorded,
        log_size=event.log_size,
        methodology=methodology.version,
        balance=balance,
        answers=answers,
        findings=len(findings),
        acknowledged=fingerprint(findings),
        non_conformities=event.non_conformities,
        summary=event.summary,
        evidence=event.evidence,
        published=event.published,
        criteria=criteria,
        rulings=standing_rulings(act.state, project),
    )


def _conform(act: Act, event: Verification, project: Project, certificate: Certificate) -> tuple[Project, Certificate]:
    """Brings the standing credits to what the timber gives, so that verifying again issues only the difference."""
    state, monitoring, problems = act.state, monitoring_of(act.state, project), blockers(act.state, project)
    if problems and not monitoring.unsettled_since:
        raise RefusedError(problems)
    standing = answers_for(state, project)
    # Nothing may keep a reversal from being settled. But then only what was verified before counts.
    in_full = not problems and not has_ended(monitoring, act.recorded[:10])
    balance = certificate.balance if in_full else backing_of(state, project)
    project = with_share(state, project, balance.pool_t if in_full else min(project.pool_t, balance.pool_t))
    if monitoring.unsettled_since or standing > balance.credits:
        project, settlement = settle(act, project, max(0, standing - balance.credits), use_pool=not event.intentional)
        if event.intentional:
            causes = ("intentional" if cause == "accident" else cause for cause in settlement.causes)
            settlement = replace(settlement, causes=tuple(dict.fromkeys(causes)))
        certificate = replace(certificate, settlement=settlement)
    if not in_full:
        is_declared = set(REQUIRED_DECLARATIONS) <= set(project.details.get("declarations", ()))
        state.put(replace(monitoring_of(state, project), under_review=monitoring.under_review and not is_declared))
        state.put(Vouched(project.key, {key: pair[0] for key, pair in still_vouched(state, project).items()}))
        return project, certificate

    counting, issued = counting_installations(state, project), max(0, balance.credits - standing)
    ecosoc = (
        earns_label(certificate.criteria, methodology_for(state, project)) and certificate.answers["ecosoc_credits"]
    )
    project = replace(issue(act, project, issued, "ecosoc" if ecosoc else "standard"), verified_at=act.index)
    mark_credited(state, project, project_lineage(state, project, counting))
    set_deadlines(act, event, project, counting, issued)
    state.put(Vouched(project.key, {step.key: step.installed for step in counting if step.installed}))
    monitoring = replace(
        monitoring_of(state, project),
        under_review=False,
        uncertified_m3=max(ZERO, installed_m3(counting) - certified_m3(project)),
        open_reversals=tuple(each.entry for each in open_incidents(state, project) if each.is_in_doubt),
    )
    if event.kind == "initial":
        project, monitoring = registered(act, project, monitoring, "executed")
    acknowledged = certificate.acknowledged or monitoring.acknowledged
    state.put(replace(monitoring, suspended=False, ecosoc=ecosoc, acknowledged=acknowledged))
    return project, replace(certificate, issued=issued, ecosoc=ecosoc)


def _with_objections(act: Act, event: Verification, project: Project) -> Monitoring:
    monitoring, deadlines = monitoring_of(act.state, project), methodology_for(act.state, project).deadlines
    is_grave = act.follows(Rule.AFTER_ISSUE) and any(each.severity != "minor" for each in event.non_conformities)
    suspended = monitoring.suspended or event.result == "non_conforming" or is_grave
    monitoring = replace(monitoring, last_verified_on=act.date, suspended=suspended)
    if event.result != "conforming":
        monitoring = replace(monitoring, validated_at=None)
    if not event.non_conformities:
        return monitoring
    plan_due = monitoring.plan_due or later(act.date, months=deadlines.corrective_plan_months)
    return replace(monitoring, plan_due=plan_due, awaiting_plan=(*monitoring.awaiting_plan, act.index))


@handles(CorrectivePlan)
def corrective_plan(act: Act, event: CorrectivePlan) -> None:
    project = live_project(act.state, event.project)
    require_promoter(on_behalf(act, project.key, project.promoter), project)
    require_independent_consent(act, [project])
    monitoring = monitoring_of(act.state, project)
    if not monitoring.awaiting_plan:
        message = f"{project.name} has no non-conformity without a plan."
        raise refusal("nothing_to_correct", message, "Nothing is needed.", "project")
    plan = Filed(act.index, act.recorded[:10], event.evidence)
    for certificate in act.state.need_all(Certificate, [index_key(index) for index in monitoring.awaiting_plan]):
        act.state.put(replace(certificate, corrective_plan=plan))
    act.state.put(replace(monitoring, plan_due=None, awaiting_plan=()))
    act.state.put(linked_project(act, project))
