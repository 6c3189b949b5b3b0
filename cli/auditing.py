"""`cerna audit`, of an export on disk or of a ledger that it downloads from."""

import sys
import tempfile
from collections.abc import Sequence
from contextlib import closing
from hashlib import sha256
from pathlib import Path

import typer
from msgspec import structs

from cerna.cli.output import print_json, progress_bar, say
from cerna.cli.tables import print_passed_audit
from cerna.ledger.audit.export_files import Export, read_note
from cerna.ledger.audit.state_folder import CHECKPOINT_FILE, StateFolder
from cerna.ledger.audit.verify import AuditReport, audit
from cerna.ledger.files import replacing
from cerna.ledger.log.checkpoint import CheckpointError, VerifierKey
from cerna.ledger.log.cosignature import WitnessKey


def witness_keys(texts: Sequence[str] | None) -> list[WitnessKey]:
    try:
        return [WitnessKey.parse(text) for text in texts or ()]
    except CheckpointError as error:
        raise typer.BadParameter(f"{error}; `cerna witness` prints it", param_hint="--witness") from None


def kept_checkpoint(path: Path) -> str:
    """The note in a file of its own, or in an export."""
    if path.is_dir() or path.suffix.lower() == ".zip":
        return Export(path).checkpoint()
    with path.open("rb") as file:
        return read_note(file)


def audit_export(
    path: Path, key: VerifierKey, since: str | None, witnesses: Sequence[WitnessKey], state: Path | None
) -> AuditReport:
    with progress_bar("Auditing", Export(path).claimed_entries()) as advance:
        return audit(path, key, since, advance, witnesses, state)


def home_state(key: VerifierKey) -> Path:
    """Where the audits of a server keep their state, unless they are given a folder."""
    from cerna.ledger.home import Home

    return Home().path / "audits" / _short_hash(key.name)


def audit_server(
    url: str,
    party: str | None,
    key: VerifierKey,
    since: str | None,
    witnesses: Sequence[WitnessKey],
    state: Path | None,
) -> AuditReport:
    """Downloads what the state lacks, and audits that. By default the state is in the home."""
    from cerna.cli.session import RemoteSession
    from cerna.ledger.home import Home

    home = Home()
    audits = home.path / "audits"
    state = state or home_state(key)
    with tempfile.TemporaryDirectory() as folder, closing(RemoteSession(home, party, url)) as session:
        if party is None:
            session.sign_in_as_overseer()
        path = Path(folder, "export.zip")
        # A log that has shrunk is asked for its checkpoint all the same, for the audit to name the loss.
        after = min(StateFolder(state).resumable_size(), session.about()["size"])
        session.download_export(path, after, witnesses)
        report = audit_export(path, key, since, witnesses, state)
        if not report.failure or report.failure.kind not in ("fork", "truncated"):
            return report
        note = Export(path).checkpoint()
    evidence = audits / f"refused-{_short_hash(note)}"
    with replacing(evidence) as file:
        file.write(note.encode())
    message = f"{report.failure.message} Keep {evidence} and {state / CHECKPOINT_FILE} as proof."
    return AuditReport(False, structs.replace(report.failure, message=message))


def _short_hash(text: str) -> str:
    return sha256(text.encode()).hexdigest()[:16]


def print_report(report: AuditReport, export: Path | None, *, as_json: bool, resumed_entries: int = 0) -> None:
    if as_json:
        print_json(report)
    elif report.ok:
        print_passed_audit(report)
        if resumed_entries and report.size:
            new_entries = report.size - resumed_entries
            say(f"Entries taken from the state of earlier audits: {resumed_entries:,}. New: {new_entries:,}.")
    if failure := report.failure:
        line = Export(export).line_of(failure.entry) if export and failure.entry is not None else None
        place = f", line {line} of entries.jsonl" if line else ""
        print(f"Audit failed ({failure.kind}{place}). {failure.message}", file=sys.stderr)
