"""Signs a plan's drafts, each with its own party's key."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from cerna.ledger.drafting.rows import Draft, Plan
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.log.statement import Signed, sign_statement
from cerna.ledger.problems import RefusedError

DRAFTS_PER_TURN = 500


def sign_plan(plan: Plan, origin: str, key_of: Callable[[str], SigningKey]) -> Iterator[Signed]:
    """Finds every key now, and signs as it is iterated."""
    keys: dict[str, SigningKey] = {}
    for draft in plan.drafts:
        if draft.party not in keys:
            try:
                keys[draft.party] = key_of(draft.party)
            except RefusedError as error:
                raise error.at(row=draft.row) from None

    def sign(drafts: list[Draft]) -> list[Signed]:
        return [sign_statement(keys[each.party], origin, each.type, each.date, each.data, each.id) for each in drafts]

    return _on_two_threads(sign, plan.drafts)


def _on_two_threads(sign: Callable[[list[Draft]], list[Signed]], drafts: list[Draft]) -> Iterator[Signed]:
    """libsodium lets go of the interpreter while it signs. A third thread would only wait for it."""
    turns = [drafts[first : first + DRAFTS_PER_TURN] for first in range(0, len(drafts), DRAFTS_PER_TURN)]
    with ThreadPoolExecutor(2) as threads:
        for signed in threads.map(sign, turns):
            yield from signed


def at_sheet_rows(error: RefusedError, plan: Plan) -> RefusedError:
    """An append numbers statements from 1; this puts its problems at the rows that they came from."""
    return RefusedError(
        placed
        for problem in error.problems
        for placed in RefusedError([problem]).at(row=problem.row and plan.drafts[problem.row - 1].row).problems
    )
