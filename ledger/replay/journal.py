"""Each party's timber events and energy bills by month, so that a period is found without a scan."""

from msgspec.structs import replace

from cerna.ledger.replay.lookups import steps_at
from cerna.ledger.replay.records import Step
from cerna.ledger.replay.state import Record, State

# A full page is set aside, so that filing a step costs the same in a busy month.
STEPS_PER_PAGE = 64


class Journal(Record, frozen=True):
    """By author and month. Its full pages are journals too, with their number after the key."""

    KIND = "journal"

    steps: tuple[int, ...] = ()
    full_pages: int = 0
    bills: tuple[int, ...] = ()


def journal_key(author: str, date: str) -> str:
    return f"{author}:{date[:7]}"


def file_step(state: State, step: Step) -> Journal:
    """Lists a step under its month, and returns that month. A step whose date moves is listed again."""
    key = journal_key(step.author, step.date)
    month = state.get(Journal, key) or Journal(key)
    if len(month.steps) >= STEPS_PER_PAGE:
        state.put(Journal(f"{key}:{month.full_pages}", month.steps))
        month = replace(month, steps=(), full_pages=month.full_pages + 1)
    month = Journal(key, (*month.steps, step.index), month.full_pages, month.bills)
    state.put(month)
    return month


def months_of(state: State, author: str, first: str, last: str) -> list[Journal]:
    """The journals of every month from one day to another, empty ones included."""
    begin, end = (int(day[:4]) * 12 + int(day[5:7]) - 1 for day in (first, last))
    keys = [journal_key(author, f"{month // 12:04}-{month % 12 + 1:02}") for month in range(begin, end + 1)]
    found = {month.key: month for month in state.prefetch(Journal, keys)}
    return [found.get(key) or Journal(key) for key in keys]


def steps_filed(state: State, author: str, first: str, last: str) -> list[Step]:
    """All that a party has under the months of these days, voided steps included, in order of entry."""
    months = months_of(state, author, first, last)
    pages = state.need_all(Journal, [f"{month.key}:{page}" for month in months for page in range(month.full_pages)])
    indices = sorted({index for page in (*pages, *months) for index in page.steps})
    return steps_at(state, indices)


def steps_dated(state: State, author: str, first: str, last: str) -> list[Step]:
    """A party's standing steps from one day to another, both included, in order of entry."""
    return [step for step in steps_filed(state, author, first, last) if first <= step.date <= last and not step.voided]
