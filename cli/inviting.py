"""One-use invitations, which enrol a phone or a browser."""

import base64
import datetime
import secrets
from typing import NamedTuple

from cerna.ledger.log.keys import SigningKey
from cerna.ledger.log.statement import Signed, sign_statement


class Invitation(NamedTuple):
    party: str
    seed: bytes
    until: str
    signed: Signed

    def link(self, base_url: str) -> str:
        """The seed is in the fragment, which a browser never sends."""
        secret = base64.urlsafe_b64encode(self.seed).decode().rstrip("=")
        return f"{base_url.rstrip('/')}/app#/join/{self.party}/{secret}"


def _new_seed() -> bytes:
    """Its first byte is never zero, since WebKitGTK could not open the invitation (WebKit bug 307095)."""
    return bytes([secrets.choice(range(1, 256))]) + secrets.token_bytes(31)


def invite_party(inviter: SigningKey, origin: str, party: str, days: int = 7, job: str | None = None) -> Invitation:
    """It is of no use until the ledger has `signed`."""
    today, seed = datetime.datetime.now(datetime.UTC).date(), _new_seed()
    until = str(today + datetime.timedelta(days=days))
    data = {"party": party, "public_key": SigningKey(seed).public, "invitation_until": until}
    data |= {"job": job} if job else {}
    return Invitation(party, seed, until, sign_statement(inviter, origin, "key", str(today), data))
