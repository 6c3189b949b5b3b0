"""The RFC 6962 tree. A node `(level, position)` is the root of the full subtree of 2**level leaves at that position."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from hashlib import sha256

HASH_BYTES = 32
EMPTY_ROOT = sha256().digest()

Node = tuple[int, int]
NodeReader = Callable[[Sequence[Node]], Mapping[Node, bytes]]


def leaf_hash(leaf: bytes) -> bytes:
    return sha256(b"\x00" + leaf).digest()


def node_hash(left: bytes, right: bytes) -> bytes:
    return sha256(b"\x01" + left + right).digest()


def last_leaf(node: Node) -> int:
    """The index of the leaf whose arrival completes `node`."""
    level, position = node
    return ((position + 1) << level) - 1


def covering_nodes(start: int, end: int) -> list[Node]:
    """The fewest full subtrees that cover leaves start..end-1, left to right; `start` must begin a subtree."""
    nodes = []
    while start < end:
        level = (end - start).bit_length() - 1
        nodes.append((level, start >> level))
        start += 1 << level
    return nodes


def _fold(hashes: Sequence[bytes]) -> bytes:
    root = hashes[-1]
    for left in hashes[-2::-1]:
        root = node_hash(left, root)
    return root


class Frontier:
    """The right edge of a tree: all that is needed to add a leaf or take the root."""

    def __init__(self, size: int = 0, hashes: Iterable[bytes] = ()) -> None:
        self.size = size
        self.hashes = list(hashes)

    @classmethod
    def read(cls, size: int, read_nodes: NodeReader) -> "Frontier":
        nodes = covering_nodes(0, size)
        found = read_nodes(nodes)
        return cls(size, (found[node] for node in nodes))

    def add(self, hashed_leaf: bytes) -> bytes:
        """Adds a leaf, and returns the hashes of the nodes that it completes, joined, from level 0 up."""
        completed = top = hashed_leaf
        carry = self.size
        while carry & 1:
            top = node_hash(self.hashes.pop(), top)
            completed += top
            carry >>= 1
        self.hashes.append(top)
        self.size += 1
        return completed

    def root(self) -> bytes:
        return _fold(self.hashes) if self.hashes else EMPTY_ROOT


def _split(start: int, end: int) -> int:
    return start + (1 << ((end - start - 1).bit_length() - 1))


def _range_hashes(ranges: Sequence[tuple[int, int]], read_nodes: NodeReader) -> list[bytes]:
    covers = [covering_nodes(start, end) for start, end in ranges]
    found = read_nodes([node for cover in covers for node in cover])
    return [_fold([found[node] for node in cover]) for cover in covers]


def _inclusion_ranges(index: int, size: int) -> list[tuple[int, int]]:
    start, end, siblings = 0, size, []
    while end - start > 1:
        middle = _split(start, end)
        if index < middle:
            siblings.append((middle, end))
            end = middle
        else:
            siblings.append((start, middle))
            start = middle
    return siblings[::-1]


def _consistency_ranges(old_size: int, size: int) -> list[tuple[int, int]]:
    start, end, ranges = 0, size, []
    while end != old_size:
        middle = _split(start, end)
        if old_size <= middle:
            ranges.append((middle, end))
            end = middle
        else:
            ranges.append((start, middle))
            start = middle
    if start:  # the old root is not itself a node of the new tree
        ranges.append((start, end))
    return ranges[::-1]


def inclusion_proof(index: int, size: int, read_nodes: NodeReader) -> list[bytes]:
    if not 0 <= index < size:
        raise ValueError(f"a tree of {size} leaves has no leaf {index}")
    return _range_hashes(_inclusion_ranges(index, size), read_nodes)


def consistency_proof(old_size: int, size: int, read_nodes: NodeReader) -> list[bytes]:
    if not 0 < old_size <= size:
        raise ValueError(f"no proof leads from {old_size} leaves to {size}")
    return _range_hashes(_consistency_ranges(old_size, size), read_nodes)


def verify_inclusion(hashed_leaf: bytes, index: int, size: int, proof: Sequence[bytes], root: bytes) -> bool:
    if not 0 <= index < size or len(hashed_leaf) != HASH_BYTES:
        return False
    ranges = _inclusion_ranges(index, size)
    if len(ranges) != len(proof):
        return False
    top = hashed_leaf
    for (start, _), sibling in zip(ranges, proof, strict=True):
        top = node_hash(top, sibling) if start > index else node_hash(sibling, top)
    return top == root


def verify_consistency(old_size: int, size: int, proof: Sequence[bytes], old_root: bytes, root: bytes) -> bool:
    if not 0 < old_size <= size:
        return False
    ranges = _consistency_ranges(old_size, size)
    if len(ranges) != len(proof):
        return False
    old_top = top = old_root
    for (start, end), sibling in zip(ranges, proof, strict=True):
        if end == old_size:
            old_top = top = sibling
        elif start >= old_size:
            top = node_hash(top, sibling)
        else:
            old_top, top = node_hash(sibling, old_top), node_hash(sibling, top)
    return old_top == old_root and top == root
