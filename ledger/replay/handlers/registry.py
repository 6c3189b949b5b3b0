"""Transfers, retirements, cancellations and repayments. Each is judged on the day recorded, whatever its own date."""

from typing import Any

from msgspec.structs import replace

from cerna.ledger.events.types.registry import Cancellation, Repayment, Retirement, Spending, Transfer
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act, handles
from cerna.ledger.replay.debts import debt_of, repay
from cerna.ledger.replay.lookups import named_party, named_project
from cerna.ledger.replay.mending import Mendable, keep_mendable, mends
from cerna.ledger.replay.registry import (
    Block,
    Movement,
    blocks_held,
    count,
    frozen_credits,
    lowest,
    move,
    movement_key,
    running_blocks,
)

_WORDING = ("beneficiary", "purpose")

# Why credits are frozen, and what thaws them.
FREEZES = {
    "monitoring_ended": ("its monitoring has ended (§2.7)", "They can only lapse."),
    "non_conforming": ("a verifier found a serious non-conformity (§5.3.3)", "A conforming verification thaws them."),
    "verification_overdue": ("its verification is overdue (§5.3.4)", "A conforming periodic verification thaws them."),
    "plan_overdue": ("its corrective plan is overdue (§5.3.3)", "Filing the `corrective_plan` thaws them."),
    "under_review": (
        "its works certificate was lowered, or a declaration taken back (§2.8)",
        "An extraordinary verification thaws them, once the promoter has made every declaration.",
    ),
    "reversal_unsettled": (
        "their promoter has a loss or a correction to settle (§5.3.5)",
        "An extraordinary verification settles it.",
    ),
}


def _chosen(blocks: list[Block], event: Spending) -> list[Block]:
    suitable = [block for block in blocks if event.sub_account in (None, block.sub_account)]
    return lowest(suitable, event.credits, event.first_serial or 1)


def _taken(act: Act, event: Spending) -> list[Block]:
    state, author, project = act.state, act.author, named_project(act.state, event.project)
    if (debt := debt_of(state, author.key)) and not isinstance(event, Repayment):
        message = f"{author.name} owes {debt:,} credits that lost their timber (§5.3.5)."
        raise refusal("in_debt", message, "Pay them first, in a `repayment` event.", "credits")
    if not project.issued:
        message = f"{project.name} has no verified credits, and estimated ones can never be transferred (§2.8.1)."
        raise refusal("not_issued", message, "A conforming initial verification issues them.", "project")
    held = blocks_held(state, author.key, project.key)
    suitable = [block for block in held if event.sub_account in (None, block.sub_account)]
    running = running_blocks(state, author.key, project.key, act.recorded[:10])
    parts = _chosen(running, event)
    if event.first_serial or count(parts) < event.credits:
        parts = _chosen(held, event)
    if event.first_serial and (count(parts) < event.credits or parts[-1].last >= event.first_serial + event.credits):
        message = (
            f"{author.name} does not hold all of {event.first_serial} to {event.first_serial + event.credits - 1}."
        )
        raise refusal("overdraw", message, "`cerna account` lists its serials.", "first_serial")
    if count(parts) < event.credits:
        message = (
            f"{author.name} holds {count(suitable):,} {event.sub_account or 'verified'} credits of {project.name}."
        )
        raise refusal("overdraw", message, "State no more than that.", "credits")
    frozen, why = frozen_credits(state, project, author.key, act.recorded[:10])
    if takes_ended := not running or parts[0].first < running[0].first:
        frozen, why = count(held) - count(running), "monitoring_ended"
    if why and (takes_ended or event.credits > count(held) - frozen):
        cause, remedy = FREEZES[why]
        message = f"{frozen:,} of these {count(held):,} credits of {project.name} are frozen: {cause}."
        raise refusal(why, message, remedy, "credits")
    received_on = max(each.date for each in state.need_all(Movement, sorted({part.moved_by for part in parts})))
    if act.date < received_on:
        raise refusal("date_order", f"{author.name} only got them on {received_on}.", "Check the date.", "date")
    return parts


@handles(Transfer)
def transfer(act: Act, event: Transfer) -> None:
    receiver = named_party(act.state, event.to, "to")
    if receiver.key == act.author.key:
        raise refusal("bad_value", f"{receiver.name} already holds them.", "Name another party.", "to")
    if not any(role in Spending.AUTHORS for role in receiver.roles):
        message = f"{receiver.name} is neither a buyer nor a promoter, so it has no account."
        raise refusal("wrong_role", message, "Ask the registry to give it the role.", "to")
    move(act, event.TYPE, _taken(act, event), receiver.key)


@handles(Retirement)
def retirement(act: Act, event: Retirement) -> None:
    move(act, event.TYPE, _taken(act, event), None, **_wording(act.data))
    keep_mendable(act, event)


def _wording(data: dict[str, Any]) -> dict[str, str]:
    return {name: data[name] for name in _WORDING if name in data}


@mends(Retirement)
def amend_retirement(act: Act, old: Mendable, new: Mendable) -> None:
    changed = {name for name in {*old.data, *new.data} if old.data.get(name) != new.data.get(name)}
    if new.voided or new.date != old.date or not changed <= set(_WORDING):
        message = "Retired credits never come back, so only the beneficiary and the purpose can be amended (§2.7)."
        raise refusal("retired_for_good", message, "State the beneficiary or the purpose as it should be.", "entry")
    movement = act.state.need(Movement, movement_key(old.entry, Retirement.TYPE))
    act.state.put(replace(movement, remarks=_wording(new.data), amendments=new.corrections))


@handles(Cancellation)
def cancellation(act: Act, event: Cancellation) -> None:
    move(act, event.TYPE, _taken(act, event), reason=event.reason)


@handles(Repayment)
def repayment(act: Act, event: Repayment) -> None:
    if event.credits > (owed := debt_of(act.state, act.author.key)):
        raise refusal("overpaid", f"{act.author.name} owes {owed:,} credits.", "Pay no more than that.", "credits")
    move(act, event.TYPE, _taken(act, event))
    repay(act.state, act.author.key, event.credits)
