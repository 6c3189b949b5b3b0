"""What a verifier examines: §5.3.2's checklist, filled in from the ledger, and the findings to acknowledge."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from typing_extensions import TypedDict

from cerna.ledger.carbon.credits import Balance
from cerna.ledger.carbon.findings import Finding
from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.events.identifiers import GALICIAN_MUNICIPALITIES, is_nif
from cerna.ledger.events.kinds import plain
from cerna.ledger.events.municipalities import place_of
from cerna.ledger.events.papers import read_due_diligence
from cerna.ledger.events.types.verifications import CHECKLIST, ECOSOC_ITEMS
from cerna.ledger.problems import Problem
from cerna.ledger.replay.eligibility import blockers, ex_ante_blockers
from cerna.ledger.replay.estimates import counting_items
from cerna.ledger.replay.fingerprints import fingerprint
from cerna.ledger.replay.monitoring import monitoring_of
from cerna.ledger.replay.projects import counting_installations, project_lineage
from cerna.ledger.replay.records import Batch, Party, Project, Step
from cerna.ledger.replay.state import State
from cerna.ledger.replay.verifications import examined_balance, next_kind, to_acknowledge
from cerna.ledger.views.access import ANYONE, OPERATOR, Reader
from cerna.ledger.views.balances import BalanceView, balance_view
from cerna.ledger.views.doubts import DoubtView, doubts_view
from cerna.ledger.views.ecosoc import TITLES as ECOSOC_TITLES
from cerna.ledger.views.ecosoc import ecosoc_view
from cerna.ledger.views.figures import FindingView, ProblemView, finding_view, problem_view, rounded
from cerna.ledger.views.sample import SampleView, sample_view

MAX_LINKS_PER_ITEM = 200
MAX_VALUES_LISTED = 10

TITLES = {
    "name": "Project's name",
    "promoter": "Promoter and NIF",
    "location": "Location",
    "works": "Type of works",
    "use": "Main use",
    "floor_area": "Built area",
    "status": "Status",
    "products": "Timber products",
    "service_life": "Service life",
    "forest_certificates": "Sustainable forest management",
    "legal_origin": "Legal origin",
    "legal_additionality": "Legal additionality",
    "financial_additionality": "Financial additionality",
    "stored": "Stored carbon",
    "emissions": "Emissions, A1–A5",
    "net": "Net balance",
    "volume": "Volume of timber",
    "uncertainty": "Uncertainty factor",
    "credits": "Credits",
    "monitoring_plan": "Monitoring plan",
    "risk_plan": "Risk plan",
    **ECOSOC_TITLES,
    "ecosoc_credits": "ECOSOC credits",
    "public_report": "Public report (IPP)",
}


class ChecklistItem(TypedDict):
    """`on_record` says whether the ledger holds what the row asks for. The answer is the verifier's."""

    item: str
    title: str
    value: str | None
    on_record: bool
    entries: list[int]
    evidence: list[str]  # digests, for /attachments/{digest}


class Occurrence(FindingView):
    entry: int
    lot: str
    evidence: list[str]


class FindingGroup(TypedDict):
    code: str
    field: str
    serious: bool
    occurrences: list[Occurrence]


class ChecklistView(TypedDict):
    """A verification states `kind`, `log_size`, the net benefit and credits in `figures`, and `fingerprint`."""

    project: str
    code: str
    kind: str
    log_size: int
    figures: BalanceView
    items: list[ChecklistItem]
    dnsh_evidence: list[str]
    findings: list[FindingGroup]
    fingerprint: str | None
    blockers: list[ProblemView]
    sample: SampleView | None
    doubts: list[DoubtView]  # the open ones first
    cautions: list[ProblemView]  # for the verifier to weigh; unlike blockers, they stop nothing
    not_on_record: list[str]  # the items, other than ECOSOC's, for which the ledger holds nothing


def _item(
    item: str, value: object, on_record: object = True, *, entries: Iterable[int] = (), evidence: Iterable[Any] = ()
) -> ChecklistItem:
    return {
        "item": item,
        "title": TITLES[item],
        "value": str(value) if value else None,
        "on_record": bool(value and on_record),
        "entries": list(entries)[:MAX_LINKS_PER_ITEM],
        "evidence": list(dict.fromkeys(filter(None, evidence)))[:MAX_LINKS_PER_ITEM],
    }


