"""Who has cosigned the log. A cosignature is stored under its verifier's code, or an outside witness's key."""

import datetime
from collections.abc import Iterator, Sequence

from typing_extensions import TypedDict

from cerna.ledger.log.canonical import from_base64
from cerna.ledger.log.checkpoint import KEY_ID_BYTES
from cerna.ledger.log.cosignature import TIME_BYTES, WitnessKey, party_of, witness_key
from cerna.ledger.log.entry import TIME_FORMAT
from cerna.ledger.replay.records import Key, Party
from cerna.ledger.replay.state import State
from cerna.ledger.store.snapshot import Snapshot
from cerna.ledger.store.sql import rows_of

MAX_WITNESSES_LISTED = 100
LAST_TIME_S = 253_402_300_799  # the end of the year 9999

_NEXT_WITNESS = "SELECT min(witness) FROM cosignatures WHERE witness > ?"
_FIRST_BEYOND = "SELECT size, line FROM cosignatures WHERE witness = ? AND size > ? ORDER BY size LIMIT 1"
_LAST_UP_TO = "SELECT max(size) FROM cosignatures WHERE witness = ? AND size <= ?"


class Witnessed(TypedDict):
    """A witness's first cosignature of a checkpoint that holds some entry."""

    name: str
    outside: bool  # not a party of this ledger
    key: str | None  # an outside witness's verifier key
    size: int
    at: str  # by the witness's clock


def stored_name(witness: WitnessKey) -> str:
    return party_of(witness) or str(witness)


def keys_stored_as(state: State, name: str) -> list[WitnessKey]:
    """Every key that a verifier has had, or an outside witness's one."""
    if name.isalnum():
        return [witness_key(name, from_base64(key.key)) for key in state.scan(Key, name)]
    return [WitnessKey.parse(name)]


def _witnesses(snapshot: Snapshot) -> Iterator[str]:
    """One step through the index for each, however often they have cosigned."""
    witness = ""
    for _ in range(MAX_WITNESSES_LISTED):
        ((witness,),) = rows_of(snapshot.connection, _NEXT_WITNESS, witness)
        if witness is None:
            return
        yield witness


def _time_of(line: str) -> str:
    time_s = int.from_bytes(from_base64(line.split()[-1])[KEY_ID_BYTES : KEY_ID_BYTES + TIME_BYTES])
    return datetime.datetime.fromtimestamp(min(time_s, LAST_TIME_S), datetime.UTC).strftime(TIME_FORMAT)


def witnessed_by(snapshot: Snapshot, index: int) -> list[Witnessed]:
    """Those who have cosigned a checkpoint that holds this entry, the earliest first."""
    found: list[Witnessed] = []
    for witness in _witnesses(snapshot):
        for size, line in rows_of(snapshot.connection, _FIRST_BEYOND, witness, index):
            outside = not witness.isalnum()
            name = WitnessKey.parse(witness).name if outside else snapshot.state.need(Party, witness).name
            key = witness if outside else None
            found.append({"name": name, "outside": outside, "key": key, "size": size, "at": _time_of(line)})
    return sorted(found, key=lambda each: (each["at"], each["name"]))


def last_cosigned_size(snapshot: Snapshot, witnesses: Sequence[WitnessKey], least: int = 1) -> int | None:
    """The size of the newest checkpoint that every one of them cosigned, if it has `least` entries or more."""
    size = snapshot.size
    while size >= max(least, 1):
        sizes = {rows_of(snapshot.connection, _LAST_UP_TO, stored_name(each), size)[0][0] or 0 for each in witnesses}
        if sizes <= {size}:
            return size
        size = min(sizes)
    return None
