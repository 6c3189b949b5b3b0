"""All that happens to rows on the user's machine before they are drafted."""

from collections.abc import Iterable

from cerna.ledger.drafting.attachments import FileReader, detach
from cerna.ledger.drafting.rows import Row
from cerna.ledger.log.attachment import Attachment
from cerna.ledger.problems import Problem


def prepare_rows(rows: Iterable[Row], read_file: FileReader) -> tuple[list[Row], list[Attachment], list[Problem]]:
    """Rows with hashes in place of files, the attachments behind those hashes, and any problems with the files."""
    return detach(rows, read_file)
