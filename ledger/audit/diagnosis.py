"""When the entries are not the ones that the checkpoint signed, finds out how they differ and where."""

from collections.abc import Iterator
from itertools import islice

from msgspec import Struct, structs

from cerna.ledger.audit.export_files import Export
from cerna.ledger.log import canonical
from cerna.ledger.log.checkpoint import Checkpoint
from cerna.ledger.log.entry import Entry, read_entry
from cerna.ledger.log.merkle import Frontier, leaf_hash
from cerna.ledger.log.statement import open_statement
from cerna.ledger.problems import RefusedError


class Failure(Struct, frozen=True):
    kind: str
    entry: int | None  # the first bad one; in a whole export, its line in entries.jsonl is one more
    message: str


def _entry_or_none(line: bytes | None) -> Entry | None:
    try:
        return read_entry(line.removesuffix(b"\n")) if line else None
    except RefusedError:
        return None


def _link(leaf: bytes) -> str:
    return canonical.to_base64(leaf_hash(leaf))


def _edited(index: int, how: str) -> Failure:
    return Failure("edited", index, f"Entry {index} was edited: {how}")


def matches_checkpoint(export: Export, checkpoint: Checkpoint) -> bool:
    tree = export.after()
    for leaf in export.leaves():
        tree.add(leaf_hash(leaf))
    return (tree.size, tree.root()) == (checkpoint.size, checkpoint.root)


def diagnose(export: Export, checkpoint: Checkpoint) -> Failure:
    lines, tree, previous = export.lines(), export.after(), ""
    before_last, first = export.after(), tree.size
    for index, line in enumerate(lines, first):
        if index == checkpoint.size:
            if tree.root() != checkpoint.root:
                break
            return Failure("unsigned", index, f"The checkpoint covers {index} entries, and there are more.")
        leaf = line.removesuffix(b"\n")
        if leaf == line and not next(lines, None) and (index + 1 < checkpoint.size or not _entry_or_none(line)):
            return Failure("truncated", index, f"The file ends in the middle of entry {index}.")
        if leaf == line or leaf.endswith(b"\r"):
            return _edited(index, "its line does not end in a single LF. Copy the file in binary mode.")
        try:
            entry = read_entry(leaf)
            if entry.index != index:
                return _misplaced(index, entry, lines, tree, checkpoint)
            open_statement(entry.signed)
        except RefusedError as error:
            problem = error.problems[0]
            if problem.code == "unknown_version":
                return Failure("unknown_version", index, f"Entry {index}: {problem.message} {problem.remedy}")
            return _edited(index, problem.message)
        if entry.previous != previous and not 0 < index == first:  # a part lacks the entry before its first
            if not index or _is_vouched_for(structs.replace(entry, previous=previous), lines, tree, checkpoint):
                return _edited(index, "its link to the entry before was changed.")
            return _edited(index - 1, "it no longer has the hash that the next entry recorded.")
        before_last = Frontier(tree.size, tree.hashes)
        tree.add(leaf_hash(leaf))
        previous = _link(leaf)
    if tree.size == first >= checkpoint.size > 0:
        return Failure("edited", None, "The file `after` does not agree with the checkpoint. Export it again.")
    if tree.size < checkpoint.size:
        message = f"The checkpoint covers {checkpoint.size} entries, and the file ends after {tree.size}."
        return Failure("truncated", tree.size, message)
    return _edited(before_last.size, "it does not give the checkpoint's root (or every link up to it was rewritten).")


def _is_vouched_for(repaired: Entry, later: Iterator[bytes], tree: Frontier, checkpoint: Checkpoint) -> bool:
    """Whether the next entry, or else the checkpoint, shows that `repaired` is what stood here."""
    leaf = canonical.encode_trusted(repaired)
    if following := _entry_or_none(next(islice(later, 1), None)):
        return following.previous == _link(leaf)
    whole = Frontier(tree.size, tree.hashes)
    whole.add(leaf_hash(leaf))
    return whole.root() == checkpoint.root


def _misplaced(index: int, entry: Entry, later: Iterator[bytes], tree: Frontier, checkpoint: Checkpoint) -> Failure:
    following = next(later, b"")
    if _is_vouched_for(structs.replace(entry, index=index), iter([following]), tree, checkpoint):
        return _edited(index, "its index was changed.")
    if entry.index < index:
        return Failure("reordered", index, f"Entry {entry.index} stands again where entry {index} should be.")
    wanted = f'"index":{index},'.encode()
    if wanted in following or any(wanted in other for other in later):
        return Failure("reordered", index, f"Entry {index} is out of order: entry {entry.index} stands in its place.")
    return Failure("missing", index, f"Entry {index} is missing: the log goes on with entry {entry.index}.")
