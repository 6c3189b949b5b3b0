"""The audit of an evidence bundle. It trusts nothing but the verifier key, and checks that:

1. this key, or one that it handed over to, signed the checkpoint and the manifest;
2. the entries are those that the manifest lists, and each is proved to be in the checkpoint's tree;
3. each was signed by a key whose party had, at that entry, the role for it;
4. custody, mandates and volumes hold, and the signed events give the figures that the manifest claims;
5. a project's hash chain has no gap;
6. each file has a hash that a signed event names.

An entry that was withheld is replayed from the stand-in in the manifest, and named in a caution.
"""

import base64
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path

import msgspec
from msgspec import Struct, field

from cerna.ledger.audit.bundle_files import (
    BUNDLE_VERSION,
    MANIFEST_FILE,
    MAX_MANIFEST_BYTES,
    PROOFS_FILE,
    SIGNATURE_FILE,
    VERSION_WITH_STAND_INS,
    BundleFiles,
    Figures,
    Manifest,
    StandIn,
    open_bundle,
    signed_message,
)
from cerna.ledger.audit.bundle_replay import Signed, figures_of, replay_bundle
from cerna.ledger.audit.diagnosis import Failure
from cerna.ledger.audit.export_files import CHECKPOINT_FILE, ENTRIES_FILE
from cerna.ledger.audit.verify import FailedError, key_cautions, methodology_cautions, signed_failure
from cerna.ledger.events.catalogue import named_attachments
from cerna.ledger.log.attachment import MAX_ATTACHMENT_BYTES, SALT_BYTES, Attachment
from cerna.ledger.log.canonical import to_base64
from cerna.ledger.log.checkpoint import MAX_NOTE_BYTES, Checkpoint, CheckpointError, VerifierKey, verify_checkpoint
from cerna.ledger.log.cosignature import WitnessKey, cosigned_at
from cerna.ledger.log.entry import Entry, read_entry
from cerna.ledger.log.handover import latest_key
from cerna.ledger.log.keys import verify
from cerna.ledger.log.merkle import leaf_hash, verify_inclusion
from cerna.ledger.log.statement import Statement, open_statement
from cerna.ledger.problems import RefusedError
from cerna.ledger.replay.records import Batch, Key, Party, Project
from cerna.ledger.replay.state import State

MAX_LOTS_NAMED = 10

LIMITS = (
    "A bundle is part of a log. Only the audit of a full export can rule out double counting, or a withheld "
    "event, correction or revocation, and only that checks which credits were issued."
)


class BundleReport(Struct, frozen=True):
    ok: bool
    failure: Failure | None = None
    origin: str | None = None
    size: int | None = None
    root: str | None = None
    kind: str | None = None  # batch or project
    code: str | None = None
    name: str | None = None
    entries: int = 0
    signers: list[str] = field(default_factory=list)
    files: int = 0
    absent_files: list[str] = field(default_factory=list)  # digests: erased, or not for whoever made the bundle
    figures: Figures = field(default_factory=dict)  # a project's in tonnes, a batch's in kg CO₂e per m³
    cautions: list[str] = field(default_factory=list)
    limits: str = LIMITS


def is_bundle(path: Path) -> bool:
    with open_bundle(path) as files:
        return files is not None


def _failed(kind: str, message: str, entry: int | None = None) -> FailedError:
    return FailedError(Failure(kind, entry, message))


def audit_bundle(path: Path, key: VerifierKey, witnesses: Sequence[WitnessKey] = ()) -> BundleReport:
    try:
        with open_bundle(path) as files:
            if files is None:
                raise _failed("unreadable", f"{path} is not an evidence bundle.")
            return _Audit(files, *_signed_manifest(files, key, witnesses)).run()
    except FailedError as error:
        return BundleReport(False, error.failure)
    except RefusedError as error:
        return BundleReport(False, Failure(error.problems[0].code, None, str(error)))


