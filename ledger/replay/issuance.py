"""Keeps the credits that stand in line with the carbon behind them."""

from decimal import Decimal

from msgspec.structs import replace

from cerna.ledger.carbon.credits import Balance, project_balance, within_certificate
from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.carbon.working import Installed
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.basis import basis_of, methodology_for, settings_of
from cerna.ledger.replay.lookups import steps_at
from cerna.ledger.replay.monitoring import answers_for, monitoring_of
from cerna.ledger.replay.pool import with_share
from cerna.ledger.replay.projects import balance_of, counting_installations
from cerna.ledger.replay.records import Basis, Project
from cerna.ledger.replay.state import Record, State
from cerna.ledger.revisions import Rule

# Why credits can be owed. The pool pays for an accident alone, and only the second is the promoter's intention (§1.7).
CAUSES = {
    "accident": "an accidental loss",
    "intentional": "an intentional loss",
    "correction": "a correction of the logged data",
    "rules": "a change in the rules",
    "works_certificate": "a lower works certificate",
    "declaration": "a declaration taken back",
    "cancellation": "the registry's cancellation of the project",
}


class Vouched(Record, frozen=True):
    """A project's installations as its verifier saw them, by step key."""

    KIND = "vouched"

    installations: dict[str, Installed]


def vouched_for(state: State, project: Project) -> dict[str, Installed]:
    vouched = state.get(Vouched, project.key)
    return vouched.installations if vouched else {}


def net_kg(installed: Installed, reversed_m3: Decimal) -> Decimal:
    per_m3 = installed.per_m3
    return (installed.volume_m3 - reversed_m3) * (per_m3.stored or ZERO) - installed.volume_m3 * per_m3.emissions


def _as_last_judged(state: State, project: Project) -> Basis:
    """Newer rules take nothing from issued credits until a verifier has applied them."""
    return replace(basis_of(state, project), revision=project.judged_under)


def still_vouched(state: State, project: Project) -> dict[str, tuple[Installed, Decimal]]:
    """Each verified installation that still counts, at the lower of then and now, with the m³ reversed."""
    vouched, found = vouched_for(state, project), {}
    for step in counting_installations(state, project, _as_last_judged(state, project)):
        if step.installed and (then := vouched.get(step.key)):
            reversed_then_m3 = min(step.reversed_m3, then.volume_m3)
            versions = ((step.installed, step.reversed_m3), (then, reversed_then_m3))
            found[step.key] = min(versions, key=lambda version: net_kg(*version))
    return found


def certified_m3(project: Project) -> Decimal:
    return Decimal(project.details.get("certified_m3", 0))


def _vouched_m3(state: State, project: Project) -> Decimal:
    return sum([installed.volume_m3 for installed in vouched_for(state, project).values()], ZERO)


def uncertified_m3(state: State, project: Project) -> Decimal:
    """Verified volume that a later works certificate left out. It earns nothing, and stands in nobody's way."""
    if not Rule.AFTER_ISSUE.holds_in(settings_of(state).revision):
        return ZERO
    return max(monitoring_of(state, project).uncertified_m3, _vouched_m3(state, project) - certified_m3(project))


def certified_balance(state: State, project: Project) -> Balance:
    """Today's balance. After a lower works certificate, that of the certified volume, pro rata (§2.8)."""
    if not uncertified_m3(state, project):
        return balance_of(state, project)
    counting = [(step.installed, step.reversed_m3) for step in counting_installations(state, project) if step.installed]
    return project_balance(within_certificate(counting, certified_m3(project)), methodology_for(state, project))


def backing_of(state: State, project: Project) -> Balance:
    """Timber that no verifier has seen can lower this, and never raise it: so it cannot hide a loss."""
    installations = list(still_vouched(state, project).values())
    if uncertified_m3(state, project):
        installations = within_certificate(installations, certified_m3(project))
    vouched = project_balance(installations, methodology_for(state, project))
    return min(vouched, balance_of(state, project, _as_last_judged(state, project)), key=lambda balance: balance.pool_t)


def open_settlement(act: Act, project: Project, cause: str = "correction") -> None:
    monitoring = monitoring_of(act.state, project)
    if monitoring.lapsed_at is None:
        since = monitoring.unsettled_since or act.recorded[:10]
        causes = tuple(each for each in CAUSES if each in (*monitoring.causes, cause))
        act.state.put(replace(monitoring, unsettled_since=since, causes=causes))


def lose_everything(state: State, project: Project) -> None:
    for step in steps_at(state, project.installations):
        if step.installed:
            state.put(replace(step, reversed_m3=step.installed.volume_m3))


def figures_changed(act: Act, project: Project, cause: str = "correction") -> None:
    """Saves a project whose figures have changed, and adds to what it owes at once."""
    project, monitoring = replace(project, changed_at=act.index), monitoring_of(act.state, project)
    if monitoring.cancelled_for:
        lose_everything(act.state, project)
    if project.verified_at is not None and monitoring.lapsed_at is None:
        backing = backing_of(act.state, project)
        more = answers_for(act.state, project) - project.owed - backing.credits
        if more > 0:
            project = replace(project, owed=project.owed + more)
            if cause == "accident":
                act.state.put(replace(monitoring, owed_by_accident=monitoring.owed_by_accident + more))
            open_settlement(act, project, cause)
        project = with_share(act.state, project, min(project.pool_t, backing.pool_t))
    act.state.put(project)


def details_changed(act: Act, before: Project) -> None:
    """After issue, a lower works certificate or a declaration taken back calls for a verifier (§2.8)."""
    state = act.state
    project = state.need(Project, before.key)
    if not (act.follows(Rule.AFTER_ISSUE) and answers_for(state, project)):
        return
    taken_back = set(before.details.get("declarations", ())) - set(project.details.get("declarations", ()))
    causes = ["works_certificate"] * (certified_m3(project) < min(certified_m3(before), _vouched_m3(state, project)))
    causes += ["declaration"] * bool(taken_back)
    if causes and monitoring_of(state, project).lapsed_at is None:
        state.put(replace(monitoring_of(state, project), under_review=True))
        for cause in causes:
            open_settlement(act, project, cause)
        figures_changed(act, project, causes[0])


def rejudged(act: Act, project: Project) -> Project:
    """A verification brings a project under today's rules. What they lower is owed, as after a correction."""
    if project.judged_under == act.basis.revision:
        return project
    figures_changed(act, replace(project, judged_under=act.basis.revision), "rules")
    return act.state.need(Project, project.key)
