"""The public project report (IPP), field by field as in Annex IV. It reads no cost, coordinate or attachment."""

from cerna.ledger.carbon.credits import Balance
from cerna.ledger.events.codes import grouped
from cerna.ledger.replay.basis import basis_of, methodology_for
from cerna.ledger.replay.ecosoc import CRITERIA, assess
from cerna.ledger.replay.estimates import counting_items, estimate_of
from cerna.ledger.replay.incidents import Incident
from cerna.ledger.replay.issuance import certified_balance
from cerna.ledger.replay.monitoring import monitoring_of
from cerna.ledger.replay.projects import balance_of, counting_installations
from cerna.ledger.replay.records import Party, Project
from cerna.ledger.replay.registry import book_of
from cerna.ledger.replay.state import State
from cerna.ledger.replay.verifications import Certificate
from cerna.ledger.reports.documents import facts
from cerna.ledger.reports.documents.document import Code, Document, Edition
from cerna.ledger.views.lifetime import inspection_views, succession_views
from cerna.ledger.views.projects import issuance


def public_report(edition: Edition, project: Project) -> Document:
    state = edition.snapshot.state
    title = project.details.get("title", project.name)
    document = Document(edition, "ipp.title", "ipp.basis", title, facts.project_path(state, project))
    certificates = state.scan(Certificate, project.key)
    is_estimate = project.status != "executed" and estimate_of(state, project).level is not None
    facts.standing_notices(document, state, project)
    _identification(document, state, project)
    _description(document, state, project, is_estimate)
    _results(document, state, project, certificates, is_estimate)
    _permanence(document, state, project)
    _verification(document, state, project, certificates[-1] if certificates else None)
    _co_benefits(document, state, project, certificates)
    document.heading("section.declaration", "7.")
    document.declaration("ipp.declaration", state.need(Party, project.promoter).name)
    document.heading("ipp.validation", "8.")
    document.fields({"technical_review": "", "official_publication": "", "public_link": ""})
    document.remark(document.say("ipp.for_the_registry"))
    versions_url = f"{edition.base_url.rstrip('/')}/api/v1/projects/{project.key}/reports"
    document.remark(document.say("ipp.versions", count=len(monitoring_of(state, project).reports), url=versions_url))
    return document


def _identification(document: Document, state: State, project: Project) -> None:
    details, monitoring = project.details, monitoring_of(state, project)
    passed = [
        document.say_shared("life.passed", day=document.day(each["date"]), **each)
        for each in succession_views(state, project)
    ]
    document.heading("section.identification", "1.")
    document.fields(
        {
            "platform_code": monitoring.platform_code,
            "ledger_code": Code(grouped(project.key)),
            "name": document.subject,
            "promoter": facts.named(document, state.need(Party, project.promoter)),
            **({"successions": document.listed(passed, "\n")} if passed else {}),
            "location": facts.location(details),
            "works": document.term("works", details.get("works")),
            "use": document.term("use", details.get("use")),
            "useful_area": facts.floor_area(document, details),
            "status": document.term("project_status", project.status),
            "registered_on": document.day(monitoring.registered_on),
            "contact": facts.contact(details),
        }
    )


def _description(document: Document, state: State, project: Project, is_estimate: bool) -> None:
    counting, details = counting_installations(state, project), project.details
    if is_estimate:
        items, balance = counting_items(state, project), estimate_of(state, project)
        products, lives = [item.product for item in items], [item.service_life_years for item in items]
        planned = {name: document.day(details.get(name)) for name in ("works_began", "works_end")}
        dates = facts.captioned(document, planned)
    else:
        balance, days = balance_of(state, project), sorted(step.date for step in counting)
        products = [product for step in counting for product in step.timber.products]
        lives = [int(step.data["service_life_years"]) for step in counting]
        dates = facts.span(document.day(days[0]), document.day(days[-1])) if days else None
    volume = document.number(facts.volume_m3(balance) or None, unit="m³")
    document.heading("ipp.description", "2.")
    document.fields(
        {
            "products": document.listed(document.term("product", product) for product in products),
            "volume": document.say("ipp.planned", volume=volume) if is_estimate else volume,
            "service_life": facts.service_life(document, lives),
            "calculation": facts.data_sources(document, balance),
            "custody": facts.captioned(document, facts.papers(document, state, counting)),
            "installed_on": dates,
        }
    )
    if len(counting) < len(project.installations):
        document.remark(document.say("ipp.only_what_counts"))


