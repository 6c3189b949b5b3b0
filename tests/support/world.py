from contextlib import contextmanager

import pytest

from cerna.ledger.audit.export_files import write_export
from cerna.ledger.audit.verify import audit
from cerna.ledger.demo.stage import REGISTRY, Stage
from cerna.ledger.log.checkpoint import VerifierKey
from cerna.ledger.log.statement import sign_statement
from cerna.ledger.problems import RefusedError
from cerna.ledger.replay.records import Key
from cerna.ledger.replay.verifications import Accredited
from cerna.ledger.revisions import NEWEST_REVISION
from cerna.ledger.views.batches import batch_view
from cerna.ledger.views.checklist import checklist_view
from cerna.ledger.views.projects import project_view
from cerna.ledger.views.search import find_batch, find_party, find_project
from tests.support.rows import as_rows

PARTIES = {
    "all": "forester + haulier + mill + installer + promoter",
    **{role: role for role in ("forester", "haulier", "mill", "installer", "promoter", "verifier", "buyer")},
}


@contextmanager
def refused(*codes):
    """Expects exactly these problems."""
    with pytest.raises(RefusedError) as caught:
        yield caught
    assert [problem.code for problem in caught.value.problems] == list(codes), str(caught.value)


class World(Stage):
    def __init__(self, home, clock=None, revision=NEWEST_REVISION):
        super().__init__(home, home.create(REGISTRY, clock=clock, revision=revision))
        parties = [
            {"type": "party", "date": "2025-01-15", "name": name, "roles": roles, "public_key": home.new_key().public}
            | ({"custody_certificate": "PEFC/14-99-00010"} if "mill" in roles else {})
            for name, roles in PARTIES.items()
        ]
        self.add(parties, REGISTRY)
        with self.ledger.read() as snapshot:
            self.origin, self.verifier_key = snapshot.settings.origin, VerifierKey.parse(snapshot.settings.ledger_key)

    def add(self, rows, author="all"):
        """Returns the entries' indices."""
        return self.submit(author, as_rows(rows))

    def correct(self, entry, author="all", **cells):
        return self.add([{"type": "correction", "entry": entry, "reason": f"Mistake {self.size}", **cells}], author)[0]

    def code(self, party):
        with self.ledger.read() as snapshot:
            return find_party(snapshot.state, party).key

    def key(self, party):
        with self.ledger.read() as snapshot:
            return self.home.key(min(snapshot.state.scan(Key, self.code(party)), key=lambda key: key.added_at).key)

    def sign(self, party, event_type, date, data, statement_id=None):
        return sign_statement(self.key(party), self.origin, event_type, date, data, statement_id)

    @property
    def size(self):
        with self.ledger.read() as snapshot:
            return snapshot.size

    def batch(self, lot):
        with self.ledger.read() as snapshot:
            return batch_view(snapshot.state, find_batch(snapshot.state, lot, None), snapshot.leaves_at)

    def label_path(self, lot):
        """Where the lot's label points."""
        code = self.batch(lot)["code"]
        return f"/b/{code}?t={self.ledger.label_token(code)}"

    def project(self, name="ESCOLA"):
        with self.ledger.read() as snapshot:
            return project_view(snapshot.state, find_project(snapshot.state, name, None))

    def export(self, name="export"):
        target = self.home.path.parent / name
        with self.ledger.read() as snapshot:
            write_export(target, snapshot.checkpoint(), snapshot.leaves())
        return target

    def audit(self):
        return audit(self.export(), self.verifier_key)

    def make_eligible(self, project="ESCOLA", promoter="all", **changes):
        details = {
            "municipality": "15078",
            "works": "new",
            "use": "educational",
            "works_began": "2025-01-13",
            "declarations": "additionality + permanence + no_double_counting + dnsh",
            "monitoring_plan": "plan.txt",
            "works_certificate": "works.txt",
            "certified_m3": "1000",
        }
        self.add([{"type": "project", "date": "2025-07-01", "project": project, **details, **changes}], promoter)

    def accredit(self, verifier="verifier", **cells):
        stated = {"verifier": verifier, "body": "ENAC", "number": f"V-{self.size}", "valid_until": "2099-12-31"}
        return self.add([{"type": "accreditation", "date": "2024-01-01", **stated, **cells}], REGISTRY)[0]

    def checklist(self, project="ESCOLA", kind=None):
        with self.ledger.read() as snapshot:
            return checklist_view(snapshot.state, find_project(snapshot.state, project, None), snapshot.size, kind)

    def verify(self, project="ESCOLA", verifier="verifier", **cells):
        """Accredits the verifier if it never was, confirms the whole checklist and acknowledges every finding."""
        with self.ledger.read() as snapshot:
            accredited = snapshot.state.get(Accredited, self.code(verifier))
        if not accredited:
            self.accredit(verifier)
        row = {"type": "verification", "date": "2025-09-22", "project": project, "result": "conforming"}
        row |= {"confirmed": "all", "acknowledged": self.checklist(project, cells.get("kind"))["fingerprint"]}
        if cells.get("result") == "non_conforming":
            row["non_conformities"] = "major:The delivery notes do not match"
        return self.add([row | cells | {"note": f"At {self.size} entries"}], verifier)[0]
