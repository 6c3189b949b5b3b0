"""The audit. It trusts nothing but the verifier key, and checks that:

1. the checkpoint is well formed and, if this key signed it, that the signature holds;
2. the entries are exactly the leaves of the checkpoint's tree;
3. each entry is well formed, in its place and in time order;
4. each statement was signed by the key that it names;
5. the rules allowed it: key, role, custody, mass balance, and the figures behind every credit;
6. it extends the hash chain of each batch and project that it touches;
7. this key is one of the log's own, and the checkpoint is signed by the one that they handed over to;
8. an earlier checkpoint, if one is given, is a prefix of this log;
9. each witness, if any is given, cosigned the checkpoint.

Steps 3 to 6 are in `replayer.py`. They are what catches an operator, who can always make steps 1 and 2 pass.
"""

from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

from msgspec import Struct, field

from cerna.ledger.audit.diagnosis import Failure, diagnose
from cerna.ledger.audit.export_files import Export
from cerna.ledger.audit.replayer import Replayer
from cerna.ledger.audit.scratch import ScratchRecords
from cerna.ledger.log.canonical import to_base64
from cerna.ledger.log.checkpoint import (
    Checkpoint,
    CheckpointError,
    VerifierKey,
    read_checkpoint,
    split_note,
    verify_checkpoint,
)
from cerna.ledger.log.cosignature import WitnessKey, cosigned_at
from cerna.ledger.log.merkle import EMPTY_ROOT
from cerna.ledger.log.screening import screened
from cerna.ledger.problems import RefusedError
from cerna.ledger.replay.basis import adoptions, settings_of
from cerna.ledger.replay.handlers.trust import retired_keys
from cerna.ledger.replay.projects import balance_of
from cerna.ledger.replay.records import SETTINGS_KEY, Key, Party, Project, Settings
from cerna.ledger.replay.state import State
from cerna.ledger.views.methodologies import MethodologySummary, is_shipped, methodology_summaries
from cerna.ledger.views.projects import Issuance, ProjectFigures, issuance, project_figures
from cerna.ledger.views.registry import RegistryView, registry_view

ENTRIES_IN_MEMORY = 10_000

_FORGERY_CODES = ("bad_signature", "unknown_key", "revoked_key", "wrong_ledger", "id_reused")

Progress = Callable[[int], None]


class AuditReport(Struct, frozen=True):
    ok: bool
    failure: Failure | None = None
    origin: str | None = None
    size: int | None = None
    root: str | None = None
    projects: list[ProjectFigures] = field(default_factory=list)
    issuance: list[Issuance] = field(default_factory=list)
    registry: RegistryView | None = None  # as it stood when the last entry was recorded
    cautions: list[str] = field(default_factory=list)  # allowed by the rules, yet worth a verifier's look
    revision: int | None = None  # of the rules, at its last entry
    methodologies: list[MethodologySummary] = field(default_factory=list)


class FailedError(Exception):
    def __init__(self, failure: Failure) -> None:
        self.failure = failure


def audit(
    export_path: Path,
    key: VerifierKey,
    since: str | None = None,
    progress: Progress | None = None,
    witnesses: Sequence[WitnessKey] = (),
) -> AuditReport:
    """Audits an export, folder or zip. `since` is the text of a checkpoint that the caller kept earlier."""
    export = Export(export_path)
    try:
        note = export.checkpoint()
        # 1.
        checkpoint = _claimed(note, key, "The checkpoint")
        earlier = None if since is None else _claimed(since, key, "The earlier checkpoint")
        with closing(ScratchRecords(checkpoint.size)) as scratch:
            replayer, earlier_root = _replay(export, checkpoint, earlier.size if earlier else 0, scratch, progress)
            state = replayer.state
            # 7.
            _require_signed(note, _key_at(state, checkpoint.size, key), "The checkpoint")
            # 8.
            if since and earlier:
                _require_signed(since, _key_at(state, earlier.size, key), "The earlier checkpoint")
                _require_prefix(earlier, earlier_root, checkpoint)
            # 9.
            for witness in witnesses:
                if cosigned_at(note, witness) is None:
                    message = f"{witness.name} has not cosigned this checkpoint. It can: `cerna witness --cosign DIR`."
                    raise FailedError(Failure("unwitnessed", None, message))
            return _report(state, checkpoint, replayer.recorded[:10])
    except FailedError as error:
        return AuditReport(False, error.failure)
    except RefusedError as error:
        return AuditReport(False, Failure(error.problems[0].code, None, str(error)))


def _figures(state: State, project: Project) -> ProjectFigures:
    figures = project_figures(project, balance_of(state, project))
    state.forget()  # its installations came back from disk, and need not stay
    return figures


def _report(state: State, checkpoint: Checkpoint, last_day: str) -> AuditReport:
    projects = sorted(state.scan(Project), key=lambda project: project.entries[0])
    return AuditReport(
        ok=True,
        origin=checkpoint.origin,
        size=checkpoint.size,
        root=to_base64(checkpoint.root),
        projects=[_figures(state, project) for project in projects],
        issuance=[issuance(project) for project in projects],
        registry=registry_view(state, last_day),
        cautions=[*key_cautions(state), *methodology_cautions(state)],
        revision=settings_of(state).revision,
        methodologies=methodology_summaries(state),
    )


