"""Keeps the credits that stand in line with the carbon behind them."""

from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from cerna.ledger.carbon.credits import Balance, project_balance
from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.carbon.working import Installed
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.basis import basis_of, methodology_for
from cerna.ledger.replay.monitoring import monitoring_of
from cerna.ledger.replay.pool import draw, with_share
from cerna.ledger.replay.projects import balance_of, counting_installations
from cerna.ledger.replay.records import Basis, Project
from cerna.ledger.replay.registry import Debt, blocks_held, count, lowest, move, shared_out, spare_credits
from cerna.ledger.replay.state import Record, State


class Vouched(Record, frozen=True):
    """A project's installations as its verifier saw them, by step key."""

    KIND = "vouched"

    installations: dict[str, Installed]


class Settlement(Struct, frozen=True, array_like=True):
    """How the credits owed were made good."""

    unsold: int
    pool: int
    debt: int


def vouched_for(state: State, project: Project) -> dict[str, Installed]:
    vouched = state.get(Vouched, project.key)
    return vouched.installations if vouched else {}


def _net_kg(installed: Installed, reversed_m3: Decimal) -> Decimal:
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
            found[step.key] = min(versions, key=lambda version: _net_kg(*version))
    return found


def backing_of(state: State, project: Project) -> Balance:
    """Timber that no verifier has seen can lower this, and never raise it: so it cannot hide a loss."""
    vouched = project_balance(still_vouched(state, project).values(), methodology_for(state, project))
    return min(vouched, balance_of(state, project, _as_last_judged(state, project)), key=lambda balance: balance.pool_t)


def open_settlement(act: Act, project: Project) -> None:
    monitoring = monitoring_of(act.state, project)
    if monitoring.lapsed_at is None:
        act.state.put(replace(monitoring, unsettled_since=monitoring.unsettled_since or act.recorded[:10]))


def figures_changed(act: Act, project: Project, *, by_accident: bool = False) -> None:
    """Saves a project whose figures have changed. What it owes rises at once, and falls only by verification."""
    project, monitoring = replace(project, changed_at=act.index), monitoring_of(act.state, project)
    if project.verified_at is not None and monitoring.lapsed_at is None:
        backing = backing_of(act.state, project)
        more = project.issued - project.made_good - project.owed - backing.credits
        if more > 0:
            project = replace(project, owed=project.owed + more)
            act.state.put(replace(monitoring, owed_by_accident=monitoring.owed_by_accident + more * by_accident))
            open_settlement(act, project)
        project = with_share(act.state, project, min(project.pool_t, backing.pool_t))
    act.state.put(project)


def rejudged(act: Act, project: Project) -> Project:
    """A verification brings a project under today's rules. What they lower is owed, as after a correction."""
    if project.judged_under == act.basis.revision:
        return project
    figures_changed(act, replace(project, judged_under=act.basis.revision))
    return act.state.need(Project, project.key)


def _cancel_unsold(act: Act, project: Project, owed: int) -> int:
    """The project's own credits first, then those of its promoter's other projects. Returns how many."""
    spare = spare_credits(act.state, project.promoter, act.recorded[:10])
    spare.pop(project.key, None)
    own = min(owed, count(blocks_held(act.state, project.promoter, project.key)))
    shares = {project.key: own} | shared_out(owed - own, spare)
    for code, credits in shares.items():
        move(act, "settlement", lowest(blocks_held(act.state, project.promoter, code), credits))
    return sum(shares.values())


def settle(act: Act, project: Project, owed: int, *, use_pool: bool) -> tuple[Project, Settlement]:
    """Unsold credits first, then the pool, then debt (§5.2.1). Buyers' credits are never taken."""
    state, monitoring = act.state, monitoring_of(act.state, project)
    unsold = _cancel_unsold(act, project, owed)
    # Unsold credits go to the accidental part first: they spare the pool before they spare the promoter a debt.
    by_accident = owed - (project.owed - monitoring.owed_by_accident) if use_pool else 0
    from_pool = draw(state, min(by_accident, monitoring.owed_by_accident) - unsold)
    settlement = Settlement(unsold, from_pool, owed - unsold - from_pool)
    if settlement.debt:
        debt = state.get(Debt, project.promoter)
        debt = debt if debt and debt.credits else Debt(project.promoter, 0, act.recorded[:10])
        state.put(replace(debt, credits=debt.credits + settlement.debt))
    state.put(replace(monitoring, unsettled_since=None, owed_by_accident=0, settled_at=act.index))
    return replace(project, made_good=project.made_good + owed, owed=0), settlement
