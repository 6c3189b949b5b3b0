"""Certificates of a verification (§5.3.1, §5.3.3) and of a retirement."""

from cerna.ledger.events.codes import grouped
from cerna.ledger.events.papers import read_due_diligence
from cerna.ledger.events.types.verifications import CHECKLIST
from cerna.ledger.language.words import text
from cerna.ledger.log.canonical import to_base64
from cerna.ledger.log.entry import read_entry
from cerna.ledger.log.merkle import leaf_hash
from cerna.ledger.log.statement import read_statement
from cerna.ledger.problems import refusal
from cerna.ledger.replay.basis import basis_of, methodology_named
from cerna.ledger.replay.ecosoc import CRITERIA
from cerna.ledger.replay.examined import Examined
from cerna.ledger.replay.monitoring import monitoring_of
from cerna.ledger.replay.records import Project, index_key
from cerna.ledger.replay.registry import Movement, movement_key
from cerna.ledger.replay.state import State
from cerna.ledger.replay.verifications import Certificate
from cerna.ledger.reports.documents import facts
from cerna.ledger.reports.documents.document import Cell, Code, Document, Edition, Tone
from cerna.ledger.reports.documents.past import party_at
from cerna.ledger.store.snapshot import Snapshot
from cerna.ledger.views.registry import movement_ranges

_TONES: dict[str, Tone] = {"conforming": "good", "conditional": "warning", "non_conforming": "bad"}


def verification_at(state: State, entry: int) -> Certificate:
    certificate = state.get(Certificate, index_key(entry))
    if certificate is None:
        raise refusal("not_found", f"Entry {entry} is not a verification.", "`cerna credits` lists them.", "entry")
    return certificate


def _details_then(snapshot: Snapshot, project: Project, size: int) -> facts.Details:
    statements = [each for each in facts.own_statements(snapshot, project, size) if each.type == "project"]
    return {name: value for statement in statements for name, value in statement.data.items()}


def _signature(document: Document, snapshot: Snapshot, index: int) -> None:
    leaf = snapshot.leaves_at([index])[index]
    entry = read_entry(leaf)
    document.fields(
        {
            "entry": f"#{index}, {document.day(entry.recorded)} {entry.recorded[11:16]} UTC",
            "entry_hash": Code(to_base64(leaf_hash(leaf))),
            "key": Code(read_statement(entry.signed.statement).key),
            "signature": Code(entry.signature),
        }
    )
    document.remark(document.say("certificate.signed"))


def verification_certificate(edition: Edition, certificate: Certificate) -> Document:
    """Figures, answers and the project's details are those of the log that the verifier examined."""
    state, kind = edition.snapshot.state, certificate.kind
    project = state.need(Project, certificate.project)
    details = _details_then(edition.snapshot, project, certificate.log_size)
    title, path = details.get("title") or details["name"], facts.project_path(state, project)
    document = Document(edition, f"certificate.title_{kind}", "certificate.basis", title, path)
    verifier = facts.verifier_name(document, certificate)
    examined = state.need(Examined, certificate.key)
    verdict = document.say(f"certificate.{certificate.result}", verifier=verifier, day=document.day(certificate.date))
    document.notice(verdict, _TONES[certificate.result])
    facts.past_standing_notices(document, state, project, examined.standing)
    if project.changed_at > certificate.entry:
        document.remark(document.say("certificate.since"))
    balance = certificate.balance
    document.highlights(
        ("highlight.volume", document.number(facts.volume_m3(balance))),
        ("highlight.net", document.number(balance.net_t, 3)),
        ("highlight.estimated", document.number(balance.credits))
        if kind == "validation"
        else ("highlight.issued", document.number(certificate.issued)),
    )
    _summary(document, state, project, certificate, examined)
    _criteria(document, certificate)
    _checklist(document, details, certificate, examined)
    _credits(document, state, certificate)
    _objections(document, certificate)
    _rulings(document, certificate)
    document.heading("certificate.signature", "6.")
    _signature(document, edition.snapshot, certificate.entry)
    return document


