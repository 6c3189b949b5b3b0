"""Installed timber."""

from typing_extensions import TypedDict

from cerna.ledger.carbon.counting import REASONS
from cerna.ledger.replay.basis import basis_of
from cerna.ledger.replay.exclusions import with_exclusions
from cerna.ledger.replay.records import Batch, Project, Step
from cerna.ledger.replay.rework import under
from cerna.ledger.replay.state import State
from cerna.ledger.views.figures import Parts, PerCubicMetre, Reason, exact, parts_by_module, per_cubic_metre


class InstallationFigures(TypedDict):
    lot: str
    project: str
    volume_m3: str
    counts: bool
    per_m3: PerCubicMetre


class InstallationView(InstallationFigures):
    methodology: str
    entry: int
    batch: str
    project_code: str
    date: str
    element: str
    level: str | None
    reasons: list[Reason]
    parts: dict[str, Parts]
    reversed_m3: str
    verified: bool


def reasons_view(codes: list[str] | tuple[str, ...]) -> list[Reason]:
    return [{"code": code, "message": REASONS[code]} for code in codes]


def installation_figures(state: State, step: Step) -> InstallationFigures:
    assert step.installed
    return {
        "lot": state.need(Batch, step.batch).lot,
        "project": state.need(Project, step.installed.project).name,
        "volume_m3": exact(step.installed.volume_m3),
        "counts": not step.installed.reasons,
        "per_m3": per_cubic_metre(step.installed.per_m3),
    }


def installation_view(state: State, step: Step) -> InstallationView:
    """Under its project's version of the methodology, whichever the lot's own figures are under."""
    project = state.need(Project, step.data["project"])
    basis = basis_of(state, project)
    (step,) = with_exclusions(state, project.key, under(state, [step], basis), basis)
    verified_at = project.verified_at
    assert step.installed
    return {
        **installation_figures(state, step),
        "methodology": step.basis.methodology,
        "entry": step.index,
        "batch": step.batch,
        "project_code": step.installed.project,
        "date": step.date,
        "element": step.data["element"],
        "level": step.installed.level,
        "reasons": reasons_view(step.installed.reasons),
        "parts": parts_by_module(step.installed.per_m3),
        "reversed_m3": exact(step.reversed_m3),
        "verified": not step.installed.reasons and verified_at is not None and verified_at > step.calculated_at,
    }
