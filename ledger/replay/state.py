"""What the replay knows: immutable records by kind and key, over any source that can load them."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from itertools import filterfalse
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
Tables = defaultdict[type[Record], dict[str, Any]]

_UNKNOWN: Any = object()  # unlike None, which is a record known to be absent

encode_record = msgspec.msgpack.Encoder(order="deterministic").encode


@cache
def record_decoder(record_type: type[Record]) -> msgspec.msgpack.Decoder[Any]:
    return msgspec.msgpack.Decoder(record_type)


class Source(Protocol):
    def find(self, record_type: type[R], key: str) -> R | None: ...

    def load(self, record_type: type[R], keys: Sequence[str]) -> Mapping[str, R]: ...

    def scan(self, record_type: type[R], owner: str | None, after: str, limit: int | None) -> list[R]:
        """Records in key order, beginning after the key `after`."""


class State:
    """Writes can be undone until `accept`, so that a refused event leaves no trace."""

    def __init__(self, source: Source | None = None) -> None:
        self.source = source
        self._known: Tables = defaultdict(dict)
        self._changed: Tables = defaultdict(dict)
        self._draft: list[tuple[Record, Any]] = []  # each record put, with what it replaced
        self._accepted: list[tuple[Record, Any, Record | None]] | None = None  # the same, and the change before it

    def __len__(self) -> int:
        return sum(map(len, self._known.values()))

    def get(self, record_type: type[R], key: str) -> R | None:
        record: R | None = self._known[record_type].get(key, _UNKNOWN)
        if record is _UNKNOWN:
            if self.source is None:
                return None
            record = self._known[record_type][key] = self.source.find(record_type, key)
        return record

    def need(self, record_type: type[R], key: str) -> R:
        """A record that another record points to."""
        record: R | None = self._known[record_type].get(key)
        if record is None and (record := self.get(record_type, key)) is None:
            raise LookupError(f"the {record_type.KIND} {key} is missing: run `cerna rebuild`")
        return record

    def prefetch(self, record_type: type[R], keys: Collection[str]) -> list[R]:
        """Loads many records in one trip to the source, and returns those that exist."""
        known = self._known[record_type]
        if self.source and (wanted := dict.fromkeys(filterfalse(known.__contains__, keys))):
            known.update({**wanted, **self.source.load(record_type, list(wanted))})
        return list(filter(None, map(known.get, keys)))

    def assume_absent(self, record_type: type[Record], key: str) -> None:
        """Spares the source a look-up that cannot find anything."""
        self._known[record_type].setdefault(key, None)

    def need_all(self, record_type: type[R], keys: Sequence[str]) -> list[R]:
        if len(keys) > 1:
            self.prefetch(record_type, keys)
        return [self.need(record_type, key) for key in keys]

    def scan(
        self, record_type: type[R], owner: str | None = None, after: str = "", limit: int | None = None
    ) -> list[R]:
        """Accepted records in key order. For views: a handler that scanned would slow down as the log grew."""
        newer = self._changed[record_type]
        stored = self.source.scan(record_type, owner, after, limit and limit + len(newer)) if self.source else []
        records = sorted(({record.key: record for record in stored} | newer).items())
        return [record for key, record in records if key > after and owner in (None, record.owner)][:limit]

    def put(self, record: Record) -> None:
        known = self._known[type(record)]
        self._draft.append((record, known.get(record.key, _UNKNOWN)))
        known[record.key] = record

    def accept(self) -> None:
        tables, accepted = self._changed, self._accepted
        for record, replaced in self._draft:
            if accepted is not None:
                accepted.append((record, replaced, tables[type(record)].get(record.key)))
            tables[type(record)][record.key] = record
        self._draft.clear()

    def begin(self) -> None:
        """From now until `end`, even accepted writes can be undone."""
        self._accepted = []

    def end(self, *, undo: bool) -> None:
        accepted, self._accepted = self._accepted or [], None
        if undo:
            for record, _, change_before in reversed(accepted):
                if change_before is None:
                    del self._changed[type(record)][record.key]
                else:
                    self._changed[type(record)][record.key] = change_before
            self._draft[:0] = [(record, replaced) for record, replaced, _ in accepted]
            self.discard()

    def discard(self) -> None:
        while self._draft:
            record, replaced = self._draft.pop()
            if replaced is _UNKNOWN:
                del self._known[type(record)][record.key]
            else:
                self._known[type(record)][record.key] = replaced

    def take_changes(self) -> list[Record]:
        """What was accepted since the last call, for the caller to save in the source."""
        changed, self._changed = self._changed, defaultdict(dict)
        return [record for table in changed.values() for record in table.values()]

    def forget(self) -> None:
        """Frees the records that the source can load again, and any that were worked out only for a view."""
        self._draft.clear()
        self._known = defaultdict(dict, {record_type: dict(table) for record_type, table in self._changed.items()})
