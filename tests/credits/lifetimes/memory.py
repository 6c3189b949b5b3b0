"""A ledger in memory: rows go through the real drafting and replay, with no database and no signatures."""

from cerna.ledger.carbon.methodology import CURRENT_VERSION
from cerna.ledger.demo.stage import REGISTRY
from cerna.ledger.drafting.planner import Planner
from cerna.ledger.drafting.rows import Options, Row
from cerna.ledger.events.catalogue import file_fields
from cerna.ledger.events.codes import new_code
from cerna.ledger.replay.names import add_name
from cerna.ledger.replay.records import SETTINGS_KEY, Party, Settings
from cerna.ledger.replay.registry import Movement
from cerna.ledger.replay.state import State
from cerna.ledger.views.search import find_party, find_project

ANY_FILE = "a" * 64


class MemoryLedger:
    def __init__(self, revision):
        self.state, self.size, self.today = State(), 1, "2025-01-15"
        self.accepted = []  # (day recorded, author, cells), enough to write the same history to a real ledger
        registry = Party(new_code(), REGISTRY, ("registry",), {})
        self.state.put(Settings(SETTINGS_KEY, "", "", (CURRENT_VERSION,), revision))
        self.state.put(registry)
        add_name(self.state, "party", REGISTRY, registry.key)
        self.state.accept()

    def find_statements(self, _statement_ids):
        return {}

    def leaves_at(self, _indices):
        return {}

    def log(self, author, event_type, /, **cells):
        """Returns the entry's index, or raises the refusal."""
        dated = {} if event_type == "correction" else {"date": self.today}
        cells = {"type": event_type} | dated | {name: str(value) for name, value in cells.items() if value is not None}
        hashed = cells | dict.fromkeys(file_fields(event_type).intersection(cells), ANY_FILE)
        planner = Planner(
            self, find_party(self.state, author), f"{self.today}T12:00:00Z", Options(known_by_content=False)
        )
        self.size += len(planner.plan([Row(None, hashed)]).drafts)
        self.accepted.append((self.today, author, cells))
        return self.size - 1

    def project(self, name):
        return find_project(self.state, name, None)

    def credits_given_up(self):
        """Those that settlements and repayments have cancelled, counted by their serial numbers."""
        movements = [each for each in self.state.scan(Movement) if each.type in ("settlement", "repayment")]
        return sum(span.last - span.first + 1 for movement in movements for span in movement.spans)

    def rehearse(self, action):
        """Runs `action`, and then undoes all that it logged."""
        size, count = self.size, len(self.accepted)
        self.state.begin()
        try:
            return action()
        finally:
            self.state.end(undo=True)
            self.size = size
            del self.accepted[count:]
