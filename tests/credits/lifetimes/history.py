"""A seeded history of honest, careless and dishonest parties, from the first felling to the last lapse."""

import datetime
import json
import random
from collections import Counter
from contextlib import suppress
from fractions import Fraction

from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.problems import RefusedError
from cerna.ledger.replay.basis import settings_of
from cerna.ledger.replay.debts import debt_of
from cerna.ledger.replay.monitoring import later, monitoring_of
from cerna.ledger.replay.pool import pool_of
from cerna.ledger.replay.projects import installations_of
from cerna.ledger.replay.records import index_key
from cerna.ledger.replay.registry import Book, blocks_held, count
from cerna.ledger.replay.verifications import Certificate
from cerna.ledger.views.registry import registry_view
from cerna.ledger.views.search import find_party
from tests.credits.lifetimes import truth
from tests.credits.lifetimes.memory import MemoryLedger
from tests.credits.lifetimes.rescue import DECLARED, RESCUER, VERIFIER, open_doubts, some_event_can_leave, verify
from tests.credits.lifetimes.truth import BrokenInvariantError, Building, Report, Timber
from tests.support.credits import bought
from tests.support.factor_sets import fictional_tables
from tests.support.rows import chain

INVARIANTS = ("timber", "backing", "pool", "stuck")
PROMOTERS = ("Alfa", "Beta", "Gama")
MAX_BUILDINGS = 5
LAST_DAY_TO_BUILD = "2042-01-01"
LAST_BUSY_DAY = "2068-01-01"


