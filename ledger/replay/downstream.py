"""Carries a settled amount to every lot and project that rests on it."""

from collections.abc import Iterable

from cerna.ledger.replay.act import Act
from cerna.ledger.replay.bills import BILLED_TYPES, bills_of, share_bills
from cerna.ledger.replay.issuance import figures_changed
from cerna.ledger.replay.rebalance import recalculate_from
from cerna.ledger.replay.records import Project, Step


def carry_downstream(act: Act, indices: Iterable[int]) -> None:
    disturbed = recalculate_from(act, indices, act.index)
    for code in dict.fromkeys(step.installed.project for step in disturbed if step.installed):
        figures_changed(act, act.state.need(Project, code))


def shared_again(act: Act, *steps: Step) -> list[int]:
    """A bill always adds up, so an event that joins, leaves or changes in its period moves the other shares."""
    days = sorted({(step.author, step.date) for step in steps if step.type in BILLED_TYPES})
    billed = [(author, day) for author, day in days if bills_of(act.state, author, day, day)]
    return [index for author, day in billed for index in share_bills(act.state, author, day, day)]
