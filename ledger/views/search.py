"""Finds the party, lot or project that a person means by a name, `party/name` or a code."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from cerna.ledger.events.codes import read_code
from cerna.ledger.events.kinds import shown
from cerna.ledger.problems import refusal
from cerna.ledger.replay.lookups import has_mandate
from cerna.ledger.replay.names import Namespace, codes_named
from cerna.ledger.replay.records import Batch, Party, Project
from cerna.ledger.replay.state import State
from cerna.ledger.replay.stock import made_on
from cerna.ledger.views.access import takes_part

Owned = TypeVar("Owned", Batch, Project)


def party_named(state: State, name: str) -> Party | None:
    """By its name or code, or by a name that it used to have and nobody has now."""
    codes = codes_named(state, "party", name) or codes_named(state, "former_party", name)
    return state.get(Party, codes[-1] if codes else read_code(name) or "")


def find_party(state: State, name: str, field: str = "party") -> Party:
    party = party_named(state, name)
    if party is None:
        raise refusal("unknown_party", f"No party is called {shown(name)}.", "`cerna party list` shows them.", field)
    return party


def _maker(record: Batch | Project) -> str:
    return record.author if isinstance(record, Batch) else record.promoter


def _named(state: State, record_type: type[Owned], namespace: Namespace, name: str) -> list[Owned]:
    found = state.need_all(record_type, codes_named(state, namespace, name))
    # Both names may hold slashes of their own.
    for cut in (place for place, character in enumerate(name) if character == "/"):
        if makers := codes_named(state, "party", name[:cut].strip()):
            namesakes = state.need_all(record_type, codes_named(state, namespace, name[cut + 1 :].strip()))
            found += [record for record in namesakes if _maker(record) in makers]
    return found


def _by_code(state: State, record_type: type[Owned], name: str) -> list[Owned]:
    record = state.get(record_type, code) if (code := read_code(name)) else None
    return [record] if record else []


def _narrowed(candidates: Sequence[Owned], *preferences: Callable[[Owned], bool]) -> Sequence[Owned]:
    for preferred in preferences:
        if len(candidates) > 1:
            candidates = [candidate for candidate in candidates if preferred(candidate)] or candidates
    return candidates


def _only(state: State, candidates: Sequence[Owned], name: str, field: str) -> Owned:
    if len(candidates) > 1:
        choices = " or ".join(f"{state.need(Party, _maker(each)).name}/{name}" for each in candidates[:5])
        raise refusal("ambiguous_name", f"More than one is called {shown(name)}.", f"Write {choices}.", field)
    return candidates[0]


def lots_named(state: State, name: str) -> list[Batch]:
    return _named(state, Batch, "lot", name) or _by_code(state, Batch, name)


def _of_its_year(state: State, candidates: Sequence[Batch], on: str) -> list[Batch]:
    """Of each party's lots of one name, the last that had been made by that day."""
    by_author: dict[str, Batch] = {}
    for batch in sorted(candidates, key=lambda batch: made_on(state, batch)):
        if batch.author not in by_author or not on or made_on(state, batch) <= on:
            by_author[batch.author] = batch
    return list(by_author.values())


def find_batch(
    state: State, name: str, party: Party | None, field: str = "lot", *, anyones: bool = False, on: str = ""
) -> Batch:
    """A party finds by name the lots that it made, holds or may haul. A code finds any batch."""

    def in_hand(batch: Batch) -> bool:
        return party is not None and (batch.holder == party.key or has_mandate(state, batch.holder, party.key))

    candidates: Sequence[Batch] = _named(state, Batch, "lot", name)
    if party and not anyones:
        candidates = [batch for batch in candidates if batch.author == party.key or in_hand(batch)]
    candidates = candidates or _by_code(state, Batch, name)
    if not candidates:
        whose = f"{party.name} has" if party and not anyones else "There is"
        remedy = "Check its spelling, and that the event that makes it or passes it on comes first."
        raise refusal("unknown_lot", f"{whose} no lot called {shown(name)}.", remedy, field)
    if len(candidates) > 1:
        candidates = _of_its_year(state, candidates, on)
    if party and len(candidates) > 1:
        candidates = _narrowed(candidates, lambda batch: in_hand(batch) and batch.left_m3 > 0)
    return _only(state, candidates, name, field)


def projects_named(state: State, name: str) -> list[Project]:
    return _named(state, Project, "project", name) or _by_code(state, Project, name)


def find_project(state: State, name: str, party: Party | None, field: str = "project") -> Project:
    candidates: Sequence[Project] = projects_named(state, name)
    if not candidates:
        remedy = "Check its spelling. A promoter opens a project by naming it."
        raise refusal("unknown_project", f"No project is called {shown(name)}.", remedy, field)
    if party:
        candidates = _narrowed(candidates, lambda project: takes_part(party, project))
    return _only(state, candidates, name, field)
