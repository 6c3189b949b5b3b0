"""Who has promoted a project before its present promoter, and to whom it is offered."""

from msgspec import Struct

from cerna.ledger.replay.state import Record, State


class Handover(Struct, frozen=True, array_like=True):
    entry: int
    date: str
    former: str
    successor: str
    by_registry: bool


class Promoters(Record, frozen=True):
    """By project code."""

    KIND = "promoters"

    handovers: tuple[Handover, ...] = ()
    offered_to: str | None = None

    @property
    def owner(self) -> str | None:
        return self.offered_to

    @property
    def former(self) -> list[str]:
        return [handover.former for handover in self.handovers]


def promoters_of(state: State, project: str) -> Promoters:
    return state.get(Promoters, project) or Promoters(project)
