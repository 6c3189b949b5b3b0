"""A ledger whose clock a test moves, with shorthand for the credit events."""

import datetime

from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.views.access import Reader
from cerna.ledger.views.due import duties
from cerna.ledger.views.registry import account_view, registry_view, serial_view
from cerna.ledger.views.search import find_party
from tests.carbon.declared_rows import bis
from tests.support.rows import installation
from tests.support.world import World


def bought(lot, volume_m3, project="ESCOLA", **cells):
    """Rows that install level B timber which stores 1 t a m³ and emits 0.3 t, as in §4.6's example."""
    figures = {"stored_kg_m3": 1000, "emissions_kg_m3": 300, "density_kg_m3": 620, "species": "Eucalyptus globulus"}
    site = {"lost_m3": 0, "fuel_l": 0, "electricity_kwh": 0, "waste_kg": 0, "evidence": "site-log.txt"}
    return [
        bis(lot, volume_m3=volume_m3, **figures),
        installation(lot, volume_m3=volume_m3, project=project, **site, **cells),
    ]


class Market(World):
    def __init__(self, home, **options):
        self.today = "2025-09-22"
        super().__init__(home, lambda: datetime.datetime.fromisoformat(f"{self.today}T12:00:00+00:00"), **options)

    def do(self, author, event_type, project="ESCOLA", **cells):
        row = {"type": event_type, "date": self.today, "project": project, "note": f"At {self.size} entries"}
        return self.add([row | cells], author)[0]

    def verify(self, project="ESCOLA", verifier="verifier", **cells):
        return super().verify(project, verifier, **{"date": self.today} | cells)

    def build(self, volume_m3=1000, project="ESCOLA", promoter="all"):
        """An eligible project, not yet verified. Returns its installation's entry."""
        entry = self.add(bought(project, volume_m3, project), promoter)[-1]
        self.make_eligible(project, promoter, certified_m3=100_000)
        return entry

    def credited(self, volume_m3=1000, project="ESCOLA", promoter="all"):
        entry = self.build(volume_m3, project, promoter)
        self.verify(project)
        return entry

    def sell(self, credits, project="ESCOLA", seller="all", to="buyer", **cells):
        return self.do(seller, "transfer", project, credits=credits, to=to, **cells)

    def reverse(self, entry, volume_m3, project="ESCOLA", intentional="no", author=REGISTRY, **cells):
        return self.do(
            author, "reversal", project, losses=f"{entry}:{volume_m3}", cause="Fire", intentional=intentional, **cells
        )

    def settle(self, project="ESCOLA", **cells):
        """Returns what unsold credits, the pool and debt each made good."""
        self.verify(project, kind="extraordinary", **cells)
        return tuple(self.project(project)["verifications"][-1]["settlement"].values())

    def registry(self):
        with self.ledger.read() as snapshot:
            return registry_view(snapshot.state, self.today)

    def totals(self):
        registry = self.registry()
        return tuple(registry[name] for name in ("issued", "held", "retired", "cancelled"))

    def account(self, party="all"):
        with self.ledger.read() as snapshot:
            return account_view(snapshot.state, find_party(snapshot.state, party), self.today)

    def serial(self, number, project="ESCOLA", audience=None):
        code = self.project(project)["code"]
        with self.ledger.read() as snapshot:
            return serial_view(snapshot.state, f"{code}-{number}", audience)

    def due(self, party=None):
        with self.ledger.read() as snapshot:
            found = duties(
                snapshot.state,
                party and Reader.of(snapshot.state, find_party(snapshot.state, party), self.today),
                self.today,
            )
        return {each["duty"]: (each["due_on"], each["overdue"]) for each in found}
