"""Handovers of the ledger's key, and erasures."""

from msgspec.structs import replace

from cerna.ledger.events.types.trust import Erasure, KeyHandover
from cerna.ledger.log.checkpoint import CheckpointError, VerifierKey
from cerna.ledger.log.handover import Handover
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act, handles
from cerna.ledger.replay.kept_reports import require_erasable
from cerna.ledger.replay.records import SETTINGS_KEY, Settings
from cerna.ledger.replay.state import Record, State


class RetiredKey(Record, frozen=True):
    """A verifier key that signed the checkpoints up to the entry that retired it."""

    KIND = "retired_key"

    retired_at: int
    successor: Handover


class Erased(Record, frozen=True):
    KIND = "erased"

    entry: int


def retired_keys(state: State) -> list[RetiredKey]:
    """Oldest first."""
    return sorted(state.scan(RetiredKey), key=lambda retired: retired.retired_at)


@handles(KeyHandover)
def key_handover(act: Act, event: KeyHandover) -> None:
    settings = act.state.need(Settings, SETTINGS_KEY)
    handover, remedy = (
        Handover(event.ledger_key, event.after, event.after_hash, event.handover),
        "Use `cerna rotate-key`.",
    )
    try:
        signed = handover.is_signed_by(VerifierKey.parse(settings.ledger_key))
    except CheckpointError:
        signed = False
    if not signed or event.after >= act.index:
        raise refusal("bad_signature", "The ledger's current key did not sign this handover.", remedy, "handover")
    if event.ledger_key == settings.ledger_key or act.state.get(RetiredKey, event.ledger_key):
        raise refusal("key_taken", "The ledger has used that key before.", remedy, "ledger_key")
    act.pinned = (event.after, event.after_hash)
    act.state.put(RetiredKey(settings.ledger_key, act.index, handover))
    act.state.put(replace(settings, ledger_key=event.ledger_key))


@handles(Erasure)
def erasure(act: Act, event: Erasure) -> None:
    """Only the store knows whose an attachment is, so it checks that, and deletes. No figure depends on it."""
    for digest in event.digests:
        if earlier := act.state.get(Erased, digest):
            raise refusal("already_erased", f"Entry {earlier.entry} erased {digest[:12]}….", "Leave it out.", "digests")
        require_erasable(act, digest)
        act.state.put(Erased(digest, act.index))
    act.erased = event.digests
