"""The published versions of a project's public report (§7.2.3)."""

from hashlib import sha256

from typing_extensions import TypedDict

from cerna.ledger.log.attachment import Attachment
from cerna.ledger.log.entry import read_entry
from cerna.ledger.log.statement import read_statement
from cerna.ledger.problems import refusal
from cerna.ledger.replay.basis import basis_of
from cerna.ledger.replay.monitoring import monitoring_of
from cerna.ledger.replay.records import Project
from cerna.ledger.store.snapshot import Snapshot


class ReportVersion(TypedDict):
    """`digest` is the salted hash in the log; `sha256` is of the bytes alone. Without the file, `kept` is false."""

    version: int
    entry: int
    date: str
    recorded: str
    methodology: str
    digest: str
    kept: bool
    name: str | None
    sha256: str | None
    url: str
    annexes: list[str]  # digests of the event's other published files


def _public_file(snapshot: Snapshot, digest: str) -> Attachment | None:
    """Naming a private file's digest in a report does not publish that file."""
    stored = snapshot.attachment(digest)
    return stored.attachment if stored and stored.is_published else None


def report_versions(
    snapshot: Snapshot, project: Project, after: int = 0, limit: int | None = None
) -> list[ReportVersion]:
    reports = monitoring_of(snapshot.state, project).reports[after:][:limit]
    leaves = snapshot.leaves_at(report.entry for report in reports)
    versions: list[ReportVersion] = []
    for version, report in enumerate(reports, after + 1):
        entry, file = read_entry(leaves[report.entry]), _public_file(snapshot, report.files[0])
        versions.append(
            {
                "version": version,
                "entry": report.entry,
                "date": read_statement(entry.signed.statement).date,
                "recorded": entry.recorded,
                "methodology": basis_of(snapshot.state, project).methodology,
                "digest": report.files[0],
                "kept": file is not None,
                "name": file.name if file else None,
                "sha256": sha256(file.content).hexdigest() if file else None,
                "url": f"/api/v1/projects/{project.key}/reports/{version}",
                "annexes": list(report.files[1:]),
            }
        )
    return versions


def report_file(snapshot: Snapshot, project: Project, version: int) -> Attachment:
    reports = monitoring_of(snapshot.state, project).reports
    if not 1 <= version <= len(reports):
        message = f"The public report of {project.name} has no version {version}; {len(reports)} are published."
        raise refusal("not_found", message, "`cerna report versions` lists them.", "version")
    file = _public_file(snapshot, reports[version - 1].files[0])
    if file is None:
        message = f"The file of version {version} was erased by the registry, or never was a public one."
        raise refusal("not_found", message, "Its digest is still in the log.", "version")
    return file
