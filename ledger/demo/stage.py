"""Lets the demo's companies act through the same path as `cerna import`."""

from collections.abc import Sequence
from pathlib import Path

from cerna.ledger.drafting.attachments import FileReader
from cerna.ledger.drafting.planner import Planner
from cerna.ledger.drafting.rows import Options, Row
from cerna.ledger.drafting.signing import sign_plan
from cerna.ledger.formats.preparation import prepare_rows
from cerna.ledger.home import Home
from cerna.ledger.log.attachment import Attachment
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.replay.records import Key
from cerna.ledger.reports.documents.document import Edition
from cerna.ledger.reports.documents.public_report import public_report
from cerna.ledger.store.ledger import Ledger
from cerna.ledger.views.checklist import checklist_view
from cerna.ledger.views.search import find_party, find_project

REGISTRY = "Rexistro de Proba"


def _made_up_file(name: str) -> Attachment:
    if name.endswith(".geojson"):
        return Attachment(name, Path(__file__).with_name(name).read_bytes())
    return Attachment(name, f"{name}: a fictional document, made for Cerna's demo.\n".encode())


class Stage:
    def __init__(self, home: Home, ledger: Ledger) -> None:
        self.home, self.ledger = home, ledger

    def add_party(self, name: str, roles: str, **details: str) -> None:
        self.log(
            REGISTRY, "party", "2025-01-15", name=name, roles=roles, public_key=self.home.new_key().public, **details
        )

    def log(self, author: str, event_type: str, date: str, /, **cells: str) -> int:
        """Logs one event and returns its index."""
        dated = {"date": date} if date else {}
        return self.submit(author, [Row(None, {"type": event_type, **dated, **cells})])[-1]

    def pass_verification(self, verifier: str, project: str, date: str, **cells: str) -> int:
        """The verifier confirms the whole checklist and acknowledges the open findings."""
        with self.ledger.read() as snapshot:
            found = find_project(snapshot.state, project, None)
            seen = checklist_view(snapshot.state, found, snapshot.size)["fingerprint"]
        answers = {"result": "conforming", "confirmed": "all"} | ({"acknowledged": seen} if seen else {})
        return self.log(verifier, "verification", date, project=project, **answers, **cells)

    def publish_report(self, promoter: str, project: str, date: str) -> int:
        with self.ledger.read() as snapshot:
            edition = Edition(snapshot, self.home.base_url, "gl", date)
            report = Attachment("ipp.pdf", public_report(edition, find_project(snapshot.state, project, None)).render())
        row = Row(None, {"type": "public_report", "date": date, "project": project, "published": report.name})
        return self.submit(promoter, [row], lambda _name: report)[-1]

    def submit(self, author: str, rows: Sequence[Row], read_file: FileReader = _made_up_file) -> list[int]:
        rows, files, _ = prepare_rows(rows, read_file)
        with self.ledger.read() as snapshot:
            state = snapshot.state
            keys: dict[str, SigningKey] = {
                known.party: key for key in self.home.all_keys() if (known := state.get(Key, key.public))
            }
            plan = Planner(snapshot, find_party(state, author), self.ledger.now(), Options(True)).plan(rows)
            signed = list(sign_plan(plan, snapshot.settings.origin, keys.__getitem__))
        return [receipt.index for receipt in self.ledger.append(signed, files)]
