"""What every reader gives."""

from dataclasses import dataclass, field
from typing import Any

from cerna.ledger.log.attachment import Attachment
from cerna.ledger.problems import Problem


@dataclass
class Reading:
    summary: dict[str, Any]  # what `cerna inspect` shows; it always has `kind` and `notes`
    type: str | None = None  # of the event that the file feeds
    rows: list[dict[str, str]] = field(default_factory=list)
    attachments: list[tuple[str, Attachment]] = field(default_factory=list)  # each with its field
    questions: list[Problem] = field(default_factory=list)  # what the user must settle before logging it
