"""W3C Verifiable Credentials 2.0 as JWTs, their did:web issuer, and the lists that revoke them."""

import base64
import datetime
import gzip
from hashlib import sha256
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from cerna.ledger.exports.jsonfile import encode
from cerna.ledger.exports.keys import earlier_passport_keys, passport_key
from cerna.ledger.exports.scope import Scope
from cerna.ledger.log.entry import TIME_FORMAT
from cerna.ledger.problems import refusal
from cerna.ledger.replay.records import Step, index_key

MEDIA_TYPE = "application/vc+jwt"
VC_CONTEXT = "https://www.w3.org/ns/credentials/v2"

STATUS_LIST_BITS = 131_072  # the least that the standard allows
ENTRIES_PER_STATUS_LIST = 2_048  # the rest is padding, so that making a list reads few records
STATUS_LIST_LIFE = datetime.timedelta(days=1)  # after which an old list cannot vouch for a revoked passport


def _base64url(data: bytes) -> str:
    return base64.urlsafe_b64encode(data).rstrip(b"=").decode()


def issuer_did(base_url: str) -> str:
    address = urlsplit(base_url)
    parts = [address.netloc, *filter(None, address.path.split("/"))]
    return "did:web:" + ":".join(quote(unquote(part), safe="") for part in parts)


def _jwk(public_key: bytes) -> dict[str, str]:
    return {"crv": "Ed25519", "kty": "OKP", "x": _base64url(public_key)}  # in RFC 7638's order


def _key_id(scope: Scope, public_key: bytes) -> str:
    return f"{issuer_did(scope.base_url)}#{_base64url(sha256(encode(_jwk(public_key))).digest())}"


def did_document(scope: Scope) -> dict[str, Any]:
    """The current key comes first. Earlier ones stay, so that the passports that they signed still verify."""
    did = issuer_did(scope.base_url)
    methods = [
        {"id": _key_id(scope, key), "type": "JsonWebKey", "controller": did, "publicKeyJwk": _jwk(key)}
        for key in (passport_key(scope).public_bytes, *reversed(earlier_passport_keys(scope)))
    ]
    return {
        "@context": ["https://www.w3.org/ns/did/v1", "https://w3id.org/security/jwk/v1"],
        "id": did,
        "verificationMethod": methods,
        "assertionMethod": [method["id"] for method in methods],
    }


def secured(scope: Scope, credential: dict[str, Any]) -> bytes:
    key = passport_key(scope)
    header = {"alg": "EdDSA", "typ": "vc+jwt", "cty": "vc", "kid": _key_id(scope, key.public_bytes)}
    signed = f"{_base64url(encode(header))}.{_base64url(encode(credential))}"
    return f"{signed}.{_base64url(key.sign(signed.encode()))}".encode()


def edition_of(step: Step) -> int:
    """0 as first logged, and then the last correction that reached it. It never goes down."""
    return 0 if step.calculated_at == step.index else step.calculated_at


def _status_url(scope: Scope, edition: int, block: int) -> str:
    return f"{scope.base_url}/api/v1/passport-status/{edition}/{block}"


def status_entry(scope: Scope, step: Step) -> dict[str, Any]:
    """Each edition has its own lists, so a corrected passport gets a fresh bit and the old bit stays set."""
    block, bit = divmod(step.index, ENTRIES_PER_STATUS_LIST)
    url = _status_url(scope, edition_of(step), block)
    return {
        "id": f"{url}#{bit}",
        "type": "BitstringStatusListEntry",
        "statusPurpose": "revocation",
        "statusListIndex": bit,
        "statusListCredential": url,
    }


def status_list(scope: Scope, edition: int, block: int) -> bytes:
    first, bits = block * ENTRIES_PER_STATUS_LIST, bytearray(STATUS_LIST_BITS // 8)
    if max(first, edition) >= scope.snapshot.size:
        raise refusal("not_found", "There is no such status list.", "Use the address that the passport gives.")
    for step in scope.state.scan(Step, None, index_key(first - 1) if first else "", ENTRIES_PER_STATUS_LIST):
        if (bit := step.index - first) < ENTRIES_PER_STATUS_LIST and (step.voided or edition_of(step) > edition):
            bits[bit // 8] |= 0x80 >> (bit % 8)
    url, now = _status_url(scope, edition, block), scope.ledger.now()
    credential = {
        "@context": [VC_CONTEXT],
        "id": url,
        "type": ["VerifiableCredential", "BitstringStatusListCredential"],
        "issuer": issuer_did(scope.base_url),
        "validFrom": now,
        "validUntil": (datetime.datetime.fromisoformat(now) + STATUS_LIST_LIFE).strftime(TIME_FORMAT),
        "credentialSubject": {
            "id": f"{url}#list",
            "type": "BitstringStatusList",
            "statusPurpose": "revocation",
            "encodedList": "u" + _base64url(gzip.compress(bits, mtime=0)),
        },
    }
    return secured(scope, credential)
