"""The audit. It trusts nothing but the verifier key, and checks that:

1. the checkpoint is well formed and, if this key signed it, that the signature holds;
2. the entries are exactly the leaves of the checkpoint's tree;
3. each entry is well formed, in its place and in time order;
4. each statement was signed by the key that it names;
5. the rules allowed it: key, role, custody, mass balance, and the figures behind every credit;
6. it extends the hash chain of each batch and project that it touches;
7. this key is one of the log's own, and the checkpoint is signed by the one that they handed over to;
8. an earlier checkpoint, given or kept from the last audit, is a prefix of this log;
9. each witness, if any is given, cosigned the checkpoint.

Steps 3 to 6 are in `replayer.py`. They are what catches an operator, who can always make steps 1 and 2 pass.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import islice
from operator import itemgetter
from pathlib import Path

from msgspec import Struct, field

from cerna.ledger.audit.diagnosis import Failure, diagnose, matches_checkpoint
from cerna.ledger.audit.export_files import Export
from cerna.ledger.audit.history import History
from cerna.ledger.audit.workspace import Workspace, workspace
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
from cerna.ledger.log.merkle import Frontier
from cerna.ledger.log.screening import screened
from cerna.ledger.problems import RefusedError
from cerna.ledger.replay.basis import adoptions, settings_of
from cerna.ledger.replay.handlers.trust import retired_keys
from cerna.ledger.replay.records import SETTINGS_KEY, Key, Party, Project, Settings
from cerna.ledger.replay.state import State
from cerna.ledger.views.methodologies import MethodologySummary, is_shipped, methodology_summaries
from cerna.ledger.views.projects import Issuance, ProjectFigures, issuance
from cerna.ledger.views.registry import RegistryView, registry_view

ENTRIES_IN_MEMORY = 10_000

_FORGERY_CODES = ("bad_signature", "unknown_key", "revoked_key", "wrong_ledger", "id_reused")
_HOW_TO_GET_COSIGNED = "Export with the same --witness, or have a verifier run `cerna witness --cosign DIR`."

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
    state_folder: Path | None = None,
) -> AuditReport:
    """Audits an export, folder or zip. `since` is the text of a checkpoint that the caller kept earlier.

    With `state_folder`, it resumes from the last audit that passed there, and keeps its own state if it passes.
    """
    export = Export(export_path)
    try:
        note = export.checkpoint()
        # 1.
        checkpoint = _claimed(note, key, "The checkpoint")
        earlier = None if since is None else _claimed(since, key, "The earlier checkpoint")
        with workspace(state_folder, export_path, checkpoint) as work:
            state = work.state
            _replay(export, note, key, work, progress)
            # 7.
            _require_signed(note, _key_at(state, checkpoint.size, key), "The checkpoint")
            # 8.
            if since and earlier:
                _require_signed(since, _key_at(state, earlier.size, key), "The earlier checkpoint")
                _require_prefix(earlier, work.history, checkpoint)
            for kept in work.other_releases_checkpoint:
                _require_prefix(read_checkpoint(kept), work.history, checkpoint)
            # 9.
            for witness in witnesses:
                if cosigned_at(note, witness) is None:
                    message = f"{witness.name} has not cosigned this checkpoint. {_HOW_TO_GET_COSIGNED}"
                    raise FailedError(Failure("unwitnessed", None, message))
            report = _report(work, checkpoint)
            work.commit(note)
            return report
    except FailedError as error:
        return AuditReport(False, error.failure)
    except RefusedError as error:
        return AuditReport(False, Failure(error.problems[0].code, None, str(error)))


def _report(work: Workspace, checkpoint: Checkpoint) -> AuditReport:
    state = work.state
    projects = []
    for project in work.records.each(Project):
        projects.append((project.entries[0], work.figures.of(project), issuance(state, project)))
        state.forget()
    projects.sort(key=itemgetter(0))
    return AuditReport(
        ok=True,
        origin=checkpoint.origin,
        size=checkpoint.size,
        root=to_base64(checkpoint.root),
        projects=[figures for _, figures, _ in projects],
        issuance=[issued for _, _, issued in projects],
        registry=registry_view(state, work.replayer.recorded[:10]),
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


def _ledger_keys(state: State) -> list[str]:
    """Oldest first."""
    settings = state.get(Settings, SETTINGS_KEY)
    return [*(each.key for each in retired_keys(state)), settings.ledger_key] if settings else []


def _key_at(state: State, size: int, trusted: VerifierKey) -> VerifierKey:
    """The key that was the ledger's when the log had `size` entries. The replay has checked each handover."""
    settings, retired = state.get(Settings, SETTINGS_KEY), retired_keys(state)
    keys = _ledger_keys(state)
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


