"""Finds what the log already holds of a sheet's rows: the same row, the same ticket changed, or a probable edit."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, Literal

from msgspec import Struct

from cerna.ledger.drafting.facts import Facts, differences, outline, row_facts, signed_facts, without_amounts
from cerna.ledger.drafting.identity import Line, lots_in, released_ticket_id
from cerna.ledger.drafting.ordering import is_day
from cerna.ledger.drafting.rows import Log
from cerna.ledger.events.catalogue import event_type
from cerna.ledger.events.kinds import plain
from cerna.ledger.events.types.mill import Packing
from cerna.ledger.events.types.timber import TimberEvent
from cerna.ledger.log.entry import read_entry
from cerna.ledger.log.statement import read_statement
from cerna.ledger.problems import RefusedError
from cerna.ledger.replay.journal import steps_filed
from cerna.ledger.replay.lookups import step_at, steps_at
from cerna.ledger.replay.records import Step, index_key
from cerna.ledger.views.search import lots_named
from cerna.ledger.views.whereabouts import tonnes_per_m3

_Version = tuple[str, str, dict[str, Any]]  # an event's type, date and data

_RECEIPT_TOTALS = ("mass_t", "volume_m3")


class Match(Struct, frozen=True):
    """`known` is in the log. `changed` has a logged row's ticket and other cells. `edit` only looks like one."""

    kind: Literal["known", "changed", "edit"]
    entry: int
    steps: list[Step]  # all that the logged row made, voided ones included; none unless it is a timber event
    changes: dict[str, tuple[Any, Any]]  # by column, the logged fact and the row's
    by_ticket: bool = True  # False if the row's own id is not the logged one


class _Logged(Struct, frozen=True):
    """What one earlier row made."""

    steps: list[Step]
    facts: Facts

    @property
    def entry(self) -> int:
        return self.steps[0].index


def _as_signed(leaf: bytes, *, of_step: bool) -> _Version:
    statement = read_statement(read_entry(leaf).signed.statement)
    if of_step and statement.type == "correction":  # the step was inserted
        event = statement.data["event"]
        return event["type"], event["date"], event["data"]
    return statement.type, statement.date, statement.data


def _changes(row: Facts, signed: Facts) -> dict[str, tuple[Any, Any]]:
    return {name: (signed.get(name), row.get(name)) for name in differences(row, signed)}


def _lots_of(facts: Facts) -> tuple[str, ...]:
    return facts.get("lot") or tuple(lot for lot, *_ in facts.get("outputs", ()))


def _near_keys(facts: Facts) -> Iterator[Hashable]:
    """Two rows share one of these if they differ in one cell at most, or are one type of event on one lot and day."""
    whole = outline(facts)
    yield whole
    yield from (whole - {pair} for pair in whole)
    yield from ((facts["type"], facts["date"], lot) for lot in _lots_of(facts))