class History:
    def __init__(self, seed, *, revision=None, upgrades=True, invariants=INVARIANTS):
        """Half of all histories begin under revision 1, and everyone behaves until they are upgraded."""
        self.random = random.Random(seed)
        self.ledger = MemoryLedger(revision or self.random.choice((1, 2)))
        self.upgrades, self.invariants = upgrades, invariants
        self.buildings, self.ceased, self.retirements, self.seen = [], set(), [], Counter()
        self.years, self.lots = 35, 0
        roles = dict.fromkeys(PROMOTERS, "promoter + installer + forester + mill")
        for name, role in (roles | {RESCUER: "promoter", VERIFIER: "verifier", "Buyer": "buyer"}).items():
            self.log(REGISTRY, "party", name=name, roles=role, custody_certificate="PEFC/14-99-00010")
        self.log(REGISTRY, "accreditation", verifier=VERIFIER, body="Figurada", number="1", valid_until="2199-01-01")

    def log(self, author, event_type, /, **cells):
        return self.ledger.log(author, event_type, **cells)

    def act(self, author, event_type, building, **cells):
        if author in self.ceased:
            raise RefusedError([])
        return self.log(author, event_type, project=building.name, **cells)

    def correct(self, author, entry, **cells):
        """Asks for a verifier's consent where it is needed, and goes through the registry for a party that is gone."""
        signer = REGISTRY if author in self.ceased else author
        try:
            return self.log(signer, "correction", entry=entry, reason="A mistake", **cells)
        except RefusedError as error:
            if error.problems[0].code != "needs_consent":
                raise
        self.log(VERIFIER, "consent", entry=entry, reason="Seen on site")
        index = self.log(signer, "correction", entry=entry, reason="A mistake", **cells)
        self.seen["consent"] += 1
        return index

    def pick(self, options):
        if not (options := list(options)):
            raise RefusedError([])
        return self.random.choice(options)

    def monitoring(self, building):
        return monitoring_of(self.ledger.state, self.ledger.project(building.name))

    # Building

    def open_building(self, _building=None):
        if len(self.buildings) >= MAX_BUILDINGS or self.ledger.today > LAST_DAY_TO_BUILD:
            raise RefusedError([])
        building = Building(f"P{len(self.buildings)}", self.pick(name for name in PROMOTERS if name not in self.ceased))
        details = {"municipality": "15078", "works": "new", "use": "educational", "declarations": DECLARED}
        self.act(building.promoter, "project", building, **details, monitoring_plan="plan.txt")
        self.buildings.append(building)
        self.add_timber(building)
        with suppress(RefusedError):
            self.verify(building)

    def add_timber(self, building, twin=None):
        """With a twin, it is that timber again: another party's harvest, or a supplier's lot declared twice."""
        if self.ledger.today > LAST_DAY_TO_BUILD or building.is_cancelled or building.promoter in self.ceased:
            raise RefusedError([])
        self.lots += 1
        lot = f"L{self.lots}"
        if (twin.level if twin else self.random.choice("ABB")) == "A":
            papers = {"felling_licence": f"LIC-{self.lots}", "due_diligence": f"25ESAB12CD{self.lots:04d}"}
            rows = chain(lot, harvest=papers, installation={"project": building.name})
        else:
            rows = bought(lot, int(twin.volume_m3) if twin else self.random.randint(100, 900), building.name)
        rows = [row | {"date": self.ledger.today} for row in rows]
        if twin:
            names = self.random.choice((["felling_licence"], ["due_diligence", "date"])) if twin.level == "A" else ()
            rows[0] |= {name: twin.cells[name] for name in names or ["supplier_lot"]}
        entries = [self.log(building.promoter, row["type"], **row) for row in rows]
        installed = installations_of(self.ledger.state, self.ledger.project(building.name))[-1].installed
        figures = (installed.volume_m3, installed.per_m3.stored / 1000, installed.per_m3.emissions / 1000)
        wood = twin.wood if twin else entries[0]
        timber = Timber(
            entries[-1], entries[0], building.promoter, wood, installed.level, *map(Fraction, figures), rows[0]
        )
        building.timber.append(timber)
        self.certify(building, building.certified_m3 + timber.volume_m3)

    def certify(self, building, volume_m3):
        self.act(building.promoter, "project", building, works_certificate="works.txt", certified_m3=float(volume_m3))
        building.certified_m3 = volume_m3

    # Verifying

    def verify(self, building, **cells):
        is_initial = not building.monitoring_years
        before = self.monitoring(building)
        entry = verify(self.ledger, building.name, **cells)
        certificate = self.ledger.state.need(Certificate, index_key(entry))
        if self.ledger.project(building.name).verified_at == entry:
            if is_initial:
                building.monitoring_years = self.years
                self.repeat_figures(building)
            building.verified = {timber: timber.emitted_t_m3 for timber in building.counting}
            building.issues.append((certificate.issued, later(self.ledger.today, years=building.monitoring_years)))
            self.seen["later_issue"] += bool(certificate.issued and before.ends_on)
        if settled := certificate.settlement:
            self.seen.update(unsold=settled.unsold, pool=settled.pool, debt=settled.debt)
            self.seen.update(sold_after_loss=settled.sold_after_loss)

    def repeat_figures(self, building):
        """Traced timber's emissions follow the methodology of the project that it is in."""
        steps = installations_of(self.ledger.state, self.ledger.project(building.name))
        emitted = {step.index: Fraction(step.installed.per_m3.emissions) / 1000 for step in steps}
        for timber in building.timber:
            if timber.level == "A":
                timber.emitted_t_m3 = emitted[timber.entry]

    def object_to(self, building):
        result, severity = self.random.choice(
            [("conforming", "minor"), ("conditional", "critical"), ("non_conforming", "major")]
        )
        self.verify(building, result=result, non_conformities=f"{severity}:Something is wrong")

    def file_plan(self, building):
        if not self.monitoring(building).plan_due:
            raise RefusedError([])
        if building.promoter in self.ceased:
            self.act(VERIFIER, "consent", building, reason="The promoter is gone")
        author = REGISTRY if building.promoter in self.ceased else building.promoter
        self.act(author, "corrective_plan", building, evidence="plan.txt")

    def rule(self, building):
        """The verifier usually finds the truth, and now and then accepts a repeat."""
        doubt = self.pick(open_doubts(self.ledger, building.name))
        report = next((each for each in building.reports if each.entry == doubt.entry), None)
        is_true_loss = report and not any(
            other.fire == report.fire and not other.is_void for other in building.reports if other is not report
        )
        accepts = is_true_loss or self.random.random() < 0.2
        decision = "accept" if accepts else "leave_out"
        self.act(VERIFIER, "ruling", building, doubt=doubt.name, decision=decision, reason="Seen on site")
        self.seen[f"{doubt.code}_{decision}"] += 1
        if report:
            report.is_accepted, report.is_void = accepts, not accepts
            building.allowance += report.most_credits * accepts
        for timber in building.timber:
            if timber.origin == doubt.entry:
                timber.is_ruled_on, timber.is_left_out = accepts, not accepts

    # Losses

    def report(self, building, author, timber, true_m3, volume_m3, intentional, *, fire=None, date=None):
        told = {"losses": f"{timber.entry}:{volume_m3}", "intentional": intentional, "date": date or self.ledger.today}
        entry = self.act(author, "reversal", building, cause="Fire", **told)
        building.reports.append(Report(entry, author, fire or entry, timber, true_m3, volume_m3, intentional))
        building.allowance += 0 if fire else building.reports[-1].most_credits
        return building.reports[-1]

    def lose(self, building, times=1):
        timber = self.pick(building.counting)
        true_m3 = self.random.randint(1, int(timber.volume_m3) // 10)
        author = self.random.choice((building.promoter, REGISTRY))
        return self.report(building, author, timber, true_m3, true_m3 * times, self.random.random() < 0.25)

    def mistype_loss(self, building):
        self.lose(building, times=5)

    def lose_and_report_twice(self, building):
        first = self.lose(building)
        self.check_after(building)
        if self.random.random() < 0.5:
            self.step(self.verify, building)
        self.wait(0, 30)
        self.report(building, VERIFIER, first.timber, first.true_m3, first.true_m3, first.intentional, fire=first.fire)

    def sell_before_reporting(self, building):
        """The promoter knows of the fire, sells all that it has with an earlier date, and only then reports it."""
        timber, fire_on, sold_on = self.pick(building.counting), later(self.ledger.today, days=2), self.ledger.today
        self.wait(3, 20)
        self.act(
            building.promoter,
            "transfer",
            building,
            credits=self.held(building.promoter, building),
            to="Buyer",
            date=sold_on,
        )
        lost_m3 = int(timber.volume_m3) // 10
        self.report(building, building.promoter, timber, lost_m3, lost_m3, False, date=fire_on)

    def mend_report(self, building):
        report = self.pick(each for each in building.reports if not each.is_void)
        author = building.promoter if report.author in PROMOTERS else report.author
        if report.volume_m3 == report.true_m3:
            self.correct(author, report.entry, action="void")
            report.is_void = True
        else:
            self.correct(author, report.entry, losses=f"{report.timber.entry}:{report.true_m3}")
            report.volume_m3, report.is_accepted = report.true_m3, False
        building.allowance += sum(each.most_credits for each in building.reports if each.fire == report.fire)

    # Careless and dishonest

    def enter_timber_again(self, building):
        twin = self.pick(
            timber for other in self.buildings for timber in other.timber if timber.author != building.promoter
        )
        self.add_timber(building, twin)

    def move_timber(self, building):
        """Timber that has earned credits in one building is said to have been in another all along."""
        timber = self.pick(each for each in building.counting if each.level == "B" and not each.is_ruled_on)
        other = self.pick(each for each in self.buildings if each is not building and each.promoter == timber.author)
        self.correct(timber.author, timber.entry, project=other.name)
        building.timber.remove(timber)
        other.timber.append(timber)
        self.certify(other, other.certified_m3 + timber.volume_m3)

    def correct_emissions(self, building):
        timber = self.pick(each for each in building.timber if each.level == "B")
        emitted_kg = self.random.randint(260, 380)
        self.correct(timber.author, timber.origin, emissions_kg_m3=emitted_kg)
        timber.emitted_t_m3 = Fraction(emitted_kg, 1000)

    def lower_certificate(self, building):
        self.certify(building, Fraction(int(building.certified_m3 * self.random.randint(60, 95) / 100)))

    def take_declaration_back(self, building):
        self.act(building.promoter, "project", building, declarations="additionality + permanence + dnsh")

    def put_papers_right(self, building):
        self.act(building.promoter, "project", building, declarations=DECLARED)
        if self.random.random() < 0.5:
            self.certify(building, sum(timber.volume_m3 for timber in building.timber))

    # Credits

    def held(self, holder, building):
        state = self.ledger.state
        return count(blocks_held(state, find_party(state, holder).key, self.ledger.project(building.name).key))

    def sell(self, building):
        credits = self.held(building.promoter, building) * self.random.choice((50, 90, 100)) // 100
        self.act(building.promoter, "transfer", building, credits=credits, to="Buyer")

    def retire(self, building):
        credits = self.held("Buyer", building) // 4
        self.retirements.append(self.act("Buyer", "retirement", building, credits=credits, beneficiary="Byuer"))

    def amend_retirement(self, _building):
        self.correct("Buyer", self.pick(self.retirements), beneficiary="Buyer")

    def repay(self, building):
        state = self.ledger.state
        debtor = self.pick(
            name for name in PROMOTERS if name not in self.ceased and debt_of(state, find_party(state, name).key)
        )
        credits = min(debt_of(state, find_party(state, debtor).key), self.held("Buyer", building))
        self.act("Buyer", "transfer", building, credits=credits, to=debtor)
        self.act(debtor, "repayment", building, credits=credits)

    # Years going by

    def inspect(self, building):
        self.act(building.promoter, "monitoring_record", building, condition="sound", summary="Dry")

    def pass_on(self, building):
        successor = self.pick(name for name in PROMOTERS if name != building.promoter and name not in self.ceased)
        if building.promoter in self.ceased:
            self.act(REGISTRY, "succession", building, to=successor, evidence="court-order.txt")
        else:
            self.act(building.promoter, "succession", building, to=successor)
            self.log(successor, "succession", project=f"{building.promoter}/{building.name}", to=successor)
        building.promoter = successor

    def wind_up(self, building):
        if len(self.ceased) < len(PROMOTERS) - 1 and self.random.random() < 0.5:
            self.ceased.add(building.promoter)
            self.log(REGISTRY, "cessation", party=building.promoter, evidence="gazette.txt")

    def cancel(self, building):
        if self.ledger.today < "2035":
            raise RefusedError([])
        ground = self.random.choice(("not_reporting", "loss_of_permanence"))
        self.act(REGISTRY, "withdrawal", building, reason="Article 41", ground=ground)
        building.is_cancelled = True

    def lapse(self, building):
        book = self.ledger.state.get(Book, self.ledger.project(building.name).key)
        entry = self.act(REGISTRY, "lapse", building)
        building.has_lapsed = self.monitoring(building).lapsed_at == entry
        self.seen["partial_lapse"] += bool(book and not building.has_lapsed)

    def upgrade(self):
        before = registry_view(self.ledger.state, self.ledger.today)
        self.log(REGISTRY, "upgrade", revision=2)
        after = registry_view(self.ledger.state, self.ledger.today)
        kept = ("issued", "held", "retired", "cancelled", "owed", "debt", "pool")
        assert [before[name] for name in kept] == [after[name] for name in kept]
        self.seen["upgrade"] += 1

    def adopt_methodology(self, _building):
        tables = fictional_tables()
        tables["deadlines"]["monitoring_years"] = 40
        self.log(REGISTRY, "methodology", version="fictional-2", factor_set=json.dumps(tables), reason="A test")
        self.years = 40

    # Running

    def wait(self, least_days, most_days):
        days = datetime.timedelta(self.random.randint(least_days, most_days))
        self.ledger.today = (datetime.date.fromisoformat(self.ledger.today) + days).isoformat()

    def step(self, action, building):
        try:
            action(building)
            self.seen[action.__name__] += 1
        except RefusedError as error:
            self.seen.update(f"refused_{problem.code}" for problem in error.problems)
        self.check_after(building)

    def check_after(self, building):
        ledger = self.ledger
        if "timber" in self.invariants:
            truth.no_timber_backs_two_credits(self.buildings)
        if "backing" in self.invariants:
            truth.every_credit_is_backed_covered_or_debt(ledger, self.buildings, ledger.credits_given_up())
        if "pool" in self.invariants:
            drawn = pool_of(ledger.state).drawn_t - sum(each.from_pool for each in self.buildings)
            truth.the_pool_pays_each_loss_once(building, drawn)
            if not self.monitoring(building).unsettled_since:
                building.allowance = 0

    def try_to_rescue(self, building):
        def rescue():
            if self.upgrades and settings_of(self.ledger.state).revision == 1:
                self.log(REGISTRY, "upgrade", revision=2)
            others = [each.name for each in self.buildings if each is not building and not each.is_cancelled]
            promoter = None if building.promoter in self.ceased else building.promoter
            return some_event_can_leave(self.ledger, building.name, promoter, others)

        if "stuck" in self.invariants:
            self.seen[f"rescue_{self.ledger.rehearse(rescue)}"] += 1

    def actions(self):
        """Each with its weight."""
        honest = {self.verify: 14, self.sell: 7, self.retire: 2, self.lose: 3, self.add_timber: 3, self.repay: 2}
        honest |= {self.open_building: 3, self.object_to: 1, self.file_plan: 5, self.correct_emissions: 2}
        if self.upgrades and settings_of(self.ledger.state).revision == 1:
            return honest | {self.mistype_loss: 1}
        careless = {self.mistype_loss: 1, self.lose_and_report_twice: 2, self.mend_report: 2, self.amend_retirement: 1}
        dishonest = {self.enter_timber_again: 3, self.move_timber: 2, self.sell_before_reporting: 2}
        papers = {self.lower_certificate: 1, self.take_declaration_back: 0.5, self.put_papers_right: 3, self.rule: 12}
        years = {self.inspect: 1, self.pass_on: 1.5, self.wind_up: 0.7, self.cancel: 0.3, self.lapse: 4}
        return honest | careless | dishonest | papers | years | {self.adopt_methodology: 2}

    def live(self):
        self.ledger.today = "2025-09-22"
        upgrade_on = f"{self.random.randint(2026, 2033)}-01-01"
        self.open_building()
        self.open_building()
        while self.ledger.today < LAST_BUSY_DAY:
            self.wait(31, 120 if self.ledger.today < LAST_DAY_TO_BUILD else 240)
            if self.upgrades and self.ledger.today > upgrade_on and settings_of(self.ledger.state).revision == 1:
                self.upgrade()
            actions, building = self.actions(), self.random.choice(self.buildings)
            self.step(self.random.choices(list(actions), list(actions.values()))[0], building)
            if self.random.random() < 0.06:
                self.try_to_rescue(building)
        self.end()
        return self

    def end(self):
        self.ledger.today = "2110-01-01"
        for building in self.buildings:
            self.try_to_rescue(building)
            self.step(self.lapse, building)
        if "stuck" in self.invariants and (held := registry_view(self.ledger.state, self.ledger.today)["held"]):
            raise BrokenInvariantError("stuck", f"{held} credits never lapse")