def _require_signed_by_any(note: str, keys: Iterable[str]) -> None:
    for key in keys:
        with suppress(CheckpointError):
            verify_checkpoint(note, VerifierKey.parse(key))
            return
    raise _bad_checkpoint("The checkpoint", "it is of another history, and no key of the one audited signed it")


def _shorter(earlier_size: int, size: int) -> FailedError:
    message = f"The ledger signed {earlier_size} entries earlier, and this export has only {size}: the log is shorter."
    return FailedError(Failure("truncated", size, message))


def _fork(earlier_size: int, entry: int | None = None) -> FailedError:
    message = f"The log forks: its first {earlier_size} entries are not those that the ledger signed earlier."
    return FailedError(Failure("fork", entry, message + ("" if entry is None else f" Entry {entry} differs.")))


def _require_prefix(earlier: Checkpoint, history: History, checkpoint: Checkpoint) -> None:
    if earlier.size > checkpoint.size:
        raise _shorter(earlier.size, checkpoint.size)
    if earlier.root != history.root_at(earlier.size):
        raise _fork(earlier.size)


def _replay(export: Export, note: str, key: VerifierKey, work: Workspace, progress: Progress | None) -> None:
    """Replays the entries that `work` has not seen, and compares the others with those that it has."""
    checkpoint = read_checkpoint(note)
    after = export.after()
    history = work.history
    audited = Frontier(history.size, history.hashes)
    if after.size > audited.size:
        raise FailedError(Failure("missing", audited.size, work.why_not_after(after.size)))
    leaves = export.leaves()
    differs_at = history.first_difference(after.size, leaves, progress)
    if differs_at is None and checkpoint.size >= audited.size:
        failure = _replay_leaves(islice(leaves, checkpoint.size - audited.size), work, progress)
        # 2.
        if next(leaves, None) is None and (history.size, history.root()) == (checkpoint.size, checkpoint.root):
            if failure:
                raise FailedError(failure)
            return
    if not audited.size or not matches_checkpoint(export, checkpoint):
        raise FailedError(diagnose(export, checkpoint))
    # The export is what its checkpoint says, and that is not the history audited. Only a signature makes it a fork.
    _require_signed_by_any(note, [str(key), *_ledger_keys(work.state)])
    if checkpoint.size < audited.size and checkpoint.root == history.root_at(checkpoint.size):
        raise _shorter(audited.size, checkpoint.size)
    raise _fork(audited.size, differs_at if after.size == 0 else None)


def _replay_leaves(leaves: Iterable[bytes], work: Workspace, progress: Progress | None) -> Failure | None:
    """Every leaf goes into the tree: only the root can tell whether the ledger signed a bad entry."""
    history = work.history
    replay = work.replayer.replay
    failure = None
    for index, (leaf, sound) in enumerate(screened(leaves), history.size):
        if failure:
            history.add_leaf(leaf)
        else:
            try:
                replay(leaf, sound)
            except RefusedError as error:
                failure = signed_failure(index, error)
        if (index + 1) % ENTRIES_IN_MEMORY == 0:
            work.spill()
        if progress:
            progress(1)
    work.spill()
    return failure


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
