"""Seeded, well-formed events that nobody would write. Each is refused cleanly, or leaves every book in balance."""

import random
from collections import Counter, defaultdict
from decimal import Decimal

import pytest

from cerna.ledger.carbon.methodology import CURRENT_VERSION, load_methodology
from cerna.ledger.events.model import ROLES
from cerna.ledger.log.statement import Statement
from cerna.ledger.problems import RefusedError
from cerna.ledger.replay.engine import apply_statement
from cerna.ledger.replay.fingerprints import fingerprint
from cerna.ledger.replay.lineage import recalculate
from cerna.ledger.replay.pool import pool_of
from cerna.ledger.replay.projects import balance_of
from cerna.ledger.replay.records import Batch, Project, Step
from cerna.ledger.replay.registry import Block, book_of
from cerna.ledger.replay.state import State, encode_record, record_decoder
from cerna.ledger.replay.verifications import next_kind, to_acknowledge
from cerna.ledger.views.projects import project_view
from cerna.ledger.views.registry import registry_view
from tests.carbon.declared_rows import bis, epd
from tests.support import rows

FILE = "f" * 64
REGISTRY, VERIFIER, *FIRMS = (f"{number:016d}" for number in range(4))
PROJECTS = {f"{number:016d}": FIRMS[number % 2] for number in range(10, 13)}
ORIGINS = {"harvest": rows.harvest(""), "bis": bis(), "epd": epd()}
HANDLINGS = ("transport", "drying", "processing", "delivery", "regroup", "disposal", *["installation"] * 3, "crate_run")


def key_of(party):
    return f"{party:A<42}A="


class Stored:
    """Keeps records as bytes, as a database does."""

    def __init__(self):
        self.tables = defaultdict(dict)

    def save(self, records):
        for record in records:
            self.tables[type(record)][record.key] = encode_record(record)

    def find(self, record_type, key):
        return self.load(record_type, [key]).get(key)

    def load(self, record_type, keys):
        table = self.tables[record_type]
        return {key: record_decoder(record_type).decode(table[key]) for key in keys if key in table}


