"""Who may verify, what they examine, and the record of what they found."""

from cerna.ledger.carbon.credits import Balance
from cerna.ledger.carbon.findings import Finding
from cerna.ledger.events.types.declarations import bare_tax_id
from cerna.ledger.events.types.verifications import NonConformity
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.estimates import estimate_of
from cerna.ledger.replay.fingerprints import fingerprint
from cerna.ledger.replay.issuance import certified_balance
from cerna.ledger.replay.lineage import lineage
from cerna.ledger.replay.monitoring import Filed, monitoring_of
from cerna.ledger.replay.projects import counting_installations, project_lineage
from cerna.ledger.replay.promoters import promoters_of
from cerna.ledger.replay.records import Party, Project, Step
from cerna.ledger.replay.registry import blocks_held
from cerna.ledger.replay.rulings import Ruled
from cerna.ledger.replay.settlement import Settlement
from cerna.ledger.replay.state import Record, State


class Accredited(Record, frozen=True):
    """By party code."""

    KIND = "accredited"

    entry: int
    body: str
    number: str
    valid_from: str
    valid_until: str
    withdrawn: bool = False

    def covers(self, day: str) -> bool:
        return not self.withdrawn and self.valid_from <= day <= self.valid_until


class Certificate(Record, frozen=True, kw_only=True):
    """One verification, and what followed from it."""

    KIND = "certificate"

    entry: int
    project: str
    accreditation: Accredited  # the verifier's, as it then stood
    kind: str
    result: str
    date: str
    recorded: str
    log_size: int
    methodology: str
    balance: Balance
    answers: dict[str, bool]
    findings: int
    acknowledged: str | None
    non_conformities: tuple[NonConformity, ...]
    summary: str | None
    evidence: tuple[str, ...]
    published: tuple[str, ...]
    criteria: tuple[str, ...]  # of ECOSOC, both met and confirmed
    ecosoc: bool = False
    issued: int = 0
    settlement: Settlement | None = None
    corrective_plan: Filed | None = None
    rulings: tuple[Ruled, ...] = ()  # those that stood when it was signed

    @property
    def owner(self) -> str:
        return self.project


def require_accredited(act: Act) -> Accredited:
    """On the day that it is recorded too, so that back-dating cannot revive an accreditation."""
    accredited, today = act.state.get(Accredited, act.author.key), act.recorded[:10]
    if accredited is None or not (accredited.covers(act.date) and accredited.covers(max(today, act.date))):
        days = " and ".join(sorted({act.date, today}))
        message = f"{act.author.name} has no accreditation that covers {days} (§5.3)."
        raise refusal("not_accredited", message, "The registry records it in an `accreditation` event.", "date")
    return accredited


def is_independent(state: State, verifier: Party, project: Project) -> bool:
    steps = lineage(state, project.installations)
    codes = {project.promoter, *promoters_of(state, project.key).former, *project.details.get("installers", ())}
    codes.update(code for step in steps for code in (step.author, step.holder))
    if verifier.key in codes or blocks_held(state, verifier.key, project.key):
        return False
    tax_ids = [party.details.get("tax_id", "") for party in state.need_all(Party, sorted(codes))]
    tax_ids += [step.data.get("supplier_tax_id", "") for step in steps]
    own = bare_tax_id(verifier.details.get("tax_id", ""))
    return not own or own not in {bare_tax_id(tax_id) for tax_id in set(tax_ids)}


def next_kind(state: State, project: Project) -> str:
    if project.status == "executed":
        return "extraordinary" if monitoring_of(state, project).unsettled_since else "periodic"
    return "initial" if project.installations else "validation"


def examined_balance(state: State, project: Project, kind: str) -> Balance:
    return estimate_of(state, project) if kind == "validation" else certified_balance(state, project)


def findings_behind(state: State, project: Project) -> list[tuple[Step, Finding]]:
    steps = project_lineage(state, project, counting_installations(state, project))
    return [(step, finding) for step in steps for finding in step.findings]


def to_acknowledge(state: State, project: Project, kind: str) -> list[tuple[Step, Finding]]:
    """Findings are open until a verification that issues has seen exactly this set of them."""
    findings = [] if kind == "validation" else findings_behind(state, project)
    return [] if fingerprint(findings) == monitoring_of(state, project).acknowledged else findings
