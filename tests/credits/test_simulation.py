"""Seeded 35-year histories, checked at every step against books that know each credit by its number."""

import datetime
import random
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction

import pytest

from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.replay.registry import Block
from tests.support.world import refused

PROMOTERS = {"ESCOLA": "all", "CASA": "all", "NAVE": "promoter"}
HOLDERS = ("all", "promoter", "buyer")
END = datetime.date(2060, 9, 22)


@dataclass
class Building:
    name: str
    entry: int
    built_m3: int
    due: datetime.date
    lost_m3: int = 0
    owed: Counter = field(default_factory=Counter)  # by whether it was intentional
    unsettled: bool = False
    suspended: bool = False
    credits: list = field(default_factory=list)  # each one's holder, or what became of it

    @property
    def net_t(self):
        return max(0, Fraction(7, 10) * self.built_m3 - self.lost_m3)

    @property
    def worth(self):
        return int(self.net_t * Fraction(81, 100))

    @property
    def spare(self):
        return self.credits.count(PROMOTERS[self.name]) - self.owed.total()

    def pass_on(self, holder, count, fate):
        numbers = [number for number, each in enumerate(self.credits) if each == holder][:count]
        for number in numbers:
            self.credits[number] = fate
        return len(numbers)


class History:
    def __init__(self, market, seed):
        self.market, self.random, self.today = market, random.Random(seed), datetime.date(2025, 9, 22)
        self.debts, self.drawn, self.buildings, self.seen = Counter(), 0, [], Counter()
        market.log(REGISTRY, "party", "2025-01-15", party="promoter", roles="promoter + installer")
        for name, promoter in PROMOTERS.items():
            volume_m3 = self.random.randint(100, 900)
            building = Building(name, market.credited(volume_m3, name, promoter), volume_m3, datetime.date(2030, 9, 22))
            building.credits = [promoter] * building.worth
            self.buildings.append(building)

    @property
    def pool_t(self):
        return sum(each.net_t for each in self.buildings) * Fraction(9, 100) - self.drawn

    def sibling(self, building):
        """No promoter here has more than two."""
        promoter = PROMOTERS[building.name]
        return next((each for each in self.buildings if each != building and PROMOTERS[each.name] == promoter), None)

    def frozen(self, building):
        sibling = self.sibling(building)
        return building.owed.total() + (max(0, -sibling.spare) if sibling else 0)

    def obstacle(self, building, holder, count, event_type):
        held = building.credits.count(holder)
        rules = [("in_debt", self.debts[holder] and event_type != "repayment"), ("overdraw", count > held)]
        if holder == PROMOTERS[building.name]:
            rules += [("non_conforming", building.suspended), ("verification_overdue", self.today > building.due)]
            rules += [("reversal_unsettled", count > held - self.frozen(building))]
        return next((code for code, applies in rules if applies), None)

    def trade(self, building):
        holder = self.random.choice([*HOLDERS, PROMOTERS[building.name]])
        count = self.random.randint(1, building.credits.count(holder) + 3)
        receiver = self.random.choice([each for each in (*HOLDERS, "buyer", "buyer") if each != holder])
        options = [("transfer", receiver, {"to": receiver})] * 5
        options += [
            ("retirement", "retired", {"beneficiary": "Us"}),
            ("cancellation", "cancelled", {"reason": "No use"}),
        ]
        event_type, fate, cells = self.random.choice(options)
        if self.debts[holder] and self.random.random() < 0.7:
            event_type, fate, cells, count = "repayment", "cancelled", {}, min(count, self.debts[holder])
        code = self.obstacle(building, holder, count, event_type)
        self.seen[code or event_type] += 1
        if code:
            with refused(code):
                self.market.do(holder, event_type, building.name, credits=count, **cells)
            return
        self.market.do(holder, event_type, building.name, credits=count, **cells)
        building.pass_on(holder, count, fate)
        self.debts[holder] -= count * (event_type == "repayment")

    def lose(self, building):
        lost_m3, before = (
            min(self.random.randint(1, building.built_m3 // 6), building.built_m3 - building.lost_m3),
            building.worth,
        )
        if lost_m3:
            intentional = self.random.random() < 0.3
            self.market.reverse(building.entry, lost_m3, building.name, "yes" if intentional else "no")
            building.lost_m3 += lost_m3
            building.owed[intentional] += before - building.worth
            building.unsettled = True

    def verify(self, building):
        promoter = PROMOTERS[building.name]
        if self.random.random() < 0.15:
            self.market.verify(building.name, result="non_conforming")
            self.market.do(promoter, "corrective_plan", building.name, evidence="plan.txt")
            building.suspended = True
            return
        if building.unsettled:
            unsold = building.pass_on(promoter, building.owed.total(), "cancelled")
            if sibling := self.sibling(building):
                unsold += sibling.pass_on(
                    promoter, max(0, min(building.owed.total() - unsold, sibling.spare)), "cancelled"
                )
            from_pool = max(0, min(building.owed[False] - unsold, int(self.pool_t)))
            debt = building.owed.total() - unsold - from_pool
            assert self.market.settle(building.name) == (unsold, from_pool, debt)
            self.seen.update(unsold=unsold, pool=from_pool, debt=debt)
            self.drawn += from_pool
            self.debts[promoter] += debt
        else:
            self.market.verify(building.name)
            building.due = self.today.replace(year=self.today.year + 5)
        building.owed, building.unsettled, building.suspended = Counter(), False, False

    def check(self):
        registry, fates = self.market.registry(), Counter(each for one in self.buildings for each in one.credits)
        held = sum(fates[holder] for holder in HOLDERS)
        assert self.market.totals() == (fates.total(), held, fates["retired"], fates["cancelled"])
        assert Fraction(registry["pool"]["balance_t"]) - Fraction(registry["pool"]["shortfall_t"]) == self.pool_t
        assert (registry["debt"], registry["owed"]) == (
            self.debts.total(),
            sum(each.owed.total() for each in self.buildings),
        )
        # Every credit in use is backed by timber, the pool, a debt or a pending settlement.
        backing = sum(each.worth for each in self.buildings) + self.drawn + registry["debt"] + registry["owed"]
        assert registry["held"] + registry["retired"] <= backing

    def check_serials(self):
        names = {self.market.code(holder): holder for holder in HOLDERS}
        for building in self.buildings:
            code = self.market.project(building.name)["code"]
            with self.market.ledger.read() as snapshot:
                blocks = snapshot.state.scan(Block, code)
            fates = [
                (number, names[block.holder] if block.status == "held" else block.status)
                for block in blocks
                for number in range(block.first, block.last + 1)
            ]
            assert fates == list(enumerate(building.credits, 1))

    def live(self):
        while (day := self.today + datetime.timedelta(self.random.randint(20, 140))) < END:
            self.today = day.replace(day=min(day.day, 28))
            self.market.today = self.today.isoformat()
            action = self.random.choice([self.trade] * 6 + [self.verify] * 3 + [self.lose])
            action(self.random.choice(self.buildings))
            self.check()


@pytest.mark.parametrize("seed", range(3))
def test_credits_and_pool_add_up_for_35_years_and_the_audit_agrees(market, seed):
    history = History(market, seed)
    history.live()
    history.check_serials()
    assert all(history.seen[each] for each in ("transfer", "retirement", "unsold", "pool", "debt", "in_debt")), (
        history.seen
    )
    issued, _, retired, _ = market.totals()
    market.today = END.isoformat()
    for name in PROMOTERS:
        market.do(REGISTRY, "lapse", name)
    assert (market.totals(), market.registry()["pool"]["balance_t"]) == (
        (issued, 0, retired, issued - retired),
        "0.000",
    )

    report, before = market.audit(), market.registry()
    assert report.ok and report.registry["pool"] == before["pool"]
    assert (report.registry["issued"], report.registry["retired"]) == (issued, retired)
    for audited in report.issuance:
        assert audited.items() <= market.project(audited["project"]).items()
    market.ledger.rebuild()
    assert market.registry() == before
