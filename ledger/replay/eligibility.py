"""What stands between a project and the issue of its credits."""

from collections.abc import Iterator
from decimal import Decimal

from cerna.ledger.carbon.findings import DOUBTS
from cerna.ledger.carbon.methodology import Methodology
from cerna.ledger.events.identifiers import is_nif
from cerna.ledger.events.kinds import plain
from cerna.ledger.events.papers import names_a_paper
from cerna.ledger.events.types.projects import REQUIRED_DECLARATIONS
from cerna.ledger.problems import Problem
from cerna.ledger.replay.basis import methodology_for, settings_of
from cerna.ledger.replay.declared_lots import traced_twin
from cerna.ledger.replay.doubts import open_doubts
from cerna.ledger.replay.estimates import estimate_of
from cerna.ledger.replay.freed import freed_elsewhere
from cerna.ledger.replay.issuance import uncertified_m3
from cerna.ledger.replay.lookups import steps_at
from cerna.ledger.replay.monitoring import monitoring_of
from cerna.ledger.replay.projects import counting_installations, installed_m3, project_lineage
from cerna.ledger.replay.records import Batch, Party, Project, Step
from cerna.ledger.replay.settled import pending_fields
from cerna.ledger.replay.state import State
from cerna.ledger.replay.validity import MILL_WORK, custody_terms
from cerna.ledger.revisions import Rule

_STATE_IT = "The promoter states it in a `project` event."
_ATTACH_IT = "The promoter attaches it in a `project` event."


def blockers(state: State, project: Project) -> list[Problem]:
    """Every unmet condition of an issue."""
    counting = counting_installations(state, project)
    found = [*_either_stage(state, project, counting), *_uncertified_works(state, project, counting)]
    if not counting:
        found.append(Problem("nothing_counts", "No installed timber counts yet.", "Log an installation that does."))
    steps = project_lineage(state, project, counting)
    return [
        *open_doubts(state, project, steps),
        *found,
        *_unproven_supply(state, project, steps),
        *freed_elsewhere(state, project, steps),
    ]


def ex_ante_blockers(state: State, project: Project) -> list[Problem]:
    """Every unmet condition of a validation, and of registration as in development (§2.8.1)."""
    found = list(_either_stage(state, project, counting_installations(state, project)))
    if estimate_of(state, project).level is None:
        message = "It has no bill of quantities with eligible timber (§2.8.1)."
        found.append(Problem("no_estimate", message, "The promoter gives it in an `estimate` event.", "items"))
    return found


def _either_stage(state: State, project: Project, counting: list[Step]) -> Iterator[Problem]:
    yield from _ineligible(project, _timber_began(state, project, counting), methodology_for(state, project))
    promoter = state.need(Party, project.promoter)
    if "tax_id" in promoter.details and not is_nif(promoter.details["tax_id"]):
        message = f"The tax number of {promoter.name} is not a valid NIF (Annex I, 1.3)."
        yield Problem("bad_tax_id", message, "The registry mends it in a `party` event.", "tax_id")
    if "monitoring_plan" not in project.details:
        yield Problem("no_monitoring_plan", "It has no monitoring and risk plan (§5.2).", _ATTACH_IT, "monitoring_plan")
    if monitoring_of(state, project).plan_due:
        message, remedy = "A non-conformity has no corrective plan (§5.3.3).", "The promoter logs a `corrective_plan`."
        yield Problem("no_corrective_plan", message, remedy)


def _timber_began(state: State, project: Project, counting: list[Step]) -> str:
    """The day that its first structure, partition or envelope timber went in (§2.4.3); empty if none has."""
    steps = counting
    if Rule.FIRST_TIMBER.holds_in(settings_of(state).revision):
        elements = methodology_for(state, project).eligible_elements
        steps = [step for step in steps_at(state, project.installations) if step.data["element"] in elements]
    return min((step.date for step in steps), default="")


