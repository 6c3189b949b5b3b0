"""The attachments that a transaction adds and erases."""

from collections import ChainMap
from collections.abc import Mapping, Sequence

from sqlalchemy import Connection

from cerna.ledger.log.attachment import MAX_ATTACHMENT_BYTES, SALT_BYTES, Attachment
from cerna.ledger.problems import refusal
from cerna.ledger.replay.act import Act
from cerna.ledger.replay.handlers.trust import Erased
from cerna.ledger.revisions import Rule
from cerna.ledger.store.sql import INSERT_ATTACHMENT, Row, rows_among, write_rows

_OWNERS = "SELECT digest, party FROM attachments WHERE digest"


class AttachmentChanges:
    """What the current call does stays apart from the rest until `accept`."""

    def __init__(self, connection: Connection, sent: Sequence[str]) -> None:
        self._connection = connection
        self._stored_by: dict[str, str | None] = dict.fromkeys(sent) | dict(rows_among(connection, _OWNERS, sent))
        self._accepted: dict[str, Row | None] = {}  # None erases
        self._draft: dict[str, Row | None] = {}
        self._changes = ChainMap(self._draft, self._accepted)

    def _owner(self, digest: str) -> str | None:
        if digest in self._changes:
            row = self._changes[digest]
            return row[1] if row else None
        if digest not in self._stored_by:
            self._stored_by[digest] = dict(rows_among(self._connection, _OWNERS, [digest])).get(digest)
        return self._stored_by[digest]

    def keep(self, act: Act, field: str, digest: str, sent: Mapping[str, Attachment]) -> None:
        if self._owner(digest) or act.state.get(Erased, digest):  # what was erased may be named, but never comes back
            return
        file = sent.get(digest)
        if file is None:
            message = f"The attachment {digest[:12]}… was not sent."
            raise refusal("missing_attachment", message, "Send it with the statement.", field)
        if len(file.content) > MAX_ATTACHMENT_BYTES or len(file.salt) != SALT_BYTES:
            message = f"{file.name} is over {MAX_ATTACHMENT_BYTES >> 20} MiB, or its salt is not {SALT_BYTES} bytes."
            raise refusal("too_large", message, "Send a smaller file.", field)
        if not file.content.strip() and act.follows(Rule.REAL_PAPERS):
            message = f"{file.name} is empty, so it shows nothing (§2.5.1)."
            raise refusal("empty_file", message, "Attach the real document.", field, values={"file": file.name})
        self._draft[digest] = (digest, act.author.key, act.index, field, file.name, file.salt, file.content)

    def erase(self, act: Act, digest: str) -> None:
        owner = self._owner(digest)
        if owner is None:
            raise refusal("not_found", f"No attachment has the digest {digest[:12]}….", "Check it.", "digests")
        if owner != act.author.key and "registry" not in act.author.roles:
            message = f"The attachment {digest[:12]}… is another party's."
            raise refusal("wrong_role", message, "Ask its author or the registry to erase it.", "digests")
        self._draft[digest] = None

    def accept(self) -> None:
        self._accepted.update(self._draft)
        self._draft.clear()

    def discard(self) -> None:
        self._draft.clear()

    @property
    def erased(self) -> list[str]:
        return [digest for digest, row in self._accepted.items() if row is None]

    def write(self) -> None:
        write_rows(self._connection, INSERT_ATTACHMENT, filter(None, self._accepted.values()))
        write_rows(self._connection, "DELETE FROM attachments WHERE digest = ?", [(each,) for each in self.erased])