def _balances(
    document: Document, state: State, project: Project, certificates: list[Certificate], is_estimate: bool
) -> dict[str, Balance]:
    """What is verified or estimated comes first. Today's figures stand beside it wherever they differ."""
    today = certified_balance(state, project)
    if verified := next((each for each in certificates if each.entry == project.verified_at), None):
        first = {document.say("column.verified", day=document.day(verified.date)): verified.balance}
        return first | ({} if today == verified.balance else {document.say("column.today"): today})
    if is_estimate:
        first = {document.say("column.estimated"): estimate_of(state, project)}
        return first | ({document.say("column.installed"): today} if today.level else {})
    return {document.say("column.unverified"): today}


def _results(
    document: Document, state: State, project: Project, certificates: list[Certificate], is_estimate: bool
) -> None:
    counts = [("credits_issued", project.issued)]
    credits = issuance(state, project)
    if credits["standing"] != project.issued:
        counts += [("made_good", credits["paid"]), ("outstanding", credits["outstanding"]), ("owed", project.owed)]
        counts += [("released", credits["released"])] if credits["released"] else []
        counts += [("standing", credits["standing"])]
    document.heading("section.results", "3.")
    balances = _balances(document, state, project, certificates, is_estimate)
    facts.results_table(document, balances, methodology_for(state, project), *counts)
    document.remark(document.say("estimates_not_tradable" if is_estimate else "credit_formula"))


def _permanence(document: Document, state: State, project: Project) -> None:
    monitoring, details = monitoring_of(state, project), project.details
    pool = document.percent(methodology_for(state, project).factors["guarantee_pool"].value)
    conditions = [details.get("monitoring"), *facts.risks(document, details)]
    losses = [
        f"{document.day(each.date)}: {document.number(facts.lost_m3(each), unit='m³')}. {each.cause}"
        for each in reversed(state.scan(Incident, project.key))
        if not each.voided
    ]
    records = [
        f"{document.day(each['date'])}: {document.say_shared('choice.condition.' + each['condition'])}"
        for each in reversed(inspection_views(state, project))
    ]
    document.heading("ipp.permanence", "4.")
    document.fields(
        {
            "cover": document.listed([f"{document.say('field.pool')} {pool}", details.get("insurance")], "\n"),
            "conditions": "\n".join(filter(None, conditions)) or None,
            **({"monitored_until": facts.monitored_until(document, state, project)} if monitoring.ends_on else {}),
            **({"monitoring_records": document.listed(records, "\n")} if records else {}),
            **({"reversals": document.listed(losses, "\n")} if losses else {}),
        }
    )


def _verification(document: Document, state: State, project: Project, last: Certificate | None) -> None:
    document.heading("ipp.verification", "5.")
    document.fields(
        {
            "verifier": facts.verifier_named(document, last) if last else None,
            "audit_kind": document.say(f"audit.{last.kind}") if last else None,
            "verified_on": document.day(last.date) if last else None,
            "result": document.term("result", last.result) if last else None,
            "methodology": facts.methodology_name(basis_of(state, project).methodology),
            "remarks": document.listed([last.summary, *facts.objections(document, last)], "\n") if last else None,
            "compliance": document.yes_no(last and last.result == "conforming"),
        }
    )


def _co_benefits(document: Document, state: State, project: Project, certificates: list[Certificate]) -> None:
    verified = next((each for each in certificates if each.entry == project.verified_at), None)
    met = verified.criteria if verified else [each.code for each in assess(state, project) if each.met]
    document.heading("ipp.co_benefits", "6.")
    document.table(
        document.columns(("type", 22), ("subcategory", 60), ("compliance", 18)),
        [
            (facts.criterion_name(document, code), document.say(f"ecosoc.{code}"), document.yes_no(code in met))
            for code in CRITERIA
        ],
    )
    labelled = document.number(book_of(state, project.key).ecosoc)
    day = document.day(verified.date) if verified else None
    document.remark(document.say("ipp.ecosoc_verified" if verified else "ecosoc_unverified", count=labelled, day=day))
