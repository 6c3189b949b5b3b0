"""Each issue of a project's credits, the timber that it was for, and the day that its monitoring ends (§2.7)."""

from collections.abc import Mapping
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.replay.state import Record, State


class Issue(Struct, frozen=True, array_like=True):
    last_serial: int
    recorded_on: str
    ends_on: str
    net_kg: dict[str, Decimal]  # by installation: the net benefit that no earlier issue was for


class Issues(Record, frozen=True):
    """By project code, in order of serials. None ends before an earlier one."""

    KIND = "issues"

    issues: tuple[Issue, ...]
    lapsed_through: int = 0  # the last serial that a lapse has dealt with


def issues_of(state: State, project: str) -> Issues:
    return state.get(Issues, project) or Issues(project, ())


def ended_through(state: State, project: str, today: str) -> int:
    """The last serial whose monitoring has ended, or 0."""
    return max((each.last_serial for each in issues_of(state, project).issues if each.ends_on <= today), default=0)


def released_share(state: State, project: str, installation: str, day: str) -> Decimal:
    """The part of an installation's credits whose monitoring had ended by that day, from 0 to 1."""
    issues = issues_of(state, project).issues
    ended_kg = sum([each.net_kg.get(installation, ZERO) for each in issues if each.ends_on <= day], ZERO)
    return ended_kg and ended_kg / sum([each.net_kg.get(installation, ZERO) for each in issues], ZERO)


def add_issue(state: State, project: str, issue: Issue, *, joins_last: bool) -> None:
    """An issue that joins the last one takes its place, with the timber of both."""
    record = issues_of(state, project)
    earlier = record.issues
    if earlier and joins_last:
        *others, last = earlier
        earlier = tuple(others)
        issue = replace(issue, recorded_on=last.recorded_on, net_kg=_summed(last.net_kg, issue.net_kg))
    state.put(replace(record, issues=(*earlier, issue)))


def _summed(first: Mapping[str, Decimal], second: Mapping[str, Decimal]) -> dict[str, Decimal]:
    return {key: first.get(key, ZERO) + second.get(key, ZERO) for key in {**first, **second}}


def extend_issues(state: State, project: str, first_end: str, until: str) -> None:
    """Recertifies the issue that ends on `first_end`, and those after it."""
    record = issues_of(state, project)
    issues = [
        each if each.ends_on < first_end else replace(each, ends_on=max(each.ends_on, until)) for each in record.issues
    ]
    state.put(replace(record, issues=tuple(issues)))
