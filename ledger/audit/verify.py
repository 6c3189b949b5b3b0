"""The audit. It trusts nothing but the verifier key, and checks that:

1. the key signed the checkpoint;
2. the entries are exactly the leaves of the checkpoint's tree;
3. each entry is well formed, in its place and in time order;
4. each statement was signed by the key that it names;
5. the rules allowed it: key, role, custody, mass balance, and the figures behind every credit;
6. it extends the hash chain of each batch and project that it touches;
7. the log names this key as its own;
8. an earlier checkpoint, if one is given, is a prefix of this log.

Steps 3 to 6 are in `replayer.py`. They are what catches an operator, who can always make steps 1 and 2 pass.
"""

from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from msgspec import Struct, field

from cerna.ledger.audit.diagnosis import Failure, diagnose
from cerna.ledger.audit.export_files import Export
from cerna.ledger.audit.replayer import Replayer
from cerna.ledger.audit.scratch import ScratchRecords
from cerna.ledger.log.canonical import to_base64
from cerna.ledger.log.checkpoint import Checkpoint, CheckpointError, VerifierKey, verify_checkpoint
from cerna.ledger.log.merkle import EMPTY_ROOT
from cerna.ledger.problems import RefusedError
from cerna.ledger.replay.projects import balance_of
from cerna.ledger.replay.records import SETTINGS_KEY, Key, Party, Project, Settings
from cerna.ledger.replay.state import State
from cerna.ledger.views.projects import Issuance, ProjectFigures, issuance, project_figures

MAX_RECORDS_IN_MEMORY = 150_000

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
    cautions: list[str] = field(default_factory=list)  # allowed by the rules, yet worth a verifier's look


class _FailedError(Exception):
    def __init__(self, failure: Failure) -> None:
        self.failure = failure


def audit(
    export_path: Path, key: VerifierKey, since: str | None = None, progress: Progress | None = None
) -> AuditReport:
    """Audits an export, folder or zip. `since` is the text of a checkpoint that the caller kept earlier."""
    export = Export(export_path)
    try:
        # 1.
        checkpoint = _signed(export.checkpoint(), key, "The checkpoint")
        earlier = None if since is None else _signed(since, key, "The earlier checkpoint")
        with closing(ScratchRecords()) as scratch:
            state = _replay(export, checkpoint, earlier, scratch, progress)
            # 7.
            settings = state.get(Settings, SETTINGS_KEY)
            if settings is None or (settings.origin, settings.ledger_key) != (checkpoint.origin, str(key)):
                raise _FailedError(Failure("bad_checkpoint", 0, "The log's opening does not name this key."))
            projects = sorted(state.scan(Project), key=lambda project: project.entries[0])
            return AuditReport(
                ok=True,
                origin=checkpoint.origin,
                size=checkpoint.size,
                root=to_base64(checkpoint.root),
                projects=[project_figures(project, balance_of(state, project)) for project in projects],
                issuance=[issuance(project) for project in projects],
                cautions=_cautions(state),
            )
    except _FailedError as error:
        return AuditReport(False, error.failure)
    except RefusedError as error:
        return AuditReport(False, Failure(error.problems[0].code, None, str(error)))


def _signed(note: str, key: VerifierKey, what: str) -> Checkpoint:
    try:
        return verify_checkpoint(note, key)
    except CheckpointError as error:
        raise _FailedError(Failure("bad_checkpoint", None, f"{what} is not valid: {error}.")) from None


def _replay(
    export: Export,
    checkpoint: Checkpoint,
    earlier: Checkpoint | None,
    scratch: ScratchRecords,
    progress: Progress | None,
) -> State:
    state = State(scratch)
    replayer, failure, earlier_root, whole = Replayer(state), None, EMPTY_ROOT, True
    for index, line in enumerate(export.lines()):
        if index == checkpoint.size or not line.endswith(b"\n"):
            whole = False
            break
        if failure:
            replayer.tree.add_leaf(line[:-1])  # only the root can tell whether the ledger signed the bad entry
        else:
            try:
                replayer.replay(line[:-1])
            except RefusedError as error:
                failure = _signed_failure(index, error)
        if earlier and index + 1 == earlier.size:
            earlier_root = replayer.tree.root()
        if len(state) > MAX_RECORDS_IN_MEMORY:
            scratch.save(state.take_changes())
            state.forget()
        if progress:
            progress(1)
    # 2.
    if not whole or (replayer.tree.size, replayer.tree.root()) != (checkpoint.size, checkpoint.root):
        raise _FailedError(diagnose(export, checkpoint))
    if failure:
        raise _FailedError(failure)
    # 8.
    if earlier and earlier.size > checkpoint.size:
        message = f"The ledger signed {earlier.size} entries earlier, and this export has only {checkpoint.size}."
        raise _FailedError(Failure("truncated", checkpoint.size, message))
    if earlier and (earlier.origin, earlier.root) != (checkpoint.origin, earlier_root):
        message = f"The log forks: its first {earlier.size} entries are not those that the ledger signed earlier."
        raise _FailedError(Failure("fork", None, message))
    return state


def _signed_failure(index: int, error: RefusedError) -> Failure:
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


def _cautions(state: State) -> list[str]:
    """The registry can give a party a further key, and whoever holds that key signs as the party."""
    keys = sorted((key for key in state.scan(Key) if not key.invitation_until), key=lambda key: key.added_at)
    keyed, cautions = set(), []
    for key in keys:
        if key.party in keyed and key.added_by != key.party:
            party, registry = state.need(Party, key.party).name, state.need(Party, key.added_by).name
            cautions.append(f"Entry {key.added_at}: {registry} gave {party} a further key. Ask {party} to confirm it.")
        keyed.add(key.party)
    return cautions
