"""A project's installations, its balance, and its place in the hash chains."""

from collections.abc import Iterable
from decimal import Decimal

from msgspec.structs import replace

from cerna.ledger.carbon.credits import Balance, project_balance
from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.basis import basis_of, methodology_for
from cerna.ledger.replay.exclusions import with_exclusions
from cerna.ledger.replay.lineage import lineage
from cerna.ledger.replay.lookups import named_project, steps_at
from cerna.ledger.replay.records import Basis, Party, Project, Step
from cerna.ledger.replay.rework import under
from cerna.ledger.replay.state import State

MAX_INSTALLATIONS_PER_PROJECT = 20_000


def linked_project(act: Act, project: Project) -> Project:
    """Puts this entry at the head of the project's hash chain."""
    if project.key in act.chains:
        return project
    act.chains[project.key] = project.entries[-1]
    return replace(project, entries=(*project.entries, act.index))


def live_project(state: State, code: str) -> Project:
    project = named_project(state, code)
    if project.status == "cancelled":
        raise refusal("project_cancelled", f"{project.name} was cancelled.", "Open a new project.", "project")
    return project


def require_promoter(act: Act, project: Project) -> None:
    if project.promoter != act.author.key:
        message = f"{project.name} is promoted by {act.state.need(Party, project.promoter).name}."
        raise refusal("not_promoter", message, "Sign as its promoter.", "project")


def require_installer(act: Act, project: Project) -> None:
    if (
        act.custody
        and act.author.key != project.promoter
        and act.author.key not in project.details.get("installers", ())
    ):
        message = f"{act.author.name} is not named as an installer of {project.name}."
        remedy = f"Ask {act.state.need(Party, project.promoter).name} to add you to the project's installers."
        raise refusal("not_installer", message, remedy, "project", retry=True)


def add_installation(act: Act, code: str, step_index: int) -> Project:
    project = live_project(act.state, code)
    require_installer(act, project)
    if len(project.installations) >= MAX_INSTALLATIONS_PER_PROJECT:
        message = f"{project.name} already has {MAX_INSTALLATIONS_PER_PROJECT:,} installations."
        raise refusal("too_many_events", message, "Open another project.", "project")
    return replace(linked_project(act, project), installations=(*project.installations, step_index))


def installations_of(state: State, project: Project, basis: Basis | None = None) -> list[Step]:
    """With their figures under the project's own basis, unless another is given."""
    basis = basis or basis_of(state, project)
    return with_exclusions(state, project.key, under(state, steps_at(state, project.installations), basis), basis)


def balance_of(state: State, project: Project, basis: Basis | None = None) -> Balance:
    steps = installations_of(state, project, basis)
    installed = [(step.installed, step.reversed_m3) for step in steps if step.installed]
    return project_balance(installed, methodology_for(state, project))


def counting_installations(state: State, project: Project, basis: Basis | None = None) -> list[Step]:
    return [step for step in installations_of(state, project, basis) if step.installed and not step.installed.reasons]


def project_lineage(state: State, project: Project, installations: Iterable[Step] | None = None) -> list[Step]:
    """All that is behind these of its installations, by default every one, under the project's basis."""
    indices = project.installations if installations is None else [step.index for step in installations]
    basis = basis_of(state, project)
    return with_exclusions(state, project.key, lineage(state, indices, basis), basis)


def installed_m3(steps: list[Step]) -> Decimal:
    return sum([step.installed.volume_m3 for step in steps if step.installed], ZERO)
