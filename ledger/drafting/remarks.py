"""What an importer is told about rows that repeat the log, seem to, or come out of order."""

from collections.abc import Iterator, Sequence

from cerna.ledger.drafting.facts import shown_fact
from cerna.ledger.drafting.identity import Line
from cerna.ledger.drafting.recognition import Match
from cerna.ledger.events.catalogue import file_fields
from cerna.ledger.events.types.declarations import bare_tax_id
from cerna.ledger.problems import Problem, RefusedError, refusal
from cerna.ledger.replay.records import Batch, Party, Step
from cerna.ledger.replay.state import State
from cerna.ledger.views.search import party_named

NEWEST_FIRST = Problem("newest_first", "The sheet runs newest first.", "Its rows were read in order of date.")


def _described(state: State, step: Step) -> str:
    return f"entry {step.index} ({step.type} of {state.need(Batch, step.batch).lot} on {step.date})"


def _logged(state: State, match: Match) -> str:
    return _described(state, match.steps[0]) if match.steps else f"entry {match.entry}"


def _changes(match: Match) -> str:
    return "; ".join(f"{name} {shown_fact(then)} → {shown_fact(now)}" for name, (then, now) in match.changes.items())


def probable_edit(state: State, match: Match) -> RefusedError:
    difference = f"differs in {_changes(match)}" if match.changes else "says the same"
    message = f"It is probably an edit of {_logged(state, match)}, which this sheet does not hold: it {difference}."
    rest = f" and for the row's other entries, up to {match.steps[-1].index}," if len(match.steps) > 1 else ""
    remedy = (
        f"If the row was edited, state the change with `cerna log correction --entry {match.entry}`{rest} and import "
        "again; if it is another event, confirm it with --confirm-repeats."
    )
    return refusal("possible_repeat", message, remedy, "date", values={"entry": str(match.entry)})


def changed_ticket(state: State, line: Line, match: Match) -> RefusedError:
    message = f"Ref {line.cells['ref']} is already {_logged(state, match)}, and the row changes {_changes(match)}."
    if any(not step.voided for step in match.steps):
        other = "give the row its own ref" if match.by_ticket else "confirm another event with --confirm-repeats"
        remedy = f"Import with --correct to replace that entry, or {other}."
    elif line.type == "energy_bill":
        remedy = f"To restate that bill, give the row another ref, and `replaces` as {match.entry}."
    else:
        remedy = "Put the row back as it was, or give it its own ref."
    return refusal("ref_changed", message, remedy, "ref", values={"entry": str(match.entry)})


def replacement(state: State, line: Line, match: Match) -> Problem:
    message = f"It replaces {_logged(state, match)}: {_changes(match)}."
    values = {"entry": str(match.entry), "changes": _changes(match)}
    return Problem("row_corrects", message, "The earlier entry stays visible.", "ref", line.row, values=values)


def about_known_row(line: Line, match: Match) -> Iterator[Problem]:
    values = {"entry": str(match.entry)}
    if _is_voided(match):
        message = f"The row is entry {match.entry}, which was voided, so it counts nowhere."
        yield Problem("row_voided", message, "To log it again, give it a new ref.", None, line.row, values=values)
    # Salted files cannot be compared, and outside timber events they may be all that tells two rows apart.
    signed = match.steps[0].data if match.steps else {}
    for field in sorted(file_fields(line.type).intersection(line.cells).difference(signed)):
        message = f"The row is already entry {match.entry}, so this was not added."
        yield Problem("not_added", message, "If it is a new file, add it with `cerna log`.", field, line.row)


def about_rows_without_ref(known: Sequence[tuple[Line, Match]]) -> Iterator[Problem]:
    """One remark for them all, since a running sheet has thousands."""
    guessed = [(line, match) for line, match in known if "ref" not in line.cells and not _is_voided(match)]
    if guessed:
        line, match = guessed[-1]
        others = f", as were {len(guessed) - 1:,} more rows for theirs" if len(guessed) > 1 else ""
        message = f"It has no ref, and was taken for entry {match.entry}, which says the same{others}."
        remedy = "If it is another event, give it a ref and import it with --confirm-repeats."
        yield Problem("taken_for", message, remedy, None, line.row, values={"entry": str(match.entry)})


def _is_voided(match: Match) -> bool:
    return bool(match.steps) and all(step.voided for step in match.steps)


def late_event(state: State, line: Line, later: Step, its_row: int | None) -> RefusedError:
    """`its_row` is set if the later event is in the same sheet."""
    if its_row is None:
        message = f"{line.date} is before {_described(state, later)}, which is already logged."
        insertion = f"cerna log correction --action insert --entry {later.index} --event-type {line.type}"
        remedy = f"Check the date. If it was missed, give --insert-late, or use `{insertion}`."
    else:
        message = f"{line.date} is before row {its_row}, a {later.type} of the same timber on {later.date}."
        remedy = f"Check the date, or move this row above row {its_row}."
    values = {"entry": str(later.index), "type": later.type, "date": later.date}
    if later.output_m3 is not None and not later.creates:
        moved = {"lot": state.need(Batch, later.batch).lot, "moved_on": later.date}
        return refusal("date_order", message, remedy, "date", values=values | moved)
    return refusal("late_event", message, remedy, "date", values=values)


class TaxNumbers:
    """Notices a company that is registered twice."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._names: dict[str, str] | None = None

    def remarks_on(self, line: Line) -> Iterator[Problem]:
        if "tax_id" not in line.cells:
            return
        if self._names is None:
            parties = [party for party in self._state.scan(Party) if "tax_id" in party.details]
            self._names = {bare_tax_id(party.details["tax_id"]): party.name for party in parties}
        changed = party_named(self._state, line.cells["party"]) if "party" in line.cells else None
        own = changed.name if changed else line.cells.get("name", "")
        first = self._names.setdefault(bare_tax_id(line.cells["tax_id"]), own)
        if first != own:
            message = f"{first} already has the tax number {line.cells['tax_id']}."
            remedy = "If it is the same company, add a key or a role to that party instead."
            yield Problem("tax_id_in_use", message, remedy, "tax_id", line.row, values={"party": first})
