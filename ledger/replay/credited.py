"""Which timber, mills and certificates have stood behind issued credits. It is kept under every revision."""

from collections.abc import Iterable

from cerna.ledger.replay.records import Name, Project, Step
from cerna.ledger.replay.rulings import rulings_of
from cerna.ledger.replay.state import Record, State
from cerna.ledger.replay.validity import MILL_WORK, certificates_behind

_CERTIFICATES_KEY = "credited-certificates"


class Credited(Record, frozen=True):
    """By the key of a step that made a batch."""

    KIND = "credited"

    accepted_beside: tuple[int, ...]  # the records that a verifier has ruled it does not repeat


def _listed(state: State, key: str) -> tuple[str, ...]:
    record = state.get(Name, key)
    return record.codes if record else ()


def _extend(state: State, key: str, codes: Iterable[str]) -> None:
    known = _listed(state, key)
    if new := sorted(set(codes).difference(known)):
        state.put(Name(key, (*known, *new)))


def mark_credited(state: State, project: Project, steps: list[Step]) -> None:
    """`steps` are all those behind the timber that a verification has vouched for."""
    accepted: dict[int, set[int]] = {}
    for ruled in rulings_of(state, project.key).values():
        if ruled.accepts:
            accepted.setdefault(ruled.doubt.entry, set()).update(ruled.doubt.others)
    makers = [step for step in steps if step.creates]
    known = {each.key: each for each in state.prefetch(Credited, [step.key for step in makers])}
    for step in makers:
        before = known.get(step.key)
        beside = accepted.get(step.index, set()).union(before.accepted_beside if before else ())
        if (credited := Credited(step.key, tuple(sorted(beside)))) != before:
            state.put(credited)
    cells = certificates_behind(state, steps)
    _extend(state, _CERTIFICATES_KEY, cells)
    mills = {step.holder for step in steps if step.type in MILL_WORK}
    for subject in sorted(cells | mills):
        _extend(state, f"credited:{subject}", [project.key])


def credited_certificates(state: State) -> tuple[str, ...]:
    return _listed(state, _CERTIFICATES_KEY)


def projects_resting_on(state: State, subjects: Iterable[str]) -> list[Project]:
    """Those with credits behind which is one of these mills' codes or certificate cells."""
    codes = {code for subject in subjects for code in _listed(state, f"credited:{subject}")}
    return state.need_all(Project, sorted(codes))


def earned_unnoticed(state: State, earner: Step, other: Step) -> bool:
    """Whether `earner` has backed credits without a ruling on its likeness to `other`, which has backed none."""
    credited = state.get(Credited, earner.key)
    return bool(credited and other.index not in credited.accepted_beside and not state.get(Credited, other.key))
