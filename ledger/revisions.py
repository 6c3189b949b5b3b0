"""Every difference between revisions of Cerna's rules. Code asks for a rule by name, and never compares revisions."""

from enum import Enum, unique

from cerna.ledger.problems import RefusedError, refusal

FIRST_REVISION = 1
NEWEST_REVISION = 2


@unique
class Rule(Enum):
    """A rule, with the first revision that has it and what it changes. A released revision gains no rule."""

    METHODOLOGY_VERSIONS = 2, "The registry can adopt a new version of the methodology, which §7.4 calls for."
    CODED_FINGERPRINTS = 2, "A verifier signs for findings as codes and numbers, so that their wording can change."
    PARTY_ADDRESS = 2, "A company can have its address and production site on record, for its documents."
    DOUBTS = 2, "Timber that may have been entered twice earns nothing until a verifier rules on it by name."
    POSSIBLE_FIGURES = 2, "Loads, densities and a BIS's data must be possible, and level A needs its last delivery."
    REAL_PAPERS = 2, "Empty files, and papers that are pending, expired or suspended, back no credits."
    FIRST_TIMBER = 2, "Timber installation begins with the first structural timber, whether or not it counts."
    OWN_MONITORING = 2, "Each issue of credits has its own years of monitoring: later timber extends no earlier credit."
    AFTER_ISSUE = (
        2,
        "A lower works certificate, a declaration taken back, a serious non-conformity or a late plan freezes unsold "
        "credits. The pool pays neither for credits sold after a loss, nor for a loss reported twice.",
    )
    LIFE_EVENTS = (
        2,
        "Reversals, retirements and receipts can be corrected. A project can be monitored between verifications, "
        "passed on or cancelled, and the registry can act for a party that has ceased.",
    )
    MILL_WORK = (
        2,
        "Loads by weight, yards, runs with several outputs, packs, returns, gains, estimated fellings and energy bills "
        "can be recorded, and an emptied lot's name can be used again in a later year.",
    )
    LIMITED_KEYS = 2, "A company can limit a key to one job, such as logging loads."

    def __init__(self, revision: int, change: str) -> None:
        self.revision = revision
        self.change = change

    def holds_in(self, revision: int) -> bool:
        return revision >= self.revision


def needs_upgrade(rule: Rule, revision: int, field: str) -> RefusedError:
    """The same statement is accepted once the ledger is upgraded, so a phone keeps it in its queue."""
    message = f"This needs revision {rule.revision} of the rules, and the ledger is on revision {revision}."
    remedy = "Ask the registry to run `cerna rules upgrade --as REGISTRY`."
    return refusal("needs_upgrade", message, remedy, field, retry=True)


def require_known(revision: int) -> None:
    if revision > NEWEST_REVISION:
        message = f"It is under revision {revision} of the rules; this release knows up to {NEWEST_REVISION}."
        raise refusal("unknown_version", message, "Use a newer release of Cerna.", "revision")