def _listed(values: Iterable[str | None]) -> str:
    distinct = sorted(set(filter(None, values)))
    more = len(distinct) - MAX_VALUES_LISTED
    return ", ".join(distinct[:MAX_VALUES_LISTED]) + f" (+{more})" * (more > 0)


def _about_project(state: State, project: Project) -> Iterator[ChecklistItem]:
    details, promoter = project.details, state.need(Party, project.promoter)
    tax_id, municipality = promoter.details.get("tax_id", ""), details.get("municipality")
    yield _item("name", details.get("title", project.name), evidence=details.get("evidence", ()))
    named = f"{promoter.name} {ANYONE.tax_id(promoter) or ''}".strip()  # the checklist goes into a public certificate
    yield _item("promoter", named, is_nif(tax_id), evidence=[details.get("private")])
    yield _item(
        "location", f"{place_of(details) or ''} {municipality or ''}".strip(), municipality in GALICIAN_MUNICIPALITIES
    )
    for name in ("works", "use"):
        yield _item(name, details.get(name), details.get(name) != "other")
    area_m2 = Decimal(details.get("floor_area_m2", 0)) or sum(
        [Decimal(each["floor_area_m2"]) for each in details.get("buildings", ())], ZERO
    )
    yield _item("floor_area", area_m2 and f"{plain(area_m2)} m²")
    yield _item("status", project.status)
    declared = "additionality" in details.get("declarations", ())
    yield _item("legal_additionality", declared and "declared")
    costs = " / ".join(details[name] for name in ("timber_cost_eur_m2", "baseline_cost_eur_m2") if name in details)
    comparison = details.get("cost_comparison")
    yield _item(
        "financial_additionality",
        declared and (f"{costs} €/m²" if costs else "declared"),
        comparison,
        evidence=[comparison],
    )
    plan = details.get("monitoring_plan")
    yield _item("monitoring_plan", plan and "attached", evidence=[plan])
    yield _item(
        "risk_plan",
        plan and (_listed(risk["kind"] for risk in details.get("risks", ())) or "attached"),
        evidence=[plan],
    )
    reports = monitoring_of(state, project).reports
    yield _item(
        "public_report",
        reports and reports[-1].recorded_on,
        entries=[each.entry for each in reports],
        evidence=reports[-1].files if reports else (),
    )


def _about_timber(state: State, project: Project, kind: str, balance: Balance) -> Iterator[ChecklistItem]:
    counting = counting_installations(state, project)
    steps = project_lineage(state, project, counting)
    origins = [step for step in steps if not step.takes]

    def sourced(item: str, value: object, sources: list[Step], *files: str | None) -> ChecklistItem:
        evidence = [*files, *(digest for step in sources for digest in (*step.evidence, step.data.get("plots")))]
        return _item(item, value, entries=[step.index for step in sources], evidence=evidence)

    products = [product for step in counting for product in step.timber.products]
    lives = [int(step.data["service_life_years"]) for step in counting]
    if kind == "validation":
        items = counting_items(state, project)
        products, lives = [item.product for item in items], [item.service_life_years for item in items]
    yield sourced("products", _listed(products), counting)
    yield sourced("service_life", lives and f"≥ {min(lives)}", counting)
    yield sourced("forest_certificates", _listed(step.data.get("certificate") for step in origins), origins)
    references = [read_due_diligence(step.data.get("due_diligence", "")).public for step in origins]
    yield sourced("legal_origin", _listed(references), origins)
    volume_m3 = sum(balance.volume_by_level_m3.values(), ZERO)
    weighed = [step for step in steps if "density_kg_m3" in step.data]
    for item, total_t, sources in (
        ("stored", balance.stored_t, weighed),
        ("emissions", balance.emissions_t, steps),
        ("net", balance.net_t, []),
    ):
        yield sourced(item, volume_m3 and f"{rounded(total_t)} t, {1000 * total_t / volume_m3:.1f} kg/m³", sources)
    yield sourced("volume", volume_m3 and f"{plain(volume_m3)} m³", counting, project.details.get("works_certificate"))
    yield _item("uncertainty", balance.level and f"{balance.level}: {plain(100 * balance.uncertainty)} %")
    yield _item("credits", balance.level and str(balance.credits))


