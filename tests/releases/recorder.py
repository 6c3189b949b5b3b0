"""A pytest plugin that saves every history that the tests write or try, as input for `freeze.py`.

`python -m tests.releases.recorder DIR` runs the tests of the replay with it, and then `gaps.py`.
"""

import json
import os
import subprocess
import sys
from hashlib import sha256
from pathlib import Path

import pytest

from cerna.ledger.drafting import planner
from cerna.ledger.store import append
from cerna.ledger.store.ledger import Ledger
from tests.support.paths import ROOT

MAX_ENTRIES = 400
_RECORDED = ("replay", "credits", "mill", "rules", "carbon", "books", "crates", "footprint/test_footprint.py")
_LEFT_OUT = "not (postgresql or test_properties or test_workbook or test_simulation)"


def _tried(index, recorded, statement_id, event_type, date, data, **signer):
    return {
        "index": index,
        "recorded": recorded,
        "id": statement_id,
        "type": event_type,
        "date": date,
        "data": data,
    } | signer


@pytest.fixture(autouse=True)
def recorded_history(request, monkeypatch):
    """A trial is a run of events that was tried on the log as it then stood, whatever became of it."""
    logs, trials = {}, {}
    try_draft, apply_statement, append_all = planner.Planner._try, append.apply_statement, Ledger.append

    def drafted(self, row, author, statement_id, event_type, date, data, unresolved=()):
        if not unresolved:
            index = self.log.size + len(self._plan.drafts)
            tried = _tried(index, self.now, statement_id, event_type, date, data, party=author.key)
            trials.setdefault(self, []).append(tried)
        return try_draft(self, row, author, statement_id, event_type, date, data, unresolved)

    def applied(state, each, index, recorded):
        tried = _tried(index, recorded, each.id, each.type, each.date, each.data, key=each.key)
        trials.setdefault(object(), []).append(tried)
        return apply_statement(state, each, index, recorded)

    def appended(self, *arguments, **options):
        receipts = append_all(self, *arguments, **options)
        with self.read() as snapshot:
            if 0 < snapshot.size <= MAX_ENTRIES:
                origin = snapshot.settings.origin  # a command opens the same ledger as another object
                entries = logs.get(origin, {}).get("entries", [])
                entries += [leaf.decode() for leaf in snapshot.leaves(len(entries))]
                logs[origin] = {
                    "key": snapshot.settings.ledger_key,
                    "checkpoint": snapshot.checkpoint(),
                    "entries": entries,
                }
        return receipts

    monkeypatch.setattr(planner.Planner, "_try", drafted)
    monkeypatch.setattr(append, "apply_statement", applied)
    monkeypatch.setattr(Ledger, "append", appended)
    yield
    if trials and len(logs) <= 1:
        history = {"name": request.node.nodeid, **next(iter(logs.values()), {})}
        history["trials"] = [trial for trial in trials.values() if len(trial) <= MAX_ENTRIES]
        name = sha256(request.node.nodeid.encode()).hexdigest()[:16]
        Path(os.environ["CERNA_RECORD_TO"], f"{name}.json").write_text(json.dumps(history, default=str))


def record(folder):
    folder.mkdir(exist_ok=True)
    command = [sys.executable, "-m", "pytest", "-q", "-p", "tests.releases.recorder"]
    tests = [*(f"tests/{each}" for each in _RECORDED), "-k", _LEFT_OUT]
    gaps = ["tests/releases/gaps.py", "-o", "python_functions=record_*"]
    for chosen in (tests, gaps):
        subprocess.run([*command, *chosen], cwd=ROOT, env=os.environ | {"CERNA_RECORD_TO": str(folder)}, check=True)


if __name__ == "__main__":
    record(Path(sys.argv[1]).absolute())