def _summary(document: Document, state: State, project: Project, certificate: Certificate, examined: Examined) -> None:
    document.heading("certificate.summary", "1.")
    document.fields(
        {
            "platform_code": monitoring_of(state, project).platform_code,
            "ledger_code": Code(grouped(project.key)),
            "verifier": facts.verifier_named(document, certificate),
            "audit_kind": document.say(f"audit.{certificate.kind}"),
            "verified_on": document.day(certificate.date),
            "result": document.term("result", certificate.result),
            "compliance": document.yes_no(certificate.result == "conforming"),
            "standing_then": facts.standing_words(document, examined.standing),
            "remarks": certificate.summary,
        }
    )


def _criteria(document: Document, certificate: Certificate) -> None:
    document.heading("certificate.criteria", "2.")
    document.fields(
        {
            "methodology": f"{facts.methodology_name(certificate.methodology)}; EN 15804+A2, EN 16449",
            "calculation": facts.data_sources(document, certificate.balance),
            "examined": document.say("certificate.examined", size=document.number(certificate.log_size)),
            "findings": document.number(certificate.findings),
        }
    )


def _timber(
    document: Document, details: facts.Details, certificate: Certificate, examined: Examined
) -> dict[str, Cell]:
    """The checklist's rows about the timber. A validation has only the promoter's commitments for its papers."""
    mills = [party_at(document.snapshot, code, certificate.entry) for code in examined.mills]
    certificates = {
        "forest": document.listed(examined.forest_certificates),
        "custody": document.listed(mill.details.get("custody_certificate") for mill in mills),
    }
    planned = details if certificate.kind == "validation" else {}
    return {
        "products": document.listed(document.term("product", product) for product in examined.products),
        "service_life": facts.service_life(document, examined.service_lives_years),
        "forest_certificates": facts.captioned(document, certificates) or planned.get("planned_certification"),
        "legal_origin": document.listed(read_due_diligence(cell).public for cell in examined.due_diligence)
        or planned.get("planned_legal_origin"),
    }


def _checklist(document: Document, details: facts.Details, certificate: Certificate, examined: Examined) -> None:
    promoter = party_at(document.snapshot, examined.standing.promoter, certificate.entry)
    balance, volume_m3 = certificate.balance, facts.volume_m3(certificate.balance)
    declared = document.say("declared") if "additionality" in details.get("declarations", ()) else None
    plan = document.say("attached") if "monitoring_plan" in details else None
    totals = {"stored": balance.stored_t, "emissions": balance.emissions_t, "net": balance.net_t}
    values: dict[str, Cell] = {
        "name": document.subject,
        "promoter": facts.named(document, promoter),
        "location": facts.location(details),
        "works": document.term("works", details.get("works")),
        "use": document.term("use", details.get("use")),
        "floor_area": facts.floor_area(document, details),
        "status": document.term("project_status", examined.status),
        "public_report": document.day(examined.report_recorded_on),
        **_timber(document, details, certificate, examined),
        **dict.fromkeys(("legal_additionality", "financial_additionality"), declared),
        **dict.fromkeys(("monitoring_plan", "risk_plan"), plan),
        **{
            item: document.number(1000 * total_t / volume_m3 if volume_m3 else None, 1, "kg CO₂ eq/m³")
            for item, total_t in totals.items()
        },
        "volume": document.number(volume_m3, unit="m³"),
        "uncertainty": document.percent(balance.uncertainty),
        "credits": document.number(balance.credits),
        **{code: document.say(f"ecosoc.{code}") for code in CRITERIA},
    }
    rows = [
        (
            facts.criterion_name(document, item) if item in CRITERIA else document.say(f"check.{item}"),
            values.get(item, ""),
            document.yes_no(certificate.answers[item]) if item in certificate.answers else document.say("not_claimed"),
        )
        for item in CHECKLIST
    ]
    failed = [place for place, item in enumerate(CHECKLIST) if not certificate.answers.get(item, True)]
    document.heading("certificate.checklist", "3.")
    document.table(document.columns(("field", 38), ("description", 46), ("compliance", 16)), rows, strong=failed)


