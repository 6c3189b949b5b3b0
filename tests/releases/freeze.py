"""Freezes the newest revision of the rules: python -m tests.releases.freeze RECORDINGS tests/fixtures/revision-N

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
from cerna.ledger.revisions import NEWEST_REVISION, Rule
from tests.releases.constants import write_constants
from tests.releases.edges import edges_of, shape_of
from tests.releases.observation import Replay, events_of, observe
from tests.releases.rule_coverage import depends_on

EXPLORATIONS_OF_A_TRAIT = 2
THRESHOLDS_OF_A_KIND = 4
ALTERNATIVES_OF_A_KIND = 3
CASES_OF_A_TEST = 12
_DECISIVE_CHOICES = ("kind", "action", "result", "decision", "product", "document", "mode", "intentional")
_SHEET_AUTHOR, _SHEET_KEY, _SHEET_ORIGIN = "1" * 16, "A" * 43 + "=", "example.org/sheet"


def audited(history, folder):
    write_export(folder, history["checkpoint"], [entry.encode() for entry in history["entries"]])
    return audit(folder, VerifierKey.parse(history["key"]))


def _with_key(event, key):
    return {name: value for name, value in event.items() if name != "party"} | {"key": key}


def _sheet_history(name, sheet):
    """A sheet that was only calculated becomes the work of one party with every role, in a ledger of its own."""
    opening = {"party": _SHEET_AUTHOR, "name": "Sheet", "ledger_key": "none", "methodology": CURRENT_VERSION}
    opening["revision"] = NEWEST_REVISION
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
            sheets = (trial for trial in recording["trials"] if trial[0]["index"] == 0)
            yield from (_sheet_history(recording["name"], sheet) for sheet in sheets)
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


def _awaits_a_release(outcomes):
    """An upgrade to a revision that does not exist yet is refused today, and will not always be."""
    return any(code == "unknown_version" for outcome in outcomes for code, *_ in outcome.get("refused", ()))


def _choice(name, value):
    return value if name in _DECISIVE_CHOICES else None


def _brings_news(event, shape, seen):
    """Whether the event has a field, a choice or a result that few explored events of its type had."""
    stated = [(name, _choice(name, value)) for name, value in event["data"].items()]
    traits = [(event["type"], trait) for trait in (*stated, *shape)]
    is_news = any(seen[trait] < EXPLORATIONS_OF_A_TRAIT for trait in traits)
    seen.update(traits if is_news else ())
    return is_news


def _new_edges(replay, event, seen):
    """Only a few edges are kept of each kind: those that change the same fields, with the same effect."""
    shape, fields = shape_of(replay.attempt([event])[0]), event | event["data"]
    for variants in edges_of(replay, event) if _brings_news(event, shape, seen) else ():
        varied = variants[0] | variants[0]["data"]
        changed = sorted(name for name in fields | varied if fields.get(name) != varied.get(name))
        outcomes = [replay.attempt([variant])[0] for variant in variants]
        *_, one_side, other_side = shape, *map(shape_of, outcomes)
        is_threshold = len(variants) > 1
        kind = (event["type"], is_threshold, *changed, one_side ^ other_side)
        seen[kind] += 1
        if seen[kind] <= (THRESHOLDS_OF_A_KIND if is_threshold else ALTERNATIVES_OF_A_KIND):
            yield from () if _awaits_a_release(outcomes) else variants


def _trials(history, seen):
    """The recorded trials that end in a refusal, since the log holds the others, and the edges of its events."""
    replay, trials = Replay(history["origin"]), []
    for index, event in enumerate([*events_of(history), None]):
        for recorded in (each for each in history["trials"] if each[0]["index"] == index):
            trial = [_signed(replay, each) for each in recorded]
            outcomes = replay.attempt(trial) if all(each["key"] for each in trial) and trial not in trials else []
            if any("refused" in outcome for outcome in outcomes) and not _awaits_a_release(outcomes):
                trials.append(trial)
        if event:
            trials += [[edge] for edge in _new_edges(replay, event, seen)] if index else []
            replay.apply(event)
    return trials


def _observed(recordings):
    seen = Counter()
    # The shortest first, since exploring costs least in those.
    for history in sorted(_histories(recordings), key=lambda each: len(each.get("entries") or each["events"])):
        replay = Replay(history["origin"])
        history["trials"] = _trials(history, seen)
        history["outcomes"] = [outcome for _, outcome in observe(history, replay)]
        history["overview"] = replay.overview()
        yield history


def _history_of_each_rule(histories):
    """For each rule of this revision, the name of a short signed log that shows it."""
    logs = sorted((each for each in histories if "entries" in each), key=lambda each: len(each["outcomes"]))
    rules = [rule for rule in Rule if rule.revision == NEWEST_REVISION]
    return {rule.name: next((each["name"] for each in logs if depends_on(each, rule)), None) for rule in rules}


def _unsigned(history):
    signed_only = ("entries", "checkpoint", "key", "projects", "issuance")
    return {name: value for name, value in history.items() if name not in signed_only} | {"events": events_of(history)}


def _thinned(histories, rules):
    """Keeps the fixture small: a few cases of each test, and signatures only on logs that have something new."""
    cases, fields_signed = Counter(), set()
    for history in histories:
        test = history["name"].partition("[")[0]
        cases[test] += 1
        events = events_of(history)
        fields = {
            (event["type"], name, _choice(name, value)) for event in events for name, value in event["data"].items()
        }
        is_needed = history["name"] in rules.values() or any(event["type"] == "upgrade" for event in events)
        if "entries" in history and (is_needed or not fields <= fields_signed):
            fields_signed |= fields
            yield history
        elif history["trials"] or cases[test] <= CASES_OF_A_TEST:
            yield _unsigned(history)


def write_histories(histories, path):
    with lzma.open(path, "wt", encoding="utf-8") as file:
        file.writelines(json.dumps(each, ensure_ascii=False, separators=(",", ":")) + "\n" for each in histories)


def main(recordings, folder):
    folder.mkdir()  # a revision that is frozen is never made again
    histories = sorted(_observed(recordings), key=itemgetter("name"))
    rules = _history_of_each_rule(histories)
    write_histories(_thinned(histories, rules), folder / "histories.jsonl.xz")
    (folder / "rules.json").write_text(json.dumps(rules, indent=2) + "\n", "utf-8")
    write_constants(folder)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