def _ineligible(project: Project, timber_began: str, methodology: Methodology) -> Iterator[Problem]:
    details = project.details
    if details.get("municipality", "")[:2] not in methodology.provinces:
        yield Problem(
            "not_in_galicia", "It is not placed in a Galician municipality (§2.2).", _STATE_IT, "municipality"
        )
    # Works cannot begin after their own timber went in, whatever is stated.
    if (timber_began or details.get("works_began", "")) < methodology.earliest_works:
        message = (
            f"Neither its works nor its timber are shown to begin on or after {methodology.earliest_works} (§2.4.3)."
        )
        remedy = _STATE_IT
        if timber_began:
            message += f" Its first timber was installed on {timber_began}."
            remedy = "It is not eligible, unless that date is wrong and its installer corrects it."
        yield Problem("began_too_early", message, remedy, "works_began")
    for field in ("works", "use"):
        if details.get(field, "other") == "other":
            yield Problem(f"ineligible_{field}", f"It has no eligible type of {field} (§2.4).", _STATE_IT, field)
    for building in details.get("buildings", ()):
        if building["use"] == "other":
            message = f"{building['name']} has no eligible use (§2.4)."
            yield Problem("ineligible_use", message, _STATE_IT, "buildings", values={"building": building["name"]})
    if undeclared := [name for name in REQUIRED_DECLARATIONS if name not in details.get("declarations", ())]:
        message = f"The promoter has not declared {', '.join(undeclared)} (§4.2, §6.3)."
        yield Problem("undeclared", message, _STATE_IT, "declarations")


def _uncertified_works(state: State, project: Project, counting: list[Step]) -> Iterator[Problem]:
    counted_m3, certified_m3 = installed_m3(counting), Decimal(project.details.get("certified_m3", 0))
    if "works_certificate" not in project.details:
        yield Problem("no_works_certificate", "It has no works certificate (§2.8).", _ATTACH_IT, "works_certificate")
    elif certified_m3 + uncertified_m3(state, project) < counted_m3:
        message = f"The works certificate covers {plain(certified_m3)} of the {plain(counted_m3)} m³ that count (§2.8)."
        values = {"certified_m3": plain(certified_m3), "counted_m3": plain(counted_m3)}
        yield Problem("works_certificate_short", message, _ATTACH_IT, "certified_m3", values=values)


def _has_custody(state: State, project: Project, mill: Party, last_worked_at: int) -> bool:
    if not Rule.REAL_PAPERS.holds_in(settings_of(state).revision):
        return "custody_certificate" in mill.details
    # A certificate that has ended since takes nothing from timber that a verifier saw under it.
    was_verified = last_worked_at < (project.verified_at or 0) and bool(custody_terms(state, mill.key))
    return was_verified or names_a_paper(mill.details.get("custody_certificate", ""))


def _unproven_supply(state: State, project: Project, steps: list[Step]) -> Iterator[Problem]:
    last_worked_at = dict(sorted((step.holder, step.index) for step in steps if step.type in MILL_WORK))
    for code, entry in last_worked_at.items():
        mill = state.need(Party, code)
        if not _has_custody(state, project, mill, entry):
            message = f"{mill.name} has no chain-of-custody certificate (§2.2)."
            remedy = "The registry adds it to the party."
            yield Problem("no_custody_certificate", message, remedy, "custody_certificate", values={"party": mill.name})
    for step in steps:
        if pending := pending_fields(step):
            lot = state.need(Batch, step.batch).lot
            message = f"Entry {step.index} ({step.type} of {lot}) still has its {' and '.join(pending)} pending."
            remedy = f"{state.need(Party, step.author).name} logs the `energy_bill` that covers {step.date}."
            values = {"entry": str(step.index), "type": step.type, "lot": lot}
            yield Problem("pending_energy", message, remedy, pending[0], values=values)
        if twin := traced_twin(state, step):
            message = f"Entry {step.index} declares a lot that entry {twin.index} traces."
            remedy = "Void the declaration, and use the traced batch."
            values = {"entry": str(step.index), "other_entry": str(twin.index)}
            yield Problem("lot_traced", message, remedy, "supplier_lot", values=values)
        weighty = [each for each in step.findings if each.serious and each.code not in DOUBTS]
        if serious := [each.message for each in weighty if not step.evidence_for(each)]:
            lot = state.need(Batch, step.batch).lot
            where = f"Entry {step.index} ({step.type} of {lot})"
            values = {"entry": str(step.index), "type": step.type, "lot": lot}
            message = f"{where} has a serious finding and no evidence: {' '.join(serious)}"
            yield Problem("no_evidence", message, "Attach a file in an `evidence` event.", "evidence", values=values)
