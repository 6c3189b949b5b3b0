"""Freezes recorded histories with what this code makes of them: python -m tests.releases.freeze DIR OUT.jsonl.xz

Run it once, on the commit that is released. Only inputs are taken from the recording, since tests patch things.
"""

import json
import lzma
import sys
import tempfile
from collections import Counter
from operator import itemgetter
from pathlib import Path

from cerna.ledger.audit.export_files import write_export
from cerna.ledger.audit.verify import audit
from cerna.ledger.carbon.methodology import CURRENT_VERSION
from cerna.ledger.events.model import ROLES
from cerna.ledger.log.checkpoint import VerifierKey
from cerna.ledger.replay.records import Key
from tests.releases.edges import edges_of, shape_of
from tests.releases.observation import Replay, events_of, observe

MAX_EDGES_OF_A_KIND = 10
_SHEET_AUTHOR, _SHEET_KEY, _SHEET_ORIGIN = "1" * 16, "A" * 43 + "=", "example.org/sheet"


def audited(history, folder):
    write_export(folder, history["checkpoint"], [entry.encode() for entry in history["entries"]])
    return audit(folder, VerifierKey.parse(history["key"]))


def _with_key(event, key):
    return {name: value for name, value in event.items() if name != "party"} | {"key": key}


def _sheet_history(name, sheet):
    """A sheet that was only calculated becomes the work of one party with every role, in a ledger of its own."""
    opening = {"party": _SHEET_AUTHOR, "name": "Sheet", "ledger_key": "none", "methodology": CURRENT_VERSION}
    setting_up = {"opening": opening, "party": {"party": _SHEET_AUTHOR, "roles": list(ROLES)}}
    first = [sheet[0] | {"type": kind, "date": "2025-01-01", "data": data} for kind, data in setting_up.items()]
    replay, events, refused = Replay(_SHEET_ORIGIN), [], []
    for recorded in first + sheet:
        event = _with_key(recorded, _SHEET_KEY) | {"index": len(events)}
        refused.append([event]) if "refused" in replay.apply(event) else events.append(event)
    return {"name": name, "origin": _SHEET_ORIGIN, "events": events, "trials": refused}


def _histories(recordings):
    for recording in sorted((json.loads(path.read_bytes()) for path in recordings.iterdir()), key=itemgetter("name")):
        if "events" in recording:
            yield recording
            continue
        if "entries" not in recording:
            yield from (_sheet_history(recording["name"], sheet) for sheet in recording["trials"])
            continue
        with tempfile.TemporaryDirectory() as folder:
            report = audited(recording, Path(folder, "export"))
        if report.ok:
            yield recording | {"origin": report.origin, "projects": report.projects, "issuance": report.issuance}


def _signed(replay, event):
    if "party" not in event:
        return event
    keys = replay.state.scan(Key, event["party"])
    return _with_key(event, min((key.key for key in keys if not (key.revoked_at or key.invitation_until)), default=""))


def _new_edges(replay, event, seen):
    """Each sort of event is explored once, and only a few edges are kept of each kind."""
    shape, fields = shape_of(replay.attempt([event])[0]), event | event["data"]
    sort = (event["type"], *sorted(event["data"].keys() - {"note", "ref"}), shape)
    seen[sort] += 1
    for edge in edges_of(replay, event) if seen[sort] == 1 else ():
        varied = edge | edge["data"]
        changed = sorted(name for name in fields | varied if fields.get(name) != varied.get(name))
        new_shape = shape_of(replay.attempt([edge])[0])
        kind = (event["type"], *changed, frozenset(new_shape ^ shape))
        seen[kind] += 1
        if seen[kind] <= MAX_EDGES_OF_A_KIND:
            yield edge


def _trials(history, seen):
    """The recorded trials that end in a refusal, since the log holds the others, and the edges of its events."""
    replay, trials = Replay(history["origin"]), []
    for index, event in enumerate([*events_of(history), None]):
        for recorded in (each for each in history["trials"] if each[0]["index"] == index):
            trial = [_signed(replay, each) for each in recorded]
            if trial not in trials and any("refused" in outcome for outcome in replay.attempt(trial)):
                trials.append(trial)
        if event:
            trials += [[edge] for edge in _new_edges(replay, event, seen)] if index else []
            replay.apply(event)
    return trials


def main(recordings, target):
    seen = Counter()
    with lzma.open(target, "wt", encoding="utf-8", preset=9) as file:
        for history in _histories(Path(recordings)):
            history["trials"] = _trials(history, seen)
            history["outcomes"] = [outcome for _, outcome in observe(history)]
            file.write(json.dumps(history, ensure_ascii=False) + "\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