def _credits(document: Document, state: State, certificate: Certificate) -> None:
    is_estimate, counts = certificate.kind == "validation", [("issued_now", certificate.issued)]
    if settled := certificate.settlement:
        counts += [("from_unsold", settled.unsold), ("from_pool", settled.pool), ("as_debt", settled.debt)]
    document.heading("certificate.estimated" if is_estimate else "certificate.credits", "4.")
    balances = {document.say("column.value"): certificate.balance}
    facts.results_table(
        document, balances, methodology_named(state, certificate.methodology), *([] if is_estimate else counts)
    )
    document.remark(document.say("estimates_not_tradable" if is_estimate else "certificate.difference"))
    if settled and settled.causes:
        causes = "; ".join(document.say_shared(f"settled_for.{cause}") for cause in settled.causes)
        document.paragraph(f"{document.say_shared('settled_for.title')}: {causes}.")
    if settled and settled.sold_after_loss:
        sold = document.number(settled.sold_after_loss)
        document.paragraph(document.say_shared("settled_for.sold_after_loss", count=sold))
    if issue := state.get(Movement, movement_key(certificate.entry, "issue")):
        facts.serials_table(document, movement_ranges(issue))


def _objections(document: Document, certificate: Certificate) -> None:
    document.heading("certificate.objections", "5.")
    if not certificate.non_conformities:
        document.paragraph(document.say("certificate.no_objections"))
        return
    rows = [(document.term("severity", each.severity), each.text) for each in certificate.non_conformities]
    document.table(document.columns(("severity", 16), ("description", 84)), rows)
    if plan := certificate.corrective_plan:
        document.remark(document.say("certificate.plan_filed", day=document.day(plan.recorded_on), entry=plan.entry))
    else:
        document.remark(document.say("certificate.plan_due"))


def _rulings(document: Document, certificate: Certificate) -> None:
    if not certificate.rulings:
        return
    document.heading("certificate.rulings", "5.1", level=3)
    rows = [
        (
            f"{ruled.doubt.name}. {text(f'findings.doubt.{ruled.doubt.code}', document.language)}",
            f"{document.term('decision', ruled.decision)} ({ruled.verifier_name}, {document.day(ruled.date)})",
            ruled.reason,
        )
        for ruled in certificate.rulings
    ]
    document.table(document.columns(("doubt", 36), ("ruling", 22), ("ruling_reason", 42)), rows)


def retirement_certificate(edition: Edition, entry: int) -> Document:
    state = edition.snapshot.state
    movement = state.get(Movement, movement_key(entry, "retirement"))
    if movement is None:
        raise refusal("not_found", f"Entry {entry} is not a retirement.", "A serial's history names it.", "entry")
    project, ranges = state.need(Project, movement.project), movement_ranges(movement)
    monitoring, beneficiary = monitoring_of(state, project), movement.remarks["beneficiary"]
    path = f"/registry/serials?serial={ranges[0]['first_serial']}"
    document = Document(edition, "retirement.title", "retirement.basis", beneficiary, path)
    details = _details_then(edition.snapshot, project, entry)
    serials = [range(span.first, span.last + 1) for span in movement.spans]
    facts.past_standing_notices(document, state, project, movement.standing)
    credits = document.number(sum(each["credits"] for each in ranges))
    document.highlights(("highlight.retired", credits), ("highlight.retired_on", document.day(movement.date)))
    document.paragraph(document.say("retirement.statement"))
    document.fields(
        {
            "beneficiary": beneficiary,
            "purpose": movement.remarks.get("purpose"),
            "retired_by": party_at(edition.snapshot, movement.author, entry).name,
            "name": details.get("title") or details["name"],
            "location": facts.location(details),
            "promoter": party_at(edition.snapshot, movement.standing.promoter, entry).name,
            "standing_then": facts.standing_words(document, movement.standing),
            "platform_code": monitoring.platform_code,
            "methodology": facts.methodology_name(basis_of(state, project).methodology),
            "monitored_until": facts.monitored_until(document, state, project, serials),
        }
    )
    if movement.amendments:
        first = read_statement(read_entry(edition.snapshot.leaves_at([entry])[entry]).signed.statement).data
        wording = "; ".join(filter(None, (first["beneficiary"], first.get("purpose"))))
        entries = document.listed(f"#{index}" for index in movement.amendments)
        document.remark(document.say("retirement.amended", entries=entries, wording=wording))
    document.heading("retirement.serials")
    facts.serials_table(document, ranges)
    document.heading("retirement.signature")
    _signature(document, edition.snapshot, entry)
    return document
