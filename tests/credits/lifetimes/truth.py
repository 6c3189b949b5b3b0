"""What really happened in a history, kept apart from the ledger, and the invariants that hold the ledger to it."""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction

from cerna.ledger.replay.debts import Debt
from cerna.ledger.replay.pool import pool_of
from cerna.ledger.replay.registry import book_of
from cerna.ledger.views.projects import issuance

CREDITS_PER_T = {"A": Fraction(95, 100) * Fraction(9, 10), "B": Fraction(90, 100) * Fraction(9, 10)}


class BrokenInvariantError(AssertionError):
    def __init__(self, invariant, *facts):
        super().__init__(invariant, *facts)
        self.invariant = invariant


@dataclass(eq=False)
class Timber:
    """One installation. Two with the same `wood` are the same physical timber, entered twice."""

    entry: int
    origin: int
    author: str  # of the origin
    wood: int
    level: str
    volume_m3: Fraction
    stored_t_m3: Fraction
    emitted_t_m3: Fraction
    cells: dict  # the origin's, for whoever enters it again
    is_ruled_on: bool = False  # a verifier has accepted it by name
    is_left_out: bool = False


@dataclass(eq=False)
class Report:
    """One reversal. Two with the same `fire` are one loss, reported twice."""

    entry: int
    author: str
    fire: int
    timber: Timber
    true_m3: Fraction
    volume_m3: Fraction
    intentional: bool
    is_accepted: bool = False  # by a ruling
    is_void: bool = False

    @property
    def most_credits(self):
        """What the pool could owe for it at the best data level, and one more for each rounding."""
        return 0 if self.intentional else int(self.volume_m3 * self.timber.stored_t_m3 * CREDITS_PER_T["A"]) + 2


@dataclass(eq=False)
class Building:
    name: str
    promoter: str
    timber: list = field(default_factory=list)
    verified: dict = field(default_factory=dict)  # timber → what it emitted, as the last issue saw it
    reports: list = field(default_factory=list)
    issues: list = field(default_factory=list)  # (credits, the day that their monitoring ends)
    certified_m3: Fraction = Fraction(0)
    monitoring_years: int = 0
    from_pool: int = 0
    allowance: int = 0  # the most that the pool may pay for losses that it has not yet been asked about
    is_cancelled: bool = False
    has_lapsed: bool = False

    @property
    def counting(self):
        return [timber for timber in self.timber if not timber.is_left_out]

    @property
    def backing(self):
        return [] if self.is_cancelled else [timber for timber in self.counting if timber in self.verified]

    def lost_m3(self, timber):
        return sum(report.volume_m3 for report in self.reports if report.timber is timber and not report.is_void)

    def worth(self):
        """§4.6's credits for the verified timber that stands and that the works certificate covers."""
        backing, by_level, net_t = self.backing, Counter(), 0
        if not backing:
            return 0
        share = min(1, self.certified_m3 / sum(timber.volume_m3 for timber in backing))
        for timber in backing:
            volume_m3 = timber.volume_m3 * share
            net_t += max(0, volume_m3 - self.lost_m3(timber)) * timber.stored_t_m3
            net_t -= volume_m3 * max(timber.emitted_t_m3, self.verified[timber])
            by_level[timber.level] += volume_m3
        level = "A" if by_level["A"] > by_level["B"] else "B"
        return int((max(0, net_t) + Fraction(1, 1000)) * CREDITS_PER_T[level])  # the ledger rounds to the kilogram


def no_timber_backs_two_credits(buildings):
    uses = {}
    for building in buildings:
        for timber in building.backing:
            uses.setdefault(timber.wood, []).append(timber)
    for same in uses.values():
        if sum(not timber.is_ruled_on for timber in same) > 1:
            raise BrokenInvariantError("timber", [timber.entry for timber in same])


def every_credit_is_backed_covered_or_debt(ledger, buildings, given_up):
    """`given_up` is the credits that settlements and repayments have cancelled."""
    state, issued, accounted_for = ledger.state, 0, given_up + pool_of(ledger.state).drawn_t
    shown_debt = 0
    for building in buildings:
        project = ledger.project(building.name)
        shown, book = issuance(state, project), book_of(state, project.key)
        served = sum(credits for credits, ends_on in building.issues if ends_on <= ledger.today)
        worth = shown["standing"] if building.has_lapsed else building.worth()
        if not 0 <= shown["standing"] <= worth or shown["released"] > served:
            raise BrokenInvariantError("backing", building.name, shown, worth, served)
        issued += book.held + book.retired + book.cancelled
        shown_debt += shown["outstanding"]
        accounted_for += shown["standing"] + shown["outstanding"] + shown["owed"] + shown["released"]
    if issued != accounted_for or shown_debt != sum(debt.credits for debt in state.scan(Debt)):
        raise BrokenInvariantError("backing", issued, accounted_for)


def the_pool_pays_each_loss_once(building, drawn):
    """Checks what one event of this building drew, and then all that the building has had."""
    building.from_pool += drawn
    most_by_fire = {}
    for report in building.reports:
        if not report.is_void:
            loss = report if report.is_accepted else report.fire
            most_by_fire[loss] = max(most_by_fire.get(loss, 0), report.most_credits)
    if drawn > building.allowance or building.from_pool > sum(most_by_fire.values()):
        raise BrokenInvariantError("pool", building.name, drawn, building.allowance, building.from_pool)
    building.allowance -= max(0, drawn)
