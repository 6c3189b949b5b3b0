"""The records that replaying the log produces. All of them can be made again from the log."""

from decimal import Decimal
from typing import Any

from msgspec import Struct

from cerna.ledger.carbon.findings import AGAINST_DECLARED_PAPERS, AGAINST_OWN_PAPERS, Finding
from cerna.ledger.carbon.methodology import ZERO
from cerna.ledger.carbon.timber import Timber
from cerna.ledger.carbon.working import Installed
from cerna.ledger.replay.state import Record

# Raise this when the replay's results change while its records keep their fields: stored tables are then rebuilt.
REPLAY_REVISION = 3

SETTINGS_KEY = "ledger"
EVERYONE = "all"  # in place of a party's code


def index_key(index: int) -> str:
    """Padded, so that keys sort as indices do."""
    return str(index).zfill(12)


class Basis(Struct, frozen=True, array_like=True, gc=False):
    """What figures are worked out under."""

    methodology: str
    revision: int


class Settings(Record, frozen=True):
    KIND = "settings"

    origin: str
    ledger_key: str
    versions: tuple[str, ...]  # of the methodology: the opening's, then each that was adopted
    revision: int
    upgrades: tuple[tuple[int, int], ...] = ()  # each upgrade's entry, and the revision that it ended

    @property
    def methodology(self) -> str:
        return self.versions[-1]

    @property
    def basis(self) -> Basis:
        return Basis(self.versions[-1], self.revision)

    def revision_at(self, log_size: int) -> int:
        return next((ended for entry, ended in self.upgrades if entry >= log_size), self.revision)


class Name(Record, frozen=True):
    """The codes that go by one name. Lots and projects of different parties may share a name."""

    KIND = "name"

    codes: tuple[str, ...]


class Party(Record, frozen=True):
    KIND = "party"

    name: str
    roles: tuple[str, ...]
    details: dict[str, Any]  # the latest value of each field of its `party` events


class Key(Record, frozen=True):
    KIND = "key"

    party: str
    added_by: str
    added_at: int
    label: str | None = None
    invitation_until: str | None = None
    revoked_at: int | None = None
    job: str | None = None  # the only work that it may sign

    @property
    def owner(self) -> str:
        return self.party


class Mandate(Record, frozen=True):
    KIND = "mandate"

    holder: str
    haulier: str
    active: bool

    @property
    def owner(self) -> str:
        return self.haulier


class Batch(Record, frozen=True):
    KIND = "batch"

    lot: str
    author: str
    holder: str
    left_m3: Decimal
    shaped_by: int  # the last step that made or changed the whole batch
    shaped_on: str
    steps: tuple[int, ...]  # every step that ever named it
    head: int  # the last entry of its hash chain
    left_behind_m3: Decimal = ZERO  # freed by a correction, after the rest of the batch had moved on
    voided: bool = False

    @property
    def owner(self) -> str | None:
        """Only stock is listed, so that a holder's list does not grow with its history."""
        return self.holder if self.left_m3 else None


class Take(Struct, frozen=True, array_like=True, gc=False):
    batch: str
    volume_m3: Decimal
    parent: int  # the step that had last shaped that batch


class Arrival(Struct, frozen=True, array_like=True, gc=False):
    """A receiver's word that a leg arrived."""

    entry: int
    party: str
    date: str
    mass_t: Decimal | None
    volume_m3: Decimal | None = None
    yard: str | None = None


class Settled(Struct, frozen=True, array_like=True, gc=False):
    """An amount that a later entry gave a step: its share of a bill, or the volume that was only estimated."""

    entry: int
    field: str
    amount: Decimal
    # For a bill: amount = shared × own_m3 / pending_m3
    shared: Decimal = ZERO
    own_m3: Decimal = ZERO
    pending_m3: Decimal = ZERO
    outside_pct: Decimal = ZERO
    evidence: tuple[str, ...] = ()


class Step(Record, frozen=True):
    """A timber event as it stands after corrections, with what follows from it."""

    KIND = "step"

    index: int
    order: tuple[int, ...]  # see `position`
    statement_id: str
    author: str
    holder: str  # on whose behalf it was written
    type: str
    date: str
    data: dict[str, Any]
    batch: str
    takes: tuple[Take, ...]
    creates: bool
    output_m3: Decimal | None  # the batch's volume afterwards; None if the step only takes from it
    timber: Timber
    basis: Basis  # of `timber`, `findings` and `installed`, and of all that went into them
    calculated_at: int  # the entry at which its figures were last worked out
    findings: tuple[Finding, ...] = ()
    installed: Installed | None = None
    corrections: tuple[int, ...] = ()
    arrival: Arrival | None = None
    late_evidence: tuple[str, ...] = ()
    reversed_m3: Decimal = ZERO
    voided: bool = False
    settled: tuple[Settled, ...] = ()

    @property
    def owner(self) -> str:
        """So that a party's books can be read without reading everyone's."""
        return self.holder

    @property
    def position(self) -> tuple[float, ...]:
        """Sorts steps as they are replayed. One inserted before step s has order s.order + (its own index,)."""
        return (*self.order, float("inf"))

    @property
    def batches(self) -> list[str]:
        taken = [take.batch for take in self.takes]
        return [*taken, self.batch] if self.creates else taken

    @property
    def received(self) -> Arrival | None:
        """A receipt says nothing of a leg that has since been corrected to go to someone else."""
        return self.arrival if self.arrival and self.arrival.party == self.data.get("to") else None

    @property
    def evidence(self) -> tuple[str, ...]:
        return (*self.data.get("evidence", ()), *self.late_evidence)

    def evidence_for(self, finding: Finding) -> tuple[str, ...]:
        if finding.code == "bill_share_kept":
            bills = [each for each in self.settled if each.field == finding.field]
            return (*self.late_evidence, *(digest for each in bills for digest in each.evidence))
        disputed = AGAINST_DECLARED_PAPERS if self.type == "declaration" else AGAINST_OWN_PAPERS
        return self.late_evidence if finding.code in disputed else self.evidence


class Project(Record, frozen=True):
    KIND = "project"

    name: str
    promoter: str
    details: dict[str, Any]  # the latest value of each field of its `project` events
    entries: tuple[int, ...]  # its hash chain
    changed_at: int  # the last entry that changed its figures or details
    installations: tuple[int, ...] = ()
    status: str = "draft"  # then in_development, executed or cancelled
    registered_under: str | None = None  # its version of the methodology; until then it follows the ledger's
    judged_under: int = 0  # the revision of the rules at its last verification
    verified_at: int | None = None  # the last verification that vouched for all its installed timber
    issued: int = 0
    made_good: int = 0  # by unsold credits, the pool or the promoter's debt
    owed: int = 0  # no longer backed by timber, and not yet settled
    pool_t: Decimal = ZERO

    @property
    def owner(self) -> str:
        return self.promoter


class Notice(Record, frozen=True):
    """Tells a party that someone else's correction changed its timber, or everyone that the rules changed."""

    KIND = "notice"

    party: str
    correction: int
    entry: int
    author: str
    reason: str
    batches: tuple[str, ...]
    kind: str = "correction"  # or rules, or methodology
    version: str | None = None

    @property
    def owner(self) -> str:
        return self.party
