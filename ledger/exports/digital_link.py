"""GS1 Digital Link addresses, `/01/{gtin}/10/{lot}`, and a batch's linkset (RFC 9264)."""

import re
from typing import Any
from urllib.parse import quote

from stdnum import ean

from cerna.ledger.exports.credentials import MEDIA_TYPE as PASSPORT_TYPE
from cerna.ledger.exports.scope import Scope
from cerna.ledger.problems import RefusedError, refusal
from cerna.ledger.replay.handlers.gtins import GtinClaim
from cerna.ledger.replay.lookups import steps_at
from cerna.ledger.replay.names import codes_named
from cerna.ledger.replay.records import Batch, Step
from cerna.ledger.replay.state import State

MEDIA_TYPE = "application/linkset+json"
VOCABULARY = "https://ref.gs1.org/voc/"

# GS1's 82 characters. A lot called . or .. would be read as a step in the path.
_LOT = re.compile(r"""(?!\.\.?$)[!"%-?A-Z_a-z]{1,20}""")
_VALUE = r"""[!"%-.0-?A-Z_a-z]{1,20}"""
# A variant, a lot and a serial number, in that order. Only the lot says anything about a batch.
_QUALIFIERS = re.compile(f"(22/{_VALUE}/)?(10/(?P<lot>{_VALUE})/)?(21/{_VALUE}/)?")


def _bad_address(message: str, remedy: str) -> RefusedError:
    return refusal("bad_request", message, remedy, "address")


def find(state: State, gtin: str, rest: str) -> Batch:
    """The batch at `/01/{gtin}/{rest}`. A malformed address is refused as a bad request, as GS1 asks."""
    if not (gtin.isascii() and gtin.isdecimal() and len(gtin) in (8, 12, 13, 14) and ean.is_valid(gtin)):
        raise _bad_address("That is not a GTIN.", "Check its length and its check digit.")
    gtin = gtin.zfill(14)
    # A lot's name may hold slashes, which the server has already decoded.
    whole_names = (rest[3:], rest[3:].removesuffix("/")) if rest.startswith("10/") else ()
    batch = next(filter(None, (resolve(state, gtin, lot) for lot in whole_names)), None)
    if batch is None and (match := _QUALIFIERS.fullmatch(rest.removesuffix("/") + "/" * bool(rest))):
        batch = resolve(state, gtin, match["lot"] or "")
    elif batch is None and not any(map(_LOT.fullmatch, whole_names)):
        raise _bad_address("That is not a GS1 Digital Link.", "Write /01/GTIN/10/LOT, with no space or accent.")
    if batch is None:
        raise refusal("not_found", "No lot has that GTIN and name.", "Check both; the lot's case matters.")
    return batch


def description(base_url: str) -> dict[str, Any]:
    """For /.well-known/gs1resolver."""
    return {
        "name": "Cerna",
        "resolverRoot": base_url,
        "supportedPrimaryKeys": ["01"],
        "supportedLinkType": [{"namespace": VOCABULARY, "prefix": "gs1:"}],
        "linkTypeDefaultCanBeLinkset": False,
    }


def _labelling(state: State, batch: Batch) -> list[Step]:
    """The batch's steps that state a GTIN, if their author is the party that it belongs to."""
    return [
        step
        for step in steps_at(state, batch.steps)
        if step.batch == batch.key and not step.voided and "gtin" in step.data
        if (claim := state.get(GtinClaim, step.data["gtin"])) and claim.party == step.holder
    ]


def resolve(state: State, gtin: str, lot: str) -> Batch | None:
    """If the GTIN's party labelled two lots of one name, the first keeps the address."""
    if not _LOT.fullmatch(lot) or state.get(GtinClaim, gtin) is None:
        return None
    namesakes = [batch for batch in state.need_all(Batch, codes_named(state, "lot", lot)) if batch.lot == lot]
    labelled = {
        step.index: batch for batch in namesakes for step in _labelling(state, batch) if step.data["gtin"] == gtin
    }
    return labelled[min(labelled)] if labelled else None


def gtin_of(state: State, batch: Batch) -> str | None:
    steps = _labelling(state, batch)
    return str(max(steps, key=lambda step: step.position).data["gtin"]) if steps else None


def digital_link(state: State, batch: Batch, base_url: str) -> str | None:
    gtin = gtin_of(state, batch)
    if gtin is None or resolve(state, gtin, batch.lot) != batch:
        return None
    return address_of(base_url, gtin, batch.lot)


def address_of(base_url: str, gtin: str, lot: str) -> str:
    return f"{base_url}/01/{gtin}/10/{quote(lot, safe='')}"


def links(scope: Scope, batch: Batch) -> dict[str, dict[str, str]]:
    """By their names in GS1's vocabulary."""
    page = {"href": scope.batch_url(batch.key), "title": "History and figures"}
    events = {"href": scope.export_url(batch.key, "epcis.jsonld"), "title": "EPCIS 2.0 events"}
    found = {
        "defaultLink": page,
        "pip": page | {"type": "text/html"},
        "traceability": events | {"type": "application/ld+json"},
    }
    if not batch.voided:
        href = scope.export_url(batch.key, "passport.jwt")
        found["dpp"] = {"href": href, "title": "Product passport", "type": PASSPORT_TYPE}
    return found


def linkset(scope: Scope, batch: Batch) -> dict[str, Any]:
    anchor = digital_link(scope.state, batch, scope.base_url) or scope.batch_url(batch.key)
    relations = {VOCABULARY + name: [link] for name, link in links(scope, batch).items()}
    return {"linkset": [{"anchor": anchor, "itemDescription": f"Timber, lot {batch.lot}", **relations}]}
