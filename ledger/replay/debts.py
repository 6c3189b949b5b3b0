"""What promoters still owe after a settlement, by the project that it came from."""

from cerna.ledger.replay.records import Project
from cerna.ledger.replay.state import Record, State


class Debt(Record, frozen=True):
    """By party code."""

    KIND = "debt"

    since: str
    by_project: tuple[tuple[str, int], ...] = ()  # project and credits, the oldest first

    @property
    def credits(self) -> int:
        return sum(credits for _, credits in self.by_project)


def debt_of(state: State, party: str) -> int:
    debt = state.get(Debt, party)
    return debt.credits if debt else 0


def outstanding(state: State, project: Project) -> int:
    """The project's credits that were settled as debt, and are still unpaid."""
    debt = state.get(Debt, project.promoter)
    return dict(debt.by_project).get(project.key, 0) if debt else 0


def change_debt(state: State, party: str, project: str, credits: int, today: str) -> None:
    """Adds to what a party owes for a project. Credits below zero take from it."""
    if not credits:
        return
    debt = state.get(Debt, party)
    if debt is None or not debt.credits:
        debt = Debt(party, today)
    by_project = dict(debt.by_project)
    by_project[project] = by_project.get(project, 0) + credits
    state.put(Debt(party, debt.since, tuple((code, owed) for code, owed in by_project.items() if owed)))


def repay(state: State, party: str, credits: int) -> None:
    """Pays a party's oldest debts first."""
    debt = state.need(Debt, party)
    for project, owed in debt.by_project:
        paid = min(owed, credits)
        change_debt(state, party, project, -paid, debt.since)
        credits -= paid
