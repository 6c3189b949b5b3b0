"""Signs a plan's drafts, each with its own party's key."""

from collections.abc import Callable, Iterator

from cerna.ledger.drafting.rows import Plan
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.log.statement import Signed, sign_statement
from cerna.ledger.problems import RefusedError


def sign_plan(plan: Plan, origin: str, key_of: Callable[[str], SigningKey]) -> Iterator[Signed]:
    """Finds every key now, and signs as it is iterated."""
    keys: dict[str, SigningKey] = {}
    for draft in plan.drafts:
        if draft.party not in keys:
            try:
                keys[draft.party] = key_of(draft.party)
            except RefusedError as error:
                raise error.at(row=draft.row) from None
    return (sign_statement(keys[each.party], origin, each.type, each.date, each.data, each.id) for each in plan.drafts)


def at_sheet_rows(error: RefusedError, plan: Plan) -> RefusedError:
    """An append numbers statements from 1; this puts its problems at the rows that they came from."""
    return RefusedError(
        placed
        for problem in error.problems
        for placed in RefusedError([problem]).at(row=problem.row and plan.drafts[problem.row - 1].row).problems
    )