def _signed_manifest(
    files: BundleFiles, trusted: VerifierKey, witnesses: Sequence[WitnessKey]
) -> tuple[Manifest, Checkpoint]:
    # 1.
    encoded = files.read(MANIFEST_FILE, MAX_MANIFEST_BYTES)
    try:
        manifest = msgspec.json.decode(encoded, type=Manifest)
        signature = base64.b64decode(files.read(SIGNATURE_FILE, 1_000))
    except (ValueError, RecursionError) as error:
        raise _failed("unreadable", f"{MANIFEST_FILE} or its signature cannot be read: {error}.") from None
    key, note = latest_key(trusted, manifest.handovers), files.read(CHECKPOINT_FILE, MAX_NOTE_BYTES)
    try:
        checkpoint = verify_checkpoint(note.decode(errors="replace"), key)
    except CheckpointError as error:
        raise _failed("bad_checkpoint", f"The checkpoint is not valid: {error}.") from None
    if not verify(key.public_key, signed_message(encoded), signature):
        raise _failed("edited", f"{MANIFEST_FILE} is not the one that the ledger signed.")
    if manifest.v != (VERSION_WITH_STAND_INS if manifest.stand_ins else BUNDLE_VERSION):
        raise _failed("unknown_version", f"The bundle has version {manifest.v}. Use a newer release of Cerna.")
    if (checkpoint.origin, checkpoint.root) != (key.name, manifest.root):
        raise _failed("bad_checkpoint", "The checkpoint is not the one that this bundle was made for.")
    for witness in witnesses:
        if cosigned_at(note.decode(), witness) is None:
            raise _failed("unwitnessed", f"{witness.name} has not cosigned this bundle's checkpoint.")
    return manifest, checkpoint


