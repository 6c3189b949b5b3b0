"""What a key that is limited to a job may sign."""

from cerna.ledger.events.catalogue import event_types
from cerna.ledger.events.jobs import jobs_of
from cerna.ledger.events.model import Event
from cerna.ledger.events.types.corrections import Correction, LateEvidence
from cerna.ledger.events.types.parties import KeyRevocation
from cerna.ledger.problems import refusal
from cerna.ledger.replay.records import Key, index_key
from cerna.ledger.replay.state import Record, State

_REMEDY = "Ask someone in the company whose key has no limits."


class SignedBy(Record, frozen=True):
    """By entry, for those that a limited key signed."""

    KIND = "signed_by"

    public_key: str


def require_within_job(state: State, key: Key, event: Event, index: int) -> None:
    """Any key may revoke itself. An invitation signs only the grant that passes its job on."""
    if key.invitation_until or (isinstance(event, KeyRevocation) and event.public_key == key.key):
        return
    stated = event_types().get(event.event.type) if isinstance(event, Correction) and event.event else None
    for event_type in filter(None, (type(event), stated)):
        if key.job not in jobs_of(event_type):
            message = f"This key is limited to {key.job}, so it cannot sign {event_type.TYPE} events."
            raise refusal("outside_job", message, _REMEDY, "type")
    if isinstance(event, LateEvidence) and event.project and key.job == "projects":
        pass  # a promoter answers for timber that others logged
    elif isinstance(event, LateEvidence) or (isinstance(event, Correction) and event.action != "insert"):
        signed_by = state.get(SignedBy, index_key(event.entry))
        if signed_by is None or signed_by.public_key != key.key:
            message = f"This key is limited to {key.job}, and another key signed entry {event.entry}."
            raise refusal("not_own_entry", message, _REMEDY, "entry")
    state.put(SignedBy(index_key(index), key.key))
