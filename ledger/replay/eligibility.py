"""What stands between a project and the issue of its credits."""

from collections.abc import Iterator
from decimal import Decimal

from cerna.ledger.carbon.methodology import ZERO, load_methodology
from cerna.ledger.events.kinds import plain
from cerna.ledger.events.types.projects import DECLARATIONS
from cerna.ledger.problems import Problem
from cerna.ledger.replay.lineage import lineage
from cerna.ledger.replay.projects import counting_installations
from cerna.ledger.replay.records import Batch, Party, Project, Step
from cerna.ledger.replay.state import State

_STATE_IT = "The promoter states it in a `project` event."


def blockers(state: State, project: Project) -> list[Problem]:
    counting = counting_installations(state, project)
    found = [*_ineligible(project, counting), *_missing_documents(project, counting)]
    if not counting:
        found.append(Problem("nothing_counts", "No installed timber counts yet.", "Log an installation that does."))
    return [*found, *_unproven_supply(state, lineage(state, [step.index for step in counting]))]


def _ineligible(project: Project, counting: list[Step]) -> Iterator[Problem]:
    details, methodology = project.details, load_methodology(project.methodology)
    if details.get("municipality", "")[:2] not in methodology.provinces:
        yield Problem(
            "not_in_galicia", "It is not placed in a Galician municipality (§2.2).", _STATE_IT, "municipality"
        )
    timber_began = min((step.date for step in counting), default="")
    if max(details.get("works_began", ""), timber_began) < methodology.earliest_works:
        message = (
            f"Neither its works nor its timber are shown to begin on or after {methodology.earliest_works} (§2.4.3)."
        )
        yield Problem("began_too_early", message, _STATE_IT, "works_began")
    for field in ("works", "use"):
        if details.get(field, "other") == "other":
            yield Problem(f"ineligible_{field}", f"It has no eligible type of {field} (§2.4).", _STATE_IT, field)
    if undeclared := [name for name in DECLARATIONS if name not in details.get("declarations", ())]:
        message = f"The promoter has not declared {', '.join(undeclared)} (§4.2, §6.3)."
        yield Problem("undeclared", message, _STATE_IT, "declarations")


def _missing_documents(project: Project, counting: list[Step]) -> Iterator[Problem]:
    details, attach = project.details, "The promoter attaches it in a `project` event."
    if "monitoring_plan" not in details:
        yield Problem("no_monitoring_plan", "It has no monitoring and risk plan (§5.2).", attach, "monitoring_plan")
    installed_m3 = sum([step.installed.volume_m3 for step in counting if step.installed], ZERO)
    certified_m3 = Decimal(details.get("certified_m3", 0))
    if "works_certificate" not in details:
        yield Problem("no_works_certificate", "It has no works certificate (§2.8).", attach, "works_certificate")
    elif certified_m3 < installed_m3:
        message = (
            f"The works certificate covers {plain(certified_m3)} of the {plain(installed_m3)} m³ that count (§2.8)."
        )
        yield Problem("works_certificate_short", message, attach, "certified_m3")


def _unproven_supply(state: State, steps: list[Step]) -> Iterator[Problem]:
    for code in sorted({step.holder for step in steps if step.type in ("processing", "drying")}):
        mill = state.need(Party, code)
        if "custody_certificate" not in mill.details:
            message = f"{mill.name} has no chain-of-custody certificate (§2.2)."
            yield Problem(
                "no_custody_certificate", message, "The registry adds it to the party.", "custody_certificate"
            )
    for step in steps:
        if not step.evidence and (serious := [finding.message for finding in step.findings if finding.serious]):
            where = f"Entry {step.index} ({step.type} of {state.need(Batch, step.batch).lot})"
            message = f"{where} has a serious finding and no evidence: {' '.join(serious)}"
            yield Problem("no_evidence", message, "Attach a file in an `evidence` event.", "evidence")
