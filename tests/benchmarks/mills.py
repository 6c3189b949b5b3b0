"""The benchmark's events: every other one is from a supply chain, and the rest are sawmills' own work."""

import json
import re
import tempfile
from contextlib import closing
from functools import cache
from pathlib import Path

from cerna.ledger.demo.stage import REGISTRY, Stage
from cerna.ledger.events.codes import ALPHABET
from cerna.ledger.home import Home
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.views.search import find_party
from tests.benchmarks.chains import COMPANIES, Chains
from tests.benchmarks.mill_year import CUSTOMER, MILL, ROLES, mill_rows

_CODE = re.compile(f'(?<=")[{ALPHABET}]{{16}}(?=")')


@cache
def _drafted_year():
    """The statements that a mill's year of rows makes, as JSON, and its customer's code."""
    with tempfile.TemporaryDirectory() as folder, closing((home := Home(Path(folder))).create(REGISTRY)) as ledger:
        stage = Stage(home, ledger)
        for name, roles in ROLES.items():
            stage.add_party(name, roles)
        first = stage.submit(MILL, mill_rows())[0]
        with ledger.read() as snapshot:
            statements = [json.loads(leaf)["statement"] for leaf in snapshot.leaves(first)]
            customer = find_party(snapshot.state, CUSTOMER).key
    return json.dumps([(each["type"], each["date"], each["data"]) for each in statements]), customer


class WithMills(Chains):
    def __init__(self, origin, registry_key):
        super().__init__(origin, registry_key)
        self._mill = iter(())

    def mill(self):
        """A new mill's registration, and then its year, with codes, lots and papers of its own."""
        text, customer = _drafted_year()
        party, key, number = self.code(), SigningKey(self.random.randbytes(32)), self.index
        details = {"party": party, "name": f"Fictional sawmill {number}", "roles": ["forester", "mill"]}
        yield self.event(self.registry_key, "party", "2025-01-02", public_key=key.public, **details)
        codes = {code: self.code() for code in dict.fromkeys(_CODE.findall(text))}
        codes[customer] = self.parties["installer", number % COMPANIES][0]
        for event_type, date, data in json.loads(_CODE.sub(lambda found: codes[found[0]], text)):
            if "lot" in data:
                data["lot"] = f"{number}-{data['lot']}"
            if "due_diligence" in data:
                data["due_diligence"] = f"25ESM{number:07d}{data['due_diligence'][-3:]}"
            yield self.event(key, event_type, date, **data)

    def events(self, count):
        for _ in range(count):
            if self.index % 2:
                yield from super().events(1)
                continue
            while not (event := next(self._mill, None)):
                self._mill = self.mill()
            yield event
