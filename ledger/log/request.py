"""Proves to a server that a read comes from the holder of a key. No password or session exists to be stolen."""

import re

from cerna.ledger.log.canonical import from_base64, to_base64
from cerna.ledger.log.keys import SigningKey, verify
from cerna.ledger.problems import refusal

SIGNING_CONTEXT = "cerna-request-v1\n"
MAX_CLOCK_SKEW_S = 300

_HEADER = re.compile(r"Cerna key=(\S{44}),time=([0-9]{1,12}),signature=(\S{88})")


def _message(origin: str, method: str, target: str, time_s: int) -> bytes:
    return f"{SIGNING_CONTEXT}{origin}\n{method}\n{target}\n{time_s}".encode()


def authorization(key: SigningKey, origin: str, method: str, target: str, time_s: int) -> str:
    """The Authorization header. `target` is the path from /api on, with its query, exactly as sent."""
    signature = to_base64(key.sign(_message(origin, method, target, time_s)))
    return f"Cerna key={key.public},time={time_s},signature={signature}"


def authorized_key(header: str, origin: str, method: str, target: str, now_s: int) -> str:
    """The public key that signed a request."""
    match = _HEADER.fullmatch(header)
    try:
        valid = match and verify(
            from_base64(match[1]), _message(origin, method, target, int(match[2])), from_base64(match[3])
        )
    except ValueError:
        valid = False
    if not match or not valid:
        raise refusal(
            "unauthenticated", "The request is not signed by a party's key.", "Sign it: see docs/reference/api.md."
        )
    if abs(int(match[2]) - now_s) > MAX_CLOCK_SKEW_S:
        message = f"The request's time is over {MAX_CLOCK_SKEW_S // 60} minutes from the server's."
        raise refusal("unauthenticated", message, "Set this device's clock.", retry=True)
    return match[1]