class _Audit:
    def __init__(self, files: BundleFiles, manifest: Manifest, checkpoint: Checkpoint) -> None:
        self.files, self.manifest, self.checkpoint = files, manifest, checkpoint
        self.state = State()
        self.entries: list[Signed] = []
        self.heads: dict[str, str] = {}
        self.gaps: dict[str, int] = {}  # batch or project → its first entry that follows an absent one
        self.digests: set[str] = set()
        self.verification: tuple[int, Statement] | None = None

    def run(self) -> BundleReport:
        manifest = self.manifest
        withheld = {each.index: each for each in manifest.stand_ins}
        for index, leaf in sorted((withheld | dict(self._proved_leaves())).items()):
            try:
                self._add_stand_in(leaf) if isinstance(leaf, StandIn) else self._add(index, leaf)
            except RefusedError as error:
                raise FailedError(signed_failure(index, error)) from None
        # 3. and 4.
        try:
            self.state = replay_bundle(manifest.code, self.entries)
        except RefusedError as error:
            raise FailedError(signed_failure(error.problems[0].row or 0, error)) from None
        signers = self._signers()
        for entry, statement in self.entries:
            if entry.signature:
                self._note_contents(entry.index, statement)
        batch, project = self.state.get(Batch, manifest.code), self.state.get(Project, manifest.code)
        subject = project if manifest.kind == "project" else batch
        if manifest.code not in self.heads or (manifest.kind == "project" and project is None):
            raise _failed("missing", f"The bundle does not hold the {manifest.kind} that it names.")
        figures = figures_of(self.state, subject) if subject else {}
        for name, claimed in manifest.figures.items():
            if figures.get(name) != claimed:
                message = f"The ledger claims {name} = {claimed}, and the signed events give {figures.get(name)}."
                raise _failed("figures_differ", message)
        # 5.
        if project and project.key in self.gaps:
            index = self.gaps[project.key]
            raise _failed("missing", f"The ledger left out one of the project's entries before entry {index}.", index)
        # 6.
        self._check_files()
        return BundleReport(
            ok=True,
            origin=self.checkpoint.origin,
            size=self.checkpoint.size,
            root=to_base64(self.checkpoint.root),
            kind=manifest.kind,
            code=manifest.code,
            name=project.name if project else batch.lot if batch else None,
            entries=len(manifest.entries),
            signers=signers,
            files=len(manifest.files),
            absent_files=sorted(self.digests - {file.digest for file in manifest.files}),
            figures=figures,
            cautions=[*self._cautions(figures), *key_cautions(self.state), *methodology_cautions(self.state)],
        )

    def _proved_leaves(self) -> Iterator[tuple[int, bytes]]:
        # 2.
        listed, size, root = self.manifest.entries, self.checkpoint.size, self.checkpoint.root
        if listed != sorted(set(listed)):
            raise _failed("reordered", "The manifest does not list the entries in the log's order.")
        for index, leaf, line in zip_longest(listed, self.files.lines(ENTRIES_FILE), self.files.lines(PROOFS_FILE)):
            if index is None:
                raise _failed("unsigned", "The bundle has more entries or proofs than the ledger put in it.")
            if leaf is None or line is None:
                raise _failed("missing", f"Entry {index} or its proof is missing.", index)
            try:
                proof = msgspec.json.decode(line, type=list[bytes])
            except ValueError:
                proof = []
            if not verify_inclusion(leaf_hash(leaf), index, size, proof, root):
                raise _failed("edited", f"Entry {index} or its proof was edited, moved or taken out.", index)
            yield index, leaf

    def _add(self, index: int, leaf: bytes) -> None:
        entry = read_entry(leaf)
        if entry.index != index:
            raise _failed("broken_chain", f"The ledger signed entry {index} with another index.", index)
        self._link(entry, open_statement(entry.signed), leaf_hash(leaf))

    def _add_stand_in(self, stand_in: StandIn) -> None:
        unsigned = Entry(
            stand_in.chains, stand_in.index, "", stand_in.recorded, "", msgspec.Raw(), stand_in.statement.v
        )
        self._link(unsigned, stand_in.statement, stand_in.leaf_hash)

    def _link(self, entry: Entry, statement: Statement, hashed: bytes) -> None:
        self.entries.append((entry, statement))
        for code, previous in entry.chains.items():
            if previous != self.heads.get(code, ""):
                self.gaps.setdefault(code, entry.index)
            self.heads[code] = to_base64(hashed)

    def _signers(self) -> list[str]:
        seen: set[tuple[str, str]] = set()
        for entry, statement in self.entries:
            identity = (self.state.need(Key, statement.key).party, statement.id)
            if identity in seen:
                message = f"Entry {entry.index} repeats a statement that is already in the log."
                raise _failed("forged", message, entry.index)
            seen.add(identity)
        return sorted(self.state.need(Party, party).name for party in {party for party, _ in seen})

    def _note_contents(self, index: int, statement: Statement) -> None:
        named = named_attachments(statement.type, statement.data)
        self.digests.update(digest for name, digest in named if name != "private")
        if statement.type == "verification" and statement.data["kind"] != "validation":  # that is of an estimate
            self.verification = (index, statement)

    def _check_files(self) -> None:
        for file in self.manifest.files:
            content = self.files.read(file.path, MAX_ATTACHMENT_BYTES)
            if len(file.salt) != SALT_BYTES or Attachment(file.name, content, file.salt).digest != file.digest:
                raise _failed("edited", f"{file.path} is not the file that was signed for.")
            if file.digest not in self.digests:
                raise _failed("unsigned", f"No entry in the bundle names {file.path}.")
        if extra := self.files.file_paths() - {file.path for file in self.manifest.files}:
            raise _failed("unsigned", f"{min(extra)!r} was added to the bundle.")

    def _cautions(self, figures: Figures) -> Iterator[str]:
        if not figures:
            yield "This lot was voided by a correction, and has no figures."
        if withheld := [str(each.index) for each in self.manifest.stand_ins]:
            more = f" and {len(withheld) - MAX_LOTS_NAMED} more" if len(withheld) > MAX_LOTS_NAMED else ""
            yield (
                f"No signature was checked for these entries: {', '.join(withheld[:MAX_LOTS_NAMED])}{more}. They hold "
                "a person's tax number or another lot's details, so the bundle has only the ledger's word for them. "
                "An accredited verifier's bundle has them as signed."
            )
        if lots := sorted({batch.lot for code in self.gaps if (batch := self.state.get(Batch, code))}):
            more = f" and {len(lots) - MAX_LOTS_NAMED} more" if len(lots) > MAX_LOTS_NAMED else ""
            yield (
                f"Some entries about {', '.join(lots[:MAX_LOTS_NAMED])}{more} are not here. That is usual where "
                "timber also went elsewhere, but a withheld leg or correction would look the same."
            )
        if self.manifest.kind != "project":
            return
        if self.verification is None:
            yield "No verifier has signed for this project's figures."
            return
        index, statement = self.verification
        if (credits := statement.data.get("credits")) != figures["credits"]:
            yield f"The last verification, entry {index}, saw {credits} credits, not {figures['credits']}."
        if statement.data["result"] != "conforming":
            yield f"The last verification, entry {index}, was {statement.data['result'].replace('_', '-')}."