def _bad_checkpoint(what: str, error: object) -> FailedError:
    return FailedError(Failure("bad_checkpoint", None, f"{what} is not valid: {error}."))


def _claimed(note: str, key: VerifierKey, what: str) -> Checkpoint:
    """Checked at once if `key` signed it. If another key did, only the log can show whether that was the ledger's."""
    try:
        checkpoint = read_checkpoint(note)
        by_this_key = any(line.key_id == key.key_id for line in split_note(note)[1])
        return verify_checkpoint(note, key) if by_this_key or checkpoint.origin != key.name else checkpoint
    except CheckpointError as error:
        raise _bad_checkpoint(what, error) from None


def _key_at(state: State, size: int, trusted: VerifierKey) -> VerifierKey:
    """The key that was the ledger's when the log had `size` entries. The replay has checked each handover."""
    settings, retired = state.get(Settings, SETTINGS_KEY), retired_keys(state)
    keys = [*(each.key for each in retired), settings.ledger_key] if settings else []
    if settings is None or settings.origin != trusted.name or str(trusted) not in keys:
        raise _bad_checkpoint("The checkpoint", "the key given has never been this ledger's")
    try:
        return VerifierKey.parse(keys[sum(each.retired_at < size for each in retired)])
    except CheckpointError as error:
        raise _bad_checkpoint("The log's own key", error) from None


def _require_signed(note: str, key: VerifierKey, what: str) -> None:
    try:
        if verify_checkpoint(note, key).origin != key.name:
            raise CheckpointError("it is another ledger's")
    except CheckpointError as error:
        raise _bad_checkpoint(what, error) from None


def _require_prefix(earlier: Checkpoint, root_at_that_size: bytes, checkpoint: Checkpoint) -> None:
    if earlier.size > checkpoint.size:
        message = f"The ledger signed {earlier.size} entries earlier, and this export has only {checkpoint.size}."
        raise FailedError(Failure("truncated", checkpoint.size, message))
    if earlier.root != root_at_that_size:
        message = f"The log forks: its first {earlier.size} entries are not those that the ledger signed earlier."
        raise FailedError(Failure("fork", None, message))


def _replay(
    export: Export, checkpoint: Checkpoint, earlier_size: int, scratch: ScratchRecords, progress: Progress | None
) -> tuple[Replayer, bytes]:
    """The replay after every entry, and the tree's root at `earlier_size`."""
    state = State(scratch)
    replayer, failure, earlier_root, whole = Replayer(state), None, EMPTY_ROOT, True
    # A line without its newline becomes an empty leaf, which no valid log has.
    leaves = (line[:-1] if line.endswith(b"\n") else b"" for line in export.lines())
    for index, (leaf, sound) in enumerate(screened(leaves)):
        if index == checkpoint.size:
            whole = False
            break
        if failure:
            replayer.tree.add_leaf(leaf)  # only the root can tell whether the ledger signed the bad entry
        else:
            try:
                replayer.replay(leaf, sound)
            except RefusedError as error:
                failure = signed_failure(index, error)
        if index + 1 == earlier_size:
            earlier_root = replayer.tree.root()
        if (index + 1) % ENTRIES_IN_MEMORY == 0:
            scratch.save(state.take_changes())
            state.forget()
        if progress:
            progress(1)
    # 2.
    if not whole or (replayer.tree.size, replayer.tree.root()) != (checkpoint.size, checkpoint.root):
        raise FailedError(diagnose(export, checkpoint))
    if failure:
        raise FailedError(failure)
    scratch.save(state.take_changes())
    return replayer, earlier_root


def signed_failure(index: int, error: RefusedError) -> Failure:
    problem = error.problems[0]
    if problem.code == "unknown_version":
        return Failure("unknown_version", index, f"Entry {index}: {problem.message} {problem.remedy}")
    if problem.code in _FORGERY_CODES:
        kind, verdict = "forged", "is forged"
    elif problem.code in ("broken_chain", "malformed"):
        kind, verdict = "broken_chain", "is not a valid link"
    else:
        kind, verdict = "rule_broken", f"breaks a rule ({problem.code})"
    return Failure(kind, index, f"The ledger signed entry {index}, which {verdict}. {problem.message}")


def key_cautions(state: State) -> list[str]:
    """The registry can give a party a further key, and whoever holds that key signs as the party."""
    keys = sorted((key for key in state.scan(Key) if not key.invitation_until), key=lambda key: key.added_at)
    keyed, cautions = set(), []
    for key in keys:
        if key.party in keyed and key.added_by != key.party:
            party, registry = state.need(Party, key.party).name, state.need(Party, key.added_by).name
            cautions.append(f"Entry {key.added_at}: {registry} gave {party} a further key. Ask {party} to confirm it.")
        keyed.add(key.party)
    return cautions


def methodology_cautions(state: State) -> list[str]:
    """The registry alone vouches for a set that it adopted, and credits follow from it."""
    return [
        f"Entry {each.entry}: the registry adopted {each.key}, a factor set that Cerna did not ship. "
        "Compare it with the official text."
        for each in adoptions(state)
        if not is_shipped(each.methodology)
    ]
