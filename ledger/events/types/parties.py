"""Who may write: the ledger's opening, parties, their keys and their mandates."""

import re
from typing import Annotated, Any

from cerna.ledger.events.identifiers import Municipality, Nif
from cerna.ledger.events.jobs import JOBS
from cerna.ledger.events.kinds import Choice, Code, Day, Flag, Many, PartyCode, PublicKey, Text, Whole
from cerna.ledger.events.look import Look
from cerna.ledger.events.model import ROLES, Event
from cerna.ledger.events.types.timber import HOLDER_ROLES
from cerna.ledger.revisions import Rule


class TaxId(Nif):
    def parse(self, value: Any) -> str:
        is_foreign = type(value) is str and re.fullmatch(r"(?!ES)[A-Z]{2}[0-9A-Z]{2,13}", value)
        return value if is_foreign else super().parse(value)


class Opening(Event, frozen=True, kw_only=True):
    """The first entry. The key that signs it becomes the registry's."""

    TYPE = "opening"
    LOOK = Look(title=("Apertura", "Apertura", "Opening"), menu=None)

    party: Annotated[str, Code("The registry's code")]
    name: Annotated[str, Text("The registry's name", longest=120)]
    ledger_key: Annotated[str, Text("The C2SP verifier key that signs checkpoints", longest=300)]
    methodology: Annotated[str, Text("The factor set", longest=40)]
    revision: Annotated[int | None, Whole("The revision of the rules, unless it is the first", least=2)] = None


class PartyDetails(Event, frozen=True, kw_only=True):
    """Registers a party, or changes the details that are stated."""

    TYPE = "party"
    AUTHORS = ("registry",)
    LOOK = Look(
        title=("Empresa", "Empresa", "Party"),
        menu="Parties and keys",
        filled_in=("party",),
        required_when={"name": " for a new party", "roles": " for a new party", "public_key": " for a new party"},
    )

    party: Annotated[str, PartyCode("The party; leave it out to register a new one")]
    name: Annotated[str | None, Text("Trading name, which is public", longest=120)] = None
    roles: Annotated[tuple[str, ...] | None, Many("All its roles", Choice("Role", ROLES), least=0)] = None
    public_key: Annotated[str | None, PublicKey("A key for it to sign with")] = None
    tax_id: Annotated[str | None, TaxId("A company's NIF, or a foreign VAT number with its country prefix")] = None
    municipality: Annotated[str | None, Municipality("INE code of its seat")] = None
    custody_certificate: Annotated[str | None, Text("FSC or PEFC chain-of-custody code", longest=80)] = None
    custody_from: Annotated[str | None, Day("That certificate's first valid day"), Rule.REAL_PAPERS] = None
    custody_until: Annotated[str | None, Day("That certificate's last valid day"), Rule.REAL_PAPERS] = None
    address: Annotated[str | None, Text("The company's postal address, public for good"), Rule.PARTY_ADDRESS] = None
    plant: Annotated[str | None, Text("A mill's production site, public for good"), Rule.PARTY_ADDRESS] = None


class KeyGrant(Event, frozen=True, kw_only=True):
    """Adds a key to a party. The party or the registry may do so."""

    TYPE = "key"
    LOOK = Look(title=("Chave", "Clave", "Key"), menu="Parties and keys")

    party: Annotated[str, PartyCode("Whose key it is")]
    public_key: Annotated[str, PublicKey("The new key")]
    label: Annotated[str | None, Text("What holds it, such as 'lorry 2'; public", longest=60)] = None
    invitation_until: Annotated[
        str | None, Day("Makes it an invitation: until this day it can add one key, and do nothing else")
    ] = None
    job: Annotated[
        str | None, Choice("Limits the key, or the one that an invitation adds, to this work", JOBS), Rule.LIMITED_KEYS
    ] = None


class KeyRevocation(Event, frozen=True, kw_only=True):
    """Stops a key from signing. What it signed before stays valid."""

    TYPE = "revocation"
    LOOK = Look(
        title=("Revogación dunha chave", "Revocación de una clave", "Revocation of a key"), menu="Parties and keys"
    )

    public_key: Annotated[str, PublicKey("The key")]


class MandateGrant(Event, frozen=True, kw_only=True):
    """Lets a haulier log transports and deliveries of the author's batches."""

    TYPE = "mandate"
    AUTHORS = HOLDER_ROLES
    LOOK = Look(title=("Mandato", "Mandato", "Mandate"), menu="Parties and keys")

    haulier: Annotated[str, PartyCode("The haulier")]
    withdrawn: Annotated[bool, Flag("Ends the mandate")] = False