def _about_ecosoc(state: State, project: Project, balance: Balance) -> Iterator[ChecklistItem]:
    assessed = ecosoc_view(state, project)
    for each in assessed["criteria"]:
        measured = [
            f"{plain(Decimal(one['value']))} (≥ {one['threshold']})" for one in each["measures"] if one["value"]
        ]
        yield _item(each["code"], ", ".join(measured), each["met"], evidence=[each["evidence"]])
    yield _item("ecosoc_credits", assessed["qualifies"] and str(balance.credits))


def _grouped(state: State, findings: list[tuple[Step, Finding]]) -> list[FindingGroup]:
    """Like with like, the serious first."""
    groups: dict[tuple[bool, str, str], list[Occurrence]] = {}
    state.prefetch(Batch, [step.batch for step, _ in findings])
    for step, finding in findings:
        lot = state.need(Batch, step.batch).lot
        occurrence: Occurrence = {
            **finding_view(finding),
            "entry": step.index,
            "lot": lot,
            "evidence": [*step.evidence_for(finding)],
        }
        groups.setdefault((not finding.serious, finding.code, finding.field), []).append(occurrence)
    return [
        {"code": code, "field": field, "serious": not mild, "occurrences": groups[mild, code, field]}
        for mild, code, field in sorted(groups)
    ]


def _not_on_record(items: Iterable[ChecklistItem]) -> list[str]:
    blank = {each["item"] for each in items if not each["on_record"]}
    return [item for item in CHECKLIST if item in blank and item not in ECOSOC_ITEMS]


def items_not_on_record(state: State, project: Project) -> list[str]:
    """Those of the project's next verification."""
    kind = next_kind(state, project)
    timber = _about_timber(state, project, kind, examined_balance(state, project, kind))
    return _not_on_record([*_about_project(state, project), *timber])


def cost_cautions(project: Project) -> list[ProblemView]:
    """Financial additionality rests on timber costing more than the conventional build (§4.2.2)."""
    timber, baseline = (project.details.get(name) for name in ("timber_cost_eur_m2", "baseline_cost_eur_m2"))
    if timber is None or baseline is None or Decimal(timber) >= Decimal(baseline):
        return []
    message = f"The timber build, at {timber} €/m², is cheaper than its baseline, at {baseline} €/m² (§4.2.2)."
    remedy = "The verifier decides whether it is financially additional."
    values = {"timber_number": timber, "baseline_number": baseline}
    return [problem_view(Problem("timber_cheaper", message, remedy, "timber_cost_eur_m2", values=values))]


def checklist_view(
    state: State,
    project: Project,
    log_size: int,
    kind: str | None = None,
    root: bytes | None = None,
    reader: Reader = OPERATOR,
) -> ChecklistView:
    """With the root of the log at that size, it offers a sample to inspect."""
    kind = kind or next_kind(state, project)
    balance, findings = examined_balance(state, project, kind), to_acknowledge(state, project, kind)
    items = [
        *_about_project(state, project),
        *_about_timber(state, project, kind, balance),
        *_about_ecosoc(state, project, balance),
    ]
    problems = ex_ante_blockers(state, project) if kind == "validation" else blockers(state, project)
    return {
        "project": project.name,
        "code": project.key,
        "kind": kind,
        "log_size": log_size,
        "figures": balance_view(balance),
        "items": sorted(items, key=lambda item: CHECKLIST.index(item["item"])),
        "dnsh_evidence": list(project.details.get("dnsh_evidence", ())),
        "findings": _grouped(state, findings),
        "fingerprint": fingerprint(findings),
        "blockers": [problem_view(problem) for problem in problems],
        "sample": sample_view(state, project, root) if root else None,
        "doubts": doubts_view(state, project, reader),
        "cautions": cost_cautions(project),
        "not_on_record": _not_on_record(items),
    }
