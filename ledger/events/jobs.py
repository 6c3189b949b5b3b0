"""The jobs that a key can be limited to. Which of them an event type belongs to follows from its declaration."""

from functools import cache

from cerna.ledger.events.look import Menu
from cerna.ledger.events.model import Event
from cerna.ledger.events.types.corrections import Correction, LateEvidence
from cerna.ledger.events.types.lifetime import Succession
from cerna.ledger.events.types.receipts import LoadReceipt
from cerna.ledger.events.types.timber import Leg

JOBS = ("loads", "timber", "projects", "credits")

_JOB_OF_MENU: dict[Menu | None, str] = {"Timber": "timber", "Projects": "projects", "Credits": "credits"}


@cache
def jobs_of(event_type: type[Event]) -> tuple[str, ...]:
    """The limited keys that may sign this type. A type with none needs a key without limits."""
    if issubclass(event_type, (Correction, LateEvidence)):
        return JOBS  # for the key's own events only
    if issubclass(event_type, (Leg, LoadReceipt)):
        return ("loads", "timber")
    if issubclass(event_type, Succession):
        return ()  # it gives away a project and its credits at once
    job = _JOB_OF_MENU.get(event_type.LOOK.menu)
    return (job,) if job else ()
