"""The order of events: a sheet that runs newest first, and a row that comes after later events."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby, pairwise
from typing import Any

from cerna.ledger.drafting.identity import Line
from cerna.ledger.drafting.measures import split_sources
from cerna.ledger.drafting.rows import Row
from cerna.ledger.events.catalogue import event_type
from cerna.ledger.events.codes import folded
from cerna.ledger.events.kinds import BadValueError, Day
from cerna.ledger.events.types.timber import Handling, WholeBatch
from cerna.ledger.replay.lookups import step_at
from cerna.ledger.replay.rebalance import live_steps
from cerna.ledger.replay.records import Batch, Step
from cerna.ledger.replay.state import State

_USUAL_ORDER = (
    *("load_factor", "harvest", "declaration", "transport", "processing", "drying", "packing", "delivery"),
    *("return", "installation", "energy_bill"),
)


@lru_cache(maxsize=4_096)
def is_day(text: str) -> bool:
    try:
        Day("A row's date").parse(text)
    except BadValueError:
        return False
    return True


def _date_of(row: Row) -> str:
    return row.cells.get("date", "")


def runs_newest_first(rows: Sequence[Row]) -> bool:
    """A sheet that lists one lot's life after another's also steps back in time, but less often than forward."""
    dates = [_date_of(row) for row in rows]
    if not dates or not all(map(is_day, dates)) or dates[0] <= dates[-1]:
        return False
    if any(row.cells.get("type") == "correction" for row in rows):  # its date is another event's
        return False
    back = sum(after < before for before, after in pairwise(dates))
    return back > 2 * sum(after > before for before, after in pairwise(dates))


def _disorder(rows: Sequence[Row]) -> tuple[int, int]:
    """How many rows name a lot that a later row makes, and how many come before an earlier stage of the work."""
    used: set[str] = set()
    early = 0
    for row in rows:
        cells = row.cells
        makes = "from" in cells or "from_yard" in cells or cells.get("type") in ("harvest", "declaration")
        own = {folded(name) for name, _ in split_sources(f"{cells.get('lot', '')}+{cells.get('outputs', '')}")} - {""}
        early += makes and not used.isdisjoint(own)
        used.update(folded(name) for name, _ in split_sources(f"{cells.get('from', '')}+{cells.get('lots', '')}"))
        used.update(() if makes else own)
    stages = [_USUAL_ORDER.index(row.cells["type"]) for row in rows if row.cells.get("type") in _USUAL_ORDER]
    return early, sum(after < before for before, after in pairwise(stages))


def in_order_of_date(rows: Sequence[Row]) -> list[Row]:
    """Programs list one day's rows either way round, so each day takes the way that makes more sense."""
    days = (list(day) for _, day in groupby(sorted(rows, key=_date_of), _date_of))
    return [row for day in days for row in min(day[::-1], day, key=_disorder)]


def _has_later_draw(state: State, batch: Batch, date: str) -> bool:
    for index in reversed(batch.steps):
        if index == batch.shaped_by:
            break
        step = step_at(state, index)
        if step.date > date and not step.voided and batch.key in step.batches:
            return True
    return False


def step_to_precede(state: State, line: Line, data: dict[str, Any]) -> Step | None:
    """For an event that comes late, the first of its lots' events that happened after it.

    Acting on "all that is left" after a later draw would leave that draw out, unless the row says how much it means.
    """
    event = event_type(line.type)
    date = line.date
    if not issubclass(event, Handling) or not is_day(date):
        return None
    codes = [draw["batch"] for draw in data.get("from", ())] or ([] if "lot" in data else [data["batch"]])
    batches = [batch for code in codes if (batch := state.get(Batch, code))]
    takes_all = "lot" not in data and "input_m3" not in line.cells and issubclass(event, WholeBatch)
    if not any(date < batch.shaped_on or (takes_all and _has_later_draw(state, batch, date)) for batch in batches):
        return None
    later = [step for batch in batches for step in live_steps(state, batch) if step.date > date]
    if not later or any(step.creates and step.batch in codes for step in later):
        return None
    return min(later, key=lambda step: step.position)