class Oddities:
    def __init__(self, seed):
        self.random, self.size, self.year, self.seen = random.Random(seed), 0, 2025, Counter()
        self.state, self.kept, self.stored = State(), Stored(), Stored()
        opening = {"party": REGISTRY, "name": "R", "ledger_key": "k", "methodology": CURRENT_VERSION}
        assert self.send(REGISTRY, "opening", opening)
        for party in (VERIFIER, *FIRMS):
            roles = ["verifier"] if party == VERIFIER else sorted(set(ROLES) - {"registry", "verifier"})
            details = {"name": party, "roles": roles, "public_key": key_of(party), "custody_certificate": "PEFC/1"}
            assert self.send(REGISTRY, "party", {"party": party, **details})
        accredited = {"verifier": VERIFIER, "body": "ENAC", "number": "1", "valid_until": "2999-01-01"}
        assert self.send(REGISTRY, "accreditation", accredited)
        for code, promoter in PROJECTS.items():
            details = {"name": code, "installers": FIRMS, "municipality": "15078", "works": "new", "use": "hotel"}
            details |= {"declarations": ["additionality", "permanence", "no_double_counting", "dnsh"]}
            details |= {"monitoring_plan": FILE, "works_certificate": FILE, "certified_m3": "1000000"}
            assert self.send(promoter, "project", {"project": code, **details})

    @property
    def today(self):
        return f"{self.year}-09-22"

    def send(self, author, event_type, data, date=None):
        """To a state kept in memory, as an audit's is, and to one read afresh from storage, as an append's is."""
        statement = Statement(1, f"{self.size:032x}", "o", event_type, key_of(author), date or self.today, data)
        afresh, outcomes = State(self.stored), []
        for state in (afresh, self.state):
            try:
                outcomes.append(apply_statement(state, statement, self.size, f"{self.today}T12:00:00Z").chains)
            except RefusedError as error:
                outcomes.append(str(error))
        self.stored.save(afresh.take_changes())
        assert outcomes[0] == outcomes[1]
        accepted = isinstance(outcomes[0], dict)
        self.size += accepted
        self.seen[data.get("action", event_type)] += accepted
        return accepted

    def some(self, volume_m3):
        share = Decimal(self.random.choice(["1", "1", "0.5", "0.5", "0.3", "1.1", "0.000001"]))
        return f"{max(volume_m3 * share, Decimal('1e-15')):.15f}"

    def timber(self, batch):
        """A (type, data) pair for an origin, or for something done to that batch."""
        pick, new = self.random.choice, {"batch": f"{self.random.randrange(10**16):016d}"}
        new["lot"] = f"L{self.random.randrange(500)}"
        kind = pick(HANDLINGS) if batch else pick(list(ORIGINS))
        row = ORIGINS.get(kind) or ({"type": kind} if kind == "crate_run" else getattr(rows, kind)(""))
        data = {name: str(value) for name, value in row.items() if name not in ("type", "date", "lot", "from")}
        data["evidence"] = [FILE]
        if not batch:
            return row["type"], data | new | ({} if kind == "harvest" else {"supplier_lot": new["lot"]})
        volume_m3 = batch.left_m3 or Decimal(10)
        if kind in ("regroup", "crate_run") or self.random.random() < 0.3:
            drawn = {batch.key: self.some(volume_m3)}
            if self.random.random() < 0.3:
                other = pick(self.state.scan(Batch))
                drawn[other.key] = self.some(other.left_m3)
            data |= new | {"from": [{"batch": code, "volume_m3": each} for code, each in drawn.items()]}
            volume_m3 = sum(map(Decimal, drawn.values()))
        else:
            data["batch"] = batch.key
            if kind not in ("disposal", "installation"):
                data["input_m3"] = f"{volume_m3:f}"
        if "volume_m3" in data:
            data["volume_m3"] = self.some(volume_m3)
        extra = {
            "installation": {"project": pick(list(PROJECTS)), "lost_m3": "0", "service_life_years": pick([50, 50, 20])},
            "crate_run": {"crates": 5},
            **{leg: pick([{}, {"to": pick(FIRMS)}]) for leg in ("transport", "delivery")},
        }
        return kind, data | extra.get(kind, {})

    def work(self):
        stock = [batch for batch in self.state.scan(Batch) if batch.left_m3]
        batch = self.random.choice(stock) if stock and self.random.random() < 0.85 else None
        self.send(batch.holder if batch else self.random.choice(FIRMS), *self.timber(batch))

    def correct(self):
        if not (steps := [step for step in self.state.scan(Step) if not step.voided]):
            return
        pick, step = self.random.choice, self.random.choice(steps)
        data = {"entry": step.index, "statement": step.statement_id}
        if self.random.random() < 0.1:
            self.send(step.data.get("to", step.holder), "receipt", data | {"mass_t": "9"})
            return
        action = pick(["replace", "replace", "replace", "insert", "void"])
        event_type, stated = self.timber(pick([None, *[self.state.need(Batch, code) for code in step.batches] * 3]))
        if action == "replace" and self.random.random() < 0.6:
            changed = pick(sorted(step.data))
            other = {"volume_m3": self.some(step.output_m3 or Decimal(10)), "project": pick(list(PROJECTS))} | stated
            event_type, stated = step.type, step.data | {changed: other.get(changed, step.data[changed])}
        elif step.creates and "lot" in stated and action == "replace":
            stated["batch"] = pick([step.batch, stated["batch"]])
        event = {} if action == "void" else {"event": {"type": event_type, "date": step.date, "data": stated}}
        self.send(pick([step.holder] * 5 + FIRMS), "correction", data | {"action": action, "reason": "Odd"} | event)

    def deal(self):
        pick, project = self.random.choice, self.state.need(Project, self.random.choice(list(PROJECTS)))
        data, kind, balance = {"project": project.key}, next_kind(self.state, project), balance_of(self.state, project)
        seen = {"log_size": self.size, "net_t": str(balance.net_t), "credits": balance.credits, "confirmed": ["all"]}
        if findings := fingerprint(to_acknowledge(self.state, project, kind)):
            seen["acknowledged"] = findings
        losses = [{"entry": pick(project.installations or [0]), "volume_m3": self.some(Decimal(10))}]
        credits = {"credits": self.random.randint(1, 12)}
        author, event_type, more = pick(
            [
                *[(VERIFIER, "verification", seen | {"kind": kind, "result": "conforming"})] * 4,
                *[(pick(FIRMS), "transfer", credits | {"to": pick(FIRMS)})] * 6,
                (pick(FIRMS), "retirement", credits | {"beneficiary": "Us"}),
                (pick(FIRMS), "repayment", credits),
                (REGISTRY, "reversal", {"losses": losses, "cause": "Fire", "intentional": pick([True, False])}),
                (REGISTRY, *(("withdrawal", {"reason": "Odd"}) if project.issued else ("lapse", {}))),
                (REGISTRY, "lapse", {}),
            ]
        )
        before = project.issued
        self.send(author, event_type, data | more)
        assert event_type == "verification" or self.state.need(Project, project.key).issued == before

    def check_timber(self):
        steps = sorted((step for step in self.state.scan(Step) if not step.voided), key=lambda step: step.position)
        books, afresh = Counter(), recalculate(steps, load_methodology())
        for step in steps:
            assert (step.timber, step.installed) == (afresh[step.index][0], afresh[step.index][1].installed)
            used_m3 = step.installed.volume_m3 if step.installed else 0
            assert not step.takes or (step.output_m3 or 0) + used_m3 <= sum(take.volume_m3 for take in step.takes)
            for take in step.takes:
                books[take.batch] -= take.volume_m3
                assert books[take.batch] >= 0
            books[step.batch] += step.output_m3 or 0
        for batch in self.state.scan(Batch):
            assert books[batch.key] == batch.left_m3 + batch.left_behind_m3
        for project in self.state.scan(Project):
            own = [step.index for step in steps if step.data.get("project") == project.key]
            assert sorted(project.installations) == sorted(own)

    def check_credits(self):
        projects, pool = self.state.scan(Project), pool_of(self.state)
        for project in projects:
            view, book = project_view(self.state, project), book_of(self.state, project.key)
            assert view["lapsed"] or 0 <= view["standing"] <= view["credits"]
            blocks = self.state.scan(Block, project.key)
            serials = [number for block in blocks for number in range(block.first, block.last + 1)]
            assert serials == list(range(1, project.issued + 1))
            assert book.held == sum(block.credits for block in blocks if block.status == "held")
            assert book.held + book.retired + book.cancelled == project.issued
        registry = registry_view(self.state, self.today)
        backing = sum(each.issued - each.made_good for each in projects) + pool.drawn_t + registry["debt"]
        assert registry["frozen"] <= registry["held"] <= backing - registry["retired"]

    def live(self, tries):
        for number in range(tries):
            self.year = 2025 + (number > tries * 0.7) * 3 + (number > tries * 0.9) * 40
            self.random.choice([self.work, self.correct, self.deal])()
            if number % 20 == 19:
                self.check_timber()
                self.check_credits()
        self.kept.save(self.state.take_changes())
        assert {kind: table for kind, table in self.stored.tables.items() if table} == self.kept.tables


@pytest.mark.parametrize("seed", range(3))
def test_odd_events_are_refused_or_keep_the_books(seed):
    oddities = Oddities(seed)
    oddities.live(800)
    assert all(oddities.seen[each] for each in ("replace", "insert", "void", "verification", "transfer", "reversal"))
