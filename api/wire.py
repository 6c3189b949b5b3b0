"""The bodies that client and server exchange. Bytes travel as base64."""

from typing import Annotated, Any

from msgspec import Meta, Struct, field

from cerna.ledger.drafting.rows import Options, Row

API_PREFIX = "/api/v1"
MAX_STATEMENTS_PER_REQUEST = 20_000
MAX_ATTACHMENTS_PER_REQUEST = 40_000


class SentAttachment(Struct, forbid_unknown_fields=True):
    name: Annotated[str, Meta(pattern=r"^[^\x00-\x1f]{1,255}$")]
    salt: bytes
    content: bytes


Attachments = Annotated[list[SentAttachment], Meta(max_length=MAX_ATTACHMENTS_PER_REQUEST)]


class SignedStatement(Struct, forbid_unknown_fields=True):
    statement: dict[str, Any]
    signature: str


class Submission(SignedStatement):
    attachments: Attachments = field(default_factory=list)


class Submissions(Struct, forbid_unknown_fields=True):
    statements: Annotated[list[SignedStatement], Meta(min_length=1, max_length=MAX_STATEMENTS_PER_REQUEST)]
    attachments: Attachments = field(default_factory=list)


class DraftRequest(Struct, forbid_unknown_fields=True):
    rows: Annotated[list[Row], Meta(max_length=MAX_STATEMENTS_PER_REQUEST)]
    options: Options = field(default_factory=Options)
