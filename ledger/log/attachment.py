"""Private details and evidence files live beside the log, which holds only their salted hash."""

import secrets
from hashlib import sha256

from msgspec import Struct, field

from cerna.ledger.log import canonical

MAX_ATTACHMENT_BYTES = 25 * 1024 * 1024
SALT_BYTES = 32
PRIVATE_DETAILS_NAME = "private.json"


class Attachment(Struct, frozen=True):
    """The salt keeps short secrets, such as a number plate, from being guessed from the hash."""

    name: str
    content: bytes
    salt: bytes = field(default_factory=lambda: secrets.token_bytes(SALT_BYTES))

    @property
    def digest(self) -> str:
        return sha256(self.salt + self.content).hexdigest()


def private_details(details: dict[str, str]) -> Attachment:
    return Attachment(PRIVATE_DETAILS_NAME, canonical.encode(details))
