"""Keeping a ledger trustworthy for decades: changing its key, and erasing private details."""

from typing import Annotated

from cerna.ledger.events.kinds import Many, Pattern, Text, Whole
from cerna.ledger.events.look import Look
from cerna.ledger.events.model import Event

MAX_DIGESTS_PER_ERASURE = 1_000


class KeyHandover(Event, frozen=True, kw_only=True):
    """Passes the signing of checkpoints to a new key. `cerna rotate-key` logs it."""

    TYPE = "ledger_key"
    AUTHORS = ("registry",)
    LOOK = Look(
        title=("Cambio da chave do libro", "Cambio de la clave del libro", "Change of the ledger's key"),
        menu="Parties and keys",
    )

    ledger_key: Annotated[str, Text("The new C2SP verifier key", longest=300)]
    after: Annotated[int, Whole("The last entry that the old key vouches for")]
    after_hash: Annotated[str, Text("That entry's leaf hash, in base64", longest=44)]
    handover: Annotated[str, Text("The old key's signature, in base64", longest=88)]


class Erasure(Event, frozen=True, kw_only=True):
    """Erases private details or files, on record. Their author or the registry may do so."""

    TYPE = "erasure"
    LOOK = Look(
        title=("Borrado", "Borrado", "Erasure"),
        menu="Mending and evidence",
        required_when={"digests": " without --entry"},
    )

    entry: Annotated[int | None, Whole("A timber event whose private details go, unless digests are given")] = None
    digests: Annotated[
        tuple[str, ...],
        Many(
            "Salted hashes of the attachments",
            Pattern("Digest", "[0-9a-f]{64}", "Use the digest that `cerna show --json` gives."),
            most=MAX_DIGESTS_PER_ERASURE,
        ),
    ]
    reason: Annotated[str, Text("Why, without naming anyone: this is public")]
