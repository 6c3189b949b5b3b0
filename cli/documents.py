"""Fetches a document from a server or makes it here, and publishes a public report."""

import tempfile
from collections.abc import Callable
from hashlib import sha256
from pathlib import Path
from typing import Any

from cerna.cli.days import local_today
from cerna.cli.session import RemoteSession, Session
from cerna.cli.writing import write_rows
from cerna.ledger.drafting.rows import Options, Row
from cerna.ledger.events.codes import read_code
from cerna.ledger.files import replacing
from cerna.ledger.log.attachment import Attachment
from cerna.ledger.reports.documents.document import Document, Edition

Build = Callable[[Edition], Document]


def public_project_code(session: Session, name: str) -> str:
    """On a server, only a project's own parties may look its name up, but anyone may use its code."""
    return (isinstance(session, RemoteSession) and read_code(name)) or session.project_code(name)


def save_document(session: Session, route: str, build: Build, target: Path, language: str, **query: str) -> None:
    session.save(
        route,
        lambda now: build(
            Edition(now, session.home.base_url, language, local_today(), session.rights(now.state))
        ).render(),
        target,
        language=language,
        **query,
    )


def publish_report(
    session: Session, code: str, save: Callable[[Path], None], target: Path, language: str
) -> dict[str, Any]:
    """`target` gets the very bytes that were published, and is left as it was if the ledger refuses them."""
    with tempfile.TemporaryDirectory() as folder:
        save(Path(folder, "ipp.pdf"))
        report = Attachment(f"ipp-{code}-{local_today()}-{language}.pdf", Path(folder, "ipp.pdf").read_bytes())
    row = Row(None, {"type": "public_report", "date": local_today(), "project": code, "published": report.name})
    with replacing(target) as file:
        file.write(report.content)
        _, receipts = write_rows(session, [row], lambda _name: report, Options(known_by_content=False))
    return {"entry": receipts[-1]["index"], "digest": report.digest, "sha256": sha256(report.content).hexdigest()}
