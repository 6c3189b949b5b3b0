"""What the replay knows: immutable records by kind and key, over any source that can load them."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any, ClassVar, Protocol, TypeVar

import msgspec
from msgspec import Struct


class Record(Struct, frozen=True, array_like=True, gc=False):
    KIND: ClassVar[str]

    key: str

    @property
    def owner(self) -> str | None:
        """The code under which `State.scan` can find this record, if any."""
        return None


R = TypeVar("R", bound=Record)
Slot = tuple[type[Record], str]

encode_record = msgspec.msgpack.Encoder(order="deterministic").encode


@cache
def record_decoder(record_type: type[Record]) -> msgspec.msgpack.Decoder[Any]:
    return msgspec.msgpack.Decoder(record_type)


class Source(Protocol):
    def load(self, record_type: type[R], keys: Sequence[str]) -> Mapping[str, R]: ...

    def scan(self, record_type: type[R], owner: str | None, after: str, limit: int | None) -> list[R]:
        """Records in key order, beginning after the key `after`."""


class State:
    """Writes stay in a draft until `accept`, so that a refused event leaves no trace."""

    def __init__(self, source: Source | None = None) -> None:
        self.source = source
        self._known: dict[Slot, Any] = {}
        self._draft: dict[Slot, Record] = {}
        self._changed: dict[Slot, Record] = {}

    def __len__(self) -> int:
        return len(self._known)

    def get(self, record_type: type[R], key: str) -> R | None:
        slot = (record_type, key)
        record: R | None = self._draft.get(slot) or self._known.get(slot)  # type: ignore[assignment]
        if record is None and self.source and slot not in self._known:
            record = self._known[slot] = self.source.load(record_type, (key,)).get(key)
        return record

    def need(self, record_type: type[R], key: str) -> R:
        """A record that another record points to."""
        record = self.get(record_type, key)
        if record is None:
            raise LookupError(f"the {record_type.KIND} {key} is missing: run `cerna rebuild`")
        return record

    def prefetch(self, record_type: type[R], keys: Iterable[str]) -> None:
        """Loads many records in one trip to the source."""
        if self.source and (wanted := [key for key in set(keys) if (record_type, key) not in self._known]):
            found = self.source.load(record_type, wanted)
            self._known.update(((record_type, key), found.get(key)) for key in wanted)

    def need_all(self, record_type: type[R], keys: Sequence[str]) -> list[R]:
        if len(keys) > 1:
            self.prefetch(record_type, keys)
        return [self.need(record_type, key) for key in keys]

    def scan(
        self, record_type: type[R], owner: str | None = None, after: str = "", limit: int | None = None
    ) -> list[R]:
        """Accepted records in key order. For views: a handler that scanned would slow down as the log grew."""
        newer = {key: record for (_, key), record in self._changed.items() if isinstance(record, record_type)}
        stored = self.source.scan(record_type, owner, after, limit and limit + len(newer)) if self.source else []
        records = {record.key: record for record in stored} | newer
        return [record for key, record in sorted(records.items()) if key > after and owner in (None, record.owner)][
            :limit
        ]

    def put(self, record: Record) -> None:
        self._draft[type(record), record.key] = record

    def accept(self) -> None:
        self._known.update(self._draft)
        self._changed.update(self._draft)
        self._draft.clear()

    def discard(self) -> None:
        self._draft.clear()

    def take_changes(self) -> list[Record]:
        """What was accepted since the last call, for the caller to save in the source."""
        changed, self._changed = self._changed, {}
        return list(changed.values())

    def forget(self) -> None:
        """Frees the records that the source can load again."""
        self._known = dict(self._changed)
