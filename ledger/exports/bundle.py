"""Writes the evidence bundle of a batch or project, which `audit/bundle.py` checks."""

import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import IO

import msgspec

from cerna.ledger.audit.bundle_files import (
    BUNDLE_VERSION,
    MANIFEST_FILE,
    PROOFS_FILE,
    SIGNATURE_FILE,
    VERSION_WITH_STAND_INS,
    BundledFile,
    Manifest,
    StandIn,
    signed_message,
)
from cerna.ledger.audit.bundle_replay import figures_of
from cerna.ledger.audit.export_files import CHECKPOINT_FILE, ENTRIES_FILE
from cerna.ledger.events.catalogue import named_attachments
from cerna.ledger.events.types.settlements import EnergyBill
from cerna.ledger.exports.keys import current_ledger_key
from cerna.ledger.exports.scope import Scope, WithheldError, opened
from cerna.ledger.log import merkle
from cerna.ledger.log.canonical import to_base64
from cerna.ledger.log.checkpoint import read_checkpoint
from cerna.ledger.log.statement import Statement
from cerna.ledger.problems import refusal
from cerna.ledger.replay.basis import rule_changes
from cerna.ledger.replay.bills import entries_behind_shares
from cerna.ledger.replay.consents import Sanction
from cerna.ledger.replay.handlers.parties import trail_of
from cerna.ledger.replay.handlers.trust import retired_keys
from cerna.ledger.replay.lookups import mandate_key
from cerna.ledger.replay.mending import Mendable
from cerna.ledger.replay.records import Key, index_key
from cerna.ledger.replay.state import State
from cerna.ledger.replay.validity import suspension_entries
from cerna.ledger.views.stand_ins import StandIns

MAX_BUNDLED_FILE_BYTES = 2 * 1024**3


def _authority(state: State, statement: Statement) -> Iterator[int]:
    """The entries that say whose key signed a statement, and who the parties that it names are."""
    key, data = state.need(Key, statement.key), statement.data
    yield key.added_at
    if key.revoked_at is not None:
        yield key.revoked_at
    receiver = data["event"]["data"].get("to") if statement.type == "correction" and "event" in data else data.get("to")
    for party in filter(None, (key.party, receiver, data.get("party"), data.get("haulier"))):
        yield from trail_of(state, party)
    for party in data.get("installers", ()):
        yield from trail_of(state, party)


def _entries(scope: Scope) -> tuple[dict[int, bytes], list[StandIn]]:
    """The leaves that the audit needs, and stand-ins for those that are withheld from this reader."""
    state = scope.state
    own = {0, *rule_changes(state), *scope.entries(), *suspension_entries(state, scope.steps)}
    # Other lots' events are needed only to share a bill, or to put an inserted event in its place.
    others = entries_behind_shares(state, scope.steps)
    for step in scope.steps:
        own.update(trail_of(state, mandate_key(step.holder, step.author)), (each.entry for each in step.settled))
        if step.arrival and (receipt := state.get(Mendable, index_key(step.arrival.entry))):
            own.update(receipt.corrections)
        others.update(step.order[1:])
    others -= own
    maker = StandIns(state, scope.reader)
    leaves: dict[int, bytes] = {}
    stand_ins: dict[int, StandIn] = {}
    wanted = own | others
    while wanted:
        needed: set[int] = set()
        for index, leaf in scope.snapshot.leaves_at(wanted).items():
            entry, statement = opened(leaf)
            is_foreign = index in others and statement.type != EnergyBill.TYPE
            if said := maker.of(statement, is_about_another_lot=is_foreign):
                chains = {} if is_foreign else entry.chains
                stand_ins[index] = StandIn(index, entry.recorded, chains, merkle.leaf_hash(leaf), said)
            else:
                leaves[index] = leaf
            needed.update(_authority(state, said or statement))
        for sanction in state.prefetch(Sanction, [index_key(index) for index in wanted]):
            needed.update(sanction.entries)
        wanted = needed - leaves.keys() - stand_ins.keys()
    return dict(sorted(leaves.items())), [stand_ins[index] for index in sorted(stand_ins)]


def _proofs(scope: Scope, indices: list[int]) -> Iterator[list[bytes]]:
    """Neighbouring entries share most of their path, which is read once."""
    known: dict[merkle.Node, bytes] = {}

    def read_nodes(nodes: Sequence[merkle.Node]) -> dict[merkle.Node, bytes]:
        nonlocal known
        known |= scope.snapshot.read_nodes([node for node in nodes if node not in known])
        known = {node: known[node] for node in nodes}
        return known

    return (merkle.inclusion_proof(index, scope.snapshot.size, read_nodes) for index in indices)


def _add_files(scope: Scope, leaves: dict[int, bytes], archive: zipfile.ZipFile) -> list[BundledFile]:
    """Private details stay out: a copy in a bundle could never be erased."""
    statements = (opened(leaf)[1] for leaf in leaves.values())
    named = (pair for statement in statements for pair in named_attachments(statement.type, statement.data))
    listed, total_bytes = [], 0
    for digest in sorted({digest for field, digest in named if field != "private"}):
        with suppress(WithheldError):
            if file := scope.file(digest):
                total_bytes += len(file.content)
                if total_bytes > MAX_BUNDLED_FILE_BYTES:
                    message = f"Its files come to over {MAX_BUNDLED_FILE_BYTES >> 30} GiB."
                    raise refusal("too_large", message, "Make a bundle for each of its lots.")
                listed.append(BundledFile(digest, file.name, file.salt))
                archive.writestr(listed[-1].path, file.content, zipfile.ZIP_STORED)
    return listed


def write_bundle(scope: Scope, file: IO[bytes]) -> None:
    subject, note = scope.subject, scope.snapshot.checkpoint()
    leaves, stand_ins = _entries(scope)
    assert subject
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(CHECKPOINT_FILE, note)
        archive.writestr(ENTRIES_FILE, b"".join(leaf + b"\n" for leaf in leaves.values()))
        archive.writestr(PROOFS_FILE, msgspec.json.Encoder().encode_lines(_proofs(scope, list(leaves))))
        manifest = Manifest(
            VERSION_WITH_STAND_INS if stand_ins else BUNDLE_VERSION,
            "batch" if scope.batch else "project",
            subject.key,
            read_checkpoint(note).root,
            list(leaves),
            figures_of(scope.state, subject),
            _add_files(scope, leaves, archive),
            [retired.successor for retired in retired_keys(scope.state)],
            tuple(stand_ins),
        )
        encoded = msgspec.json.format(msgspec.json.encode(manifest)) + b"\n"
        archive.writestr(MANIFEST_FILE, encoded)
        archive.writestr(SIGNATURE_FILE, to_base64(current_ledger_key(scope).sign(signed_message(encoded))) + "\n")
