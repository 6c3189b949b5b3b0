"""A project over its years: its standing, its issues, its monitoring records and its promoters."""

from typing import Any

from typing_extensions import TypedDict

from cerna.ledger.replay.issues import issues_of
from cerna.ledger.replay.monitoring import Inspection
from cerna.ledger.replay.promoters import promoters_of
from cerna.ledger.replay.records import Party, Project
from cerna.ledger.replay.standing import Standing
from cerna.ledger.replay.state import State


class StandingView(TypedDict):
    """`warnings` are among cancelled, in_debt, overdue, suspended and unsettled. `outstanding` is unpaid debt."""

    warnings: list[str]
    outstanding: int


class IssueView(TypedDict):
    """The credits numbered `first` to `last`."""

    first: int
    last: int
    monitoring_ends_on: str
    lapsed: bool


class InspectionView(TypedDict):
    entry: int
    date: str
    condition: str
    summary: str
    files: list[str]


class SuccessionView(TypedDict):
    entry: int
    date: str
    former: str
    successor: str
    by_registry: bool


class CessationView(TypedDict):
    party: str
    entry: int
    date: str


class CorrectableView(TypedDict):
    """A correction names `entry` and `statement`, and its new event has the other three."""

    entry: int
    statement: str
    type: str
    date: str
    data: dict[str, Any]


def standing_view(standing: Standing) -> StandingView:
    return {"warnings": list(standing.warnings), "outstanding": standing.outstanding}


def issue_views(state: State, project: Project) -> list[IssueView]:
    record = issues_of(state, project.key)
    firsts = [1, *(issue.last_serial + 1 for issue in record.issues)]
    return [
        {
            "first": first,
            "last": issue.last_serial,
            "monitoring_ends_on": issue.ends_on,
            "lapsed": issue.last_serial <= record.lapsed_through,
        }
        for first, issue in zip(firsts, record.issues, strict=False)
        if first <= issue.last_serial
    ]


def inspection_views(state: State, project: Project) -> list[InspectionView]:
    return [
        {
            "entry": each.entry,
            "date": each.date,
            "condition": each.condition,
            "summary": each.summary,
            "files": list(each.files),
        }
        for each in state.scan(Inspection, project.key)
    ]


def succession_views(state: State, project: Project) -> list[SuccessionView]:
    return [
        {
            "entry": each.entry,
            "date": each.date,
            "former": state.need(Party, each.former).name,
            "successor": state.need(Party, each.successor).name,
            "by_registry": each.by_registry,
        }
        for each in promoters_of(state, project.key).handovers
    ]
