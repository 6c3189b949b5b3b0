"""Makes good the credits that have lost their timber: unsold credits first, then the pool, then debt (§5.2.1)."""

from msgspec import Struct
from msgspec.structs import replace

from cerna.ledger.replay.act import Act
from cerna.ledger.replay.debts import change_debt
from cerna.ledger.replay.incidents import Incident, open_incidents
from cerna.ledger.replay.monitoring import has_ended, monitoring_of
from cerna.ledger.replay.pool import draw
from cerna.ledger.replay.records import Project
from cerna.ledger.replay.registry import (
    blocks_held,
    count,
    lowest,
    move,
    portfolio_of,
    running_blocks,
    shared_out,
    spare_credits,
)
from cerna.ledger.replay.sales import strike_sales
from cerna.ledger.replay.state import State
from cerna.ledger.revisions import Rule


class Settlement(Struct, frozen=True, array_like=True):
    """How the credits owed were made good."""

    unsold: int
    pool: int
    debt: int
    sold_after_loss: int = 0  # the part of the debt that the pool would otherwise have been asked for
    causes: tuple[str, ...] = ()


def _cancel_unsold(act: Act, project: Project, owed: int) -> int:
    """The project's own credits first, then those of its promoter's other projects. Returns how many."""
    state, today = act.state, act.recorded[:10]
    spare = spare_credits(state, project.promoter, today)
    spare.pop(project.key, None)
    if has_ended(monitoring_of(state, project), today):
        own = lowest(blocks_held(state, project.promoter, project.key), owed)
    else:
        own = lowest(running_blocks(state, project.promoter, project.key, today), owed)
    move(act, "settlement", own)
    shares = shared_out(owed - count(own), spare)
    for code, credits in shares.items():
        move(act, "settlement", lowest(running_blocks(state, project.promoter, code, today), credits))
    return count(own) + sum(shares.values())


def _sold_after(state: State, project: Project, accidents: list[Incident], at_most: int) -> int:
    """The credits that the promoter sold on or after the day of each loss, up to what that loss owes."""
    sold = 0
    # The latest loss goes first, since it has the fewest sales after it.
    for accident in sorted(accidents, key=lambda each: each.date, reverse=True):
        limit = min(at_most, sold + accident.owed)
        for code in portfolio_of(state, project.promoter):
            sold += strike_sales(state, code, limit - sold, accident.date)
    return sold


def _attribute(state: State, incidents: list[Incident], settlement: Settlement) -> None:
    """Notes what the pool and the debt took of each loss, so that a later correction of it can give that back."""
    pool, debt = settlement.pool, settlement.debt
    for incident in sorted(incidents, key=lambda each: not each.intentional):
        from_pool = 0 if incident.intentional else min(pool, incident.owed)
        as_debt = min(debt, incident.owed - from_pool)
        state.put(replace(incident, from_pool=from_pool, as_debt=as_debt))
        pool -= from_pool
        debt -= as_debt


def settle(
    act: Act, project: Project, owed: int, *, use_pool: bool, is_final: bool = False
) -> tuple[Project, Settlement]:
    """Buyers' credits are never taken. A loss that may have been reported twice stays owed, unless this is final."""
    state, monitoring = act.state, monitoring_of(act.state, project)
    incidents = open_incidents(state, project)
    doubted = [each for each in incidents if each.is_in_doubt and not is_final]
    certain = [each for each in incidents if each not in doubted]
    waiting = min(owed, sum(each.owed for each in doubted))
    waiting_by_accident = sum(each.owed for each in doubted if not each.intentional)
    by_accident = monitoring.owed_by_accident - waiting_by_accident
    otherwise = project.owed - sum(each.owed for each in doubted) - by_accident
    owed -= waiting

    unsold = _cancel_unsold(act, project, owed)
    # Unsold credits go to the accidental part first: they spare the pool before they spare the promoter a debt.
    claim = max(0, min(owed - otherwise, by_accident) - unsold) if use_pool else 0
    accidents = [each for each in certain if not each.intentional]
    sold = _sold_after(state, project, accidents, claim) if act.follows(Rule.AFTER_ISSUE) else 0
    from_pool = draw(state, claim - sold)
    settlement = Settlement(unsold, from_pool, owed - unsold - from_pool, sold, monitoring.causes)
    change_debt(state, project.promoter, project.key, settlement.debt, act.recorded[:10])
    _attribute(state, certain, settlement)

    state.put(
        replace(
            monitoring,
            unsettled_since=monitoring.unsettled_since if doubted else None,
            causes=tuple({"intentional" if each.intentional else "accident": None for each in doubted}),
            owed_by_accident=min(waiting, waiting_by_accident),
            open_reversals=tuple(each.entry for each in doubted),
            settled_at=act.index,
        )
    )
    return replace(project, made_good=project.made_good + owed, owed=waiting), settlement
