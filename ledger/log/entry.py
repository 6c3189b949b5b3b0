"""An entry is a signed statement with its place in the log. Its bytes are one leaf of the tree."""

import msgspec
from msgspec import Raw, Struct

from cerna.ledger.log import canonical
from cerna.ledger.log.statement import FORMAT_VERSION, MAX_STATEMENT_BYTES, Signed, Statement, check_version
from cerna.ledger.problems import refusal
from cerna.ledger.revisions import NEWEST_REVISION

MAX_ENTRY_BYTES = 4 * MAX_STATEMENT_BYTES
TIME_FORMAT = "%Y-%m-%dT%H:%M:%SZ"

_SETTING_THE_RULES = ("opening", "upgrade")


class Entry(Struct, frozen=True, forbid_unknown_fields=True, gc=False):
    """Hashes are base64 leaf hashes, and empty where there is no earlier entry."""

    chains: dict[str, str]  # batch or project code → the last entry that touched it
    index: int
    previous: str  # the entry just before; it lets an audit say which entry was edited
    recorded: str
    signature: str
    statement: Raw
    v: int  # 1, but for an entry that sets the rules: then their revision, which stops a release that is too old

    @property
    def signed(self) -> Signed:
        return Signed(bytes(self.statement), self.signature)


class ScreenedEntry(Struct, frozen=True, gc=False):
    """An entry with its statement parsed, from bytes that have passed `read_entry` and `open_statement` elsewhere."""

    chains: dict[str, str]
    index: int
    previous: str
    recorded: str
    statement: Statement
    v: int


class _Typed(Struct):
    type: str


_decode_type = msgspec.json.Decoder(_Typed).decode
_decode = msgspec.json.Decoder(Entry).decode
read_screened_entry = msgspec.json.Decoder(ScreenedEntry).decode


def encode_entry(
    signed: Signed, index: int, recorded: str, previous: str, chains: dict[str, str], version: int = FORMAT_VERSION
) -> bytes:
    entry = Entry(chains, index, previous, recorded, signed.signature, Raw(signed.statement), version)
    return canonical.encode_trusted(entry)


def _has_known_version(entry: Entry) -> bool:
    if entry.v == FORMAT_VERSION:
        return True
    return FORMAT_VERSION < entry.v <= NEWEST_REVISION and _decode_type(entry.statement).type in _SETTING_THE_RULES


def read_entry(leaf: bytes) -> Entry:
    try:
        entry = _decode(leaf)
        if _has_known_version(entry) and canonical.encode_trusted(entry) == leaf:
            return entry
        reason = "not canonical JSON"
    except (ValueError, RecursionError) as error:
        reason = str(error)
    check_version(leaf)
    raise refusal("malformed", f"The entry cannot be read ({reason}).", "Get a fresh copy of the log.")