class Recognition:
    """Reads the log before any row is tried. Each month and each lot is read once, however many rows name it."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._state = log.state
        self._months: dict[tuple[str, str], dict[str, dict[Hashable, list[Step]]]] = {}
        self._indexed: set[tuple[str, str]] = set()
        self._lots_seen: set[tuple[str, str, str]] = set()
        self._near: dict[tuple[str, Hashable], list[_Logged]] = defaultdict(list)
        self._held: set[int] = set()

    def matches(self, lines: Sequence[Line], *, guessing: bool) -> dict[int, Match]:
        """By place in `lines`. Without `guessing`, only the same ticket is the same event."""
        released = {place: released_ticket_id(line) for place, line in enumerate(lines) if "ref" in line.cells}
        entries = self._log.find_statements([*(line.id for line in lines), *released.values()])
        found: dict[int, Match] = {}
        for place, line in enumerate(lines):
            entry = entries.get((line.author.key, line.id))
            old_entry = entries.get((line.author.key, released.get(place, "")))
            if entry is not None:
                found[place] = self._compared(line, entry)
            elif old_entry is not None and self._is_same_ticket(line, old_entry):
                found[place] = self._compared(line, old_entry)
        self._held = {step.index for match in found.values() for step in match.steps}
        if self._log.size:
            new = {place: line for place, line in enumerate(lines) if place not in found}
            found |= self._lookalikes(
                {at: line for at, line in new.items() if guessing or "ref" in line.cells}, guessing
            )
        return found

    def _row_facts(self, line: Line, signed: dict[str, Any] | None = None) -> Facts:
        t_per_m3 = (signed or {}).get("t_per_m3") or plain(tonnes_per_m3(self._state, line.author.key))
        try:
            return row_facts(self._state, line.type, line.date, line.cells, t_per_m3)
        except RefusedError:  # drafting the row says what is wrong with it
            return {"type": line.type, "date": line.date, **line.cells, "lot": (line.cells.get("lot", ""),), "from": ()}

    def _day(self, author: str, date: str) -> dict[Hashable, list[Step]]:
        """A party's steps of one day, by the row that made them."""
        month = (author, date[:7])
        if month not in self._months:
            days = self._months[month] = defaultdict(dict)
            for step in steps_filed(self._state, author, date, date):
                days[step.date].setdefault(step.data.get("group", step.index), []).append(step)
        return self._months[month].get(date, {})

    def _made_with(self, step: Step) -> list[Step]:
        return self._day(step.author, step.date).get(step.data["group"], [step]) if "group" in step.data else [step]

    def _versions(self, entry: int) -> tuple[list[Step], list[list[_Version]]]:
        """The steps of a logged row, and its events as first signed and as they now stand."""
        step = self._state.get(Step, index_key(entry))
        steps = self._made_with(step) if step else []
        now = [(each.type, each.date, each.data) for each in steps]
        if steps and not any(each.corrections for each in steps):
            return steps, [now]
        leaves = self._log.leaves_at([each.index for each in steps] or [entry])
        first = [_as_signed(leaf, of_step=bool(steps)) for _, leaf in sorted(leaves.items())]
        standing = [version for version, each in zip(now, steps, strict=True) if not each.voided]
        return steps, [first, *([standing] if standing else [])]

    def _facts(self, events: list[_Version]) -> Facts:
        return signed_facts(self._state, events[0][0], events[0][1], [data for _, _, data in events])

    def _is_same_ticket(self, line: Line, entry: int) -> bool:
        """An earlier release knew a ticket by its number alone."""
        row = self._row_facts(line)
        for events in self._versions(entry)[1]:
            signed = self._facts(events)
            same_year = line.type == "correction" or signed["date"][:4] == line.date[:4]
            same_subject = all(row[name] == signed.get(name) for name in ("type", "lot", "entry") if name in row)
            if same_year and same_subject and "outputs" not in row:
                return True
        return False

    def _compared(self, line: Line, entry: int) -> Match:
        steps, versions = self._versions(entry)
        if "ref" not in line.cells or line.type == "correction":
            return Match("known", entry, steps, {})
        changes = {}
        for events in versions:
            row = self._row_facts(line, events[0][2])
            changes = _changes(self._as_one_receipt(row, events[0][2]), self._facts(events))
            if not changes:
                break
        return Match("changed" if changes else "known", entry, steps, changes)

    def _as_one_receipt(self, row: Facts, signed: dict[str, Any]) -> Facts:
        """A receipt row may have confirmed several legs, and only the first of its statements is at hand."""
        if row["type"] != "receipt" or "entry" not in signed:
            return row
        of_one_leg = "lot" in row or ("entry" in row and "group" not in step_at(self._state, signed["entry"]).data)
        left_out = ("entry", "lot", "lots", "except", *(() if of_one_leg else _RECEIPT_TOTALS))
        return {name: value for name, value in row.items() if name not in left_out}

    def _index_day(self, author: str, date: str) -> None:
        if (author, date) in self._indexed:
            return
        self._indexed.add((author, date))
        for steps in self._day(author, date).values():
            standing = [step for step in steps if not step.voided]
            if standing and steps[0].index not in self._held:
                logged = _Logged(steps, self._facts([(step.type, step.date, step.data) for step in standing]))
                for key in {*_near_keys(logged.facts), *_near_keys(without_amounts(logged.facts))}:
                    self._near[author, key].append(logged)

    def _index_around(self, line: Line) -> None:
        """An edit of the date leaves the lots as they were, and any other edit leaves the date."""
        author = line.author.key
        self._index_day(author, line.date)
        for name in lots_in(line.cells):
            if (author, line.type, name) not in self._lots_seen:
                self._lots_seen.add((author, line.type, name))
                for batch in lots_named(self._state, name):
                    for step in steps_at(self._state, batch.steps):
                        if (step.author, step.type) == (author, line.type):
                            self._index_day(author, step.date)
        if line.type == Packing.TYPE and "from_yard" in line.cells:
            for batch in lots_named(self._state, f"{line.cells.get('lot')}-01"):
                self._index_day(author, step_at(self._state, batch.steps[0]).date)

    def _first_free(self, author: str, key: Hashable) -> _Logged | None:
        candidates = self._near.get((author, key), [])
        while candidates and candidates[-1].entry in self._held:
            candidates.pop()
        return candidates[-1] if candidates else None

    def _lookalikes(self, lines: dict[int, Line], guessing: bool) -> dict[int, Match]:
        """Rows whose id is new, against logged rows that this sheet does not hold."""
        lines = {place: line for place, line in lines.items() if _is_dated_timber(line)}
        for line in lines.values():
            self._index_around(line)
        if not self._near:
            return {}
        rows = {place: _as_looked_up(self._row_facts(line)) for place, line in lines.items()}
        found = {}
        for place, row in rows.items():
            twin = self._first_free(lines[place].author.key, outline(row))
            if twin and not differences(row, twin.facts) and _explains_another_id(twin):
                self._held.add(twin.entry)
                found[place] = Match("known", twin.entry, twin.steps, {}, by_ticket=False)
        for place, row in rows.items():
            if guessing and place not in found and (match := self._edit_of(lines[place], row)):
                found[place] = match
        return found

    def _edit_of(self, line: Line, row: Facts) -> Match | None:
        for key in _near_keys(row):
            if logged := self._first_free(line.author.key, key):
                changes = _changes(row, logged.facts)
                same_ticket = "ref" in row and row["ref"] == logged.facts.get("ref") and len(changes) == 1
                if same_ticket:
                    self._held.add(logged.entry)
                return Match("changed" if same_ticket else "edit", logged.entry, logged.steps, changes, by_ticket=False)
        return None


def _is_dated_timber(line: Line) -> bool:
    return is_day(line.date) and issubclass(event_type(line.type), TimberEvent)


def _as_looked_up(row: Facts) -> Facts:
    return without_amounts(row) if any(amount is None for _, amount in row.get("from", ())) else row


def _explains_another_id(logged: _Logged) -> bool:
    """An equal row has another id if a phone sent its ticket, if it was corrected, or if its receiver was renamed."""
    return "ref" in logged.facts or "to" in logged.facts or any(step.corrections for step in logged.steps)
