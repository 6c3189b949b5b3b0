"""Transfers, retirements, cancellations and repayments. Each is judged on the day recorded, whatever its own date."""

from msgspec.structs import replace

from cerna.ledger.events.types.registry import Cancellation, Repayment, Retirement, Spending, Transfer
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act, handles
from cerna.ledger.replay.lookups import named_party, named_project
from cerna.ledger.replay.registry import (
    Block,
    Debt,
    Movement,
    blocks_held,
    count,
    debt_of,
    frozen_credits,
    lowest,
    move,
)

# Why credits are frozen, and what thaws them.
FREEZES = {
    "monitoring_ended": ("its monitoring has ended (§2.7)", "They can only lapse."),
    "non_conforming": ("a verification was non-conforming (§5.3.3)", "A conforming verification thaws them."),
    "verification_overdue": ("its verification is overdue (§5.3.4)", "A conforming periodic verification thaws them."),
    "reversal_unsettled": (
        "their promoter has a reversal to settle (§5.3.5)",
        "An extraordinary verification settles it.",
    ),
}


def _taken(act: Act, event: Spending) -> list[Block]:
    state, author, project = act.state, act.author, named_project(act.state, event.project)
    if (debt := debt_of(state, author.key)) and not isinstance(event, Repayment):
        message = f"{author.name} owes {debt:,} credits from a reversal (§5.3.5)."
        raise refusal("in_debt", message, "Pay them first, in a `repayment` event.", "credits")
    if not project.issued:
        message = f"{project.name} has no verified credits, and estimated ones can never be transferred (§2.8.1)."
        raise refusal("not_issued", message, "A conforming initial verification issues them.", "project")
    held = blocks_held(state, author.key, project.key)
    suitable = [block for block in held if event.sub_account in (None, block.sub_account)]
    parts = lowest(suitable, event.credits, event.first_serial or 1)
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
    if why and event.credits > count(held) - frozen:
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
    purpose = {"purpose": event.purpose} if event.purpose else {}
    move(act, event.TYPE, _taken(act, event), None, beneficiary=event.beneficiary, **purpose)


@handles(Cancellation)
def cancellation(act: Act, event: Cancellation) -> None:
    move(act, event.TYPE, _taken(act, event), reason=event.reason)


@handles(Repayment)
def repayment(act: Act, event: Repayment) -> None:
    if event.credits > (owed := debt_of(act.state, act.author.key)):
        raise refusal("overpaid", f"{act.author.name} owes {owed:,} credits.", "Pay no more than that.", "credits")
    move(act, event.TYPE, _taken(act, event))
    act.state.put(replace(act.state.need(Debt, act.author.key), credits=owed - event.credits))
