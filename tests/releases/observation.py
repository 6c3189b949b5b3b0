"""What a replay makes of a history: codes and figures, never words, so that a later release can be held to it."""

import json
import lzma
from collections import defaultdict

from cerna.ledger.log.statement import FORMAT_VERSION, Statement
from cerna.ledger.problems import RefusedError
from cerna.ledger.replay.engine import apply_statement
from cerna.ledger.replay.fingerprints import fingerprint
from cerna.ledger.replay.records import Batch, Party, Project, Step, index_key
from cerna.ledger.replay.state import State
from cerna.ledger.views.batches import batch_view
from cerna.ledger.views.due import duties
from cerna.ledger.views.projects import project_view
from cerna.ledger.views.registry import account_view, registry_view

_OF_BATCH = ("holder", "left_m3", "left_behind_m3", "voided", "per_m3", "parts", "level", "products", "species")
_OF_PROJECT = (
    *("stored_t", "emissions_t", "net_t", "pool_t", "credits", "issued", "made_good", "owed", "level", "status"),
    *("verified_at", "registered_on", "monitoring_ends_on", "lapsed", "ecosoc", "estimated_credits", "methodology"),
)
_OF_VERIFICATION = ("entry", "kind", "result", "issued", "settlement", "ecosoc", "findings_acknowledged")
_OF_INSTALLATION = ("entry", "counts", "level", "per_m3", "reversed_m3")


def read_histories(path):
    with lzma.open(path, "rt", encoding="utf-8") as file:
        return [json.loads(line) for line in file]


def _picked(view, names):
    return {name: view[name] for name in names}


def _codes(problems):
    return sorted(problem["code"] for problem in problems)


def _numbers(view):
    """The whole numbers and flags of a view, which is what the registry counts in."""
    return {name: value for name, value in view.items() if isinstance(value, int)}


def project_outcome(state, project):
    view = project_view(state, project)
    return _picked(view, _OF_PROJECT) | {
        "blockers": _codes(view["blockers"]),
        "ex_ante_blockers": _codes(view["ex_ante_blockers"]),
        "criteria_met": [each["code"] for each in view["co_benefits"]["criteria"] if each["met"]],
        "installations": [
            _picked(each, _OF_INSTALLATION) | {"reasons": _codes(each["reasons"])} for each in view["installations"]
        ],
        "verifications": [_picked(each, _OF_VERIFICATION) for each in view["verifications"]],
        "serials": _numbers(view["serials"]),
    }


def _credits_outcome(state, today):
    registry = registry_view(state, today)
    return _numbers(registry) | {
        "pool": registry["pool"],
        "due": [[each["id"], each["due_on"], each["overdue"]] for each in duties(state, None, today)],
        "accounts": {
            party.key: counts
            for party in state.scan(Party)
            if any((counts := _numbers(account_view(state, party, today))).values())
        },
    }


def _event_in(leaf):
    entry = json.loads(leaf)
    statement = {name: entry["statement"][name] for name in ("id", "type", "key", "date", "data")}
    return {"index": entry["index"], "recorded": entry["recorded"], **statement}


def events_of(history):
    """A history is a signed log or, if it was only a sheet, unsigned events."""
    return [_event_in(leaf) for leaf in history["entries"]] if "entries" in history else history["events"]


class Replay:
    """A ledger in memory, with room to try other events between its entries."""

    def __init__(self, origin):
        self.state, self.origin = State(), origin

    def act(self, event):
        signed = (event["id"], self.origin, event["type"], event["key"], event["date"], event["data"])
        return apply_statement(self.state, Statement(FORMAT_VERSION, *signed), event["index"], event["recorded"])

    def apply(self, event):
        """The event's outcome: why it was refused, or all that followed from it."""
        state = self.state
        try:
            act = self.act(event)
        except RefusedError as error:
            return {"refused": sorted([each.code, each.field or "", each.retry] for each in error.problems)}
        findings = sorted([each.code, each.field, each.serious] for each in act.findings)
        outcome = {"findings": findings, "chains": dict(act.chains)}
        if step := state.get(Step, index_key(event["data"].get("entry", act.index))):
            outcome["fingerprint"] = fingerprint([(step, finding) for finding in step.findings])
        if step and (batch := state.get(Batch, step.batch)):
            view = batch_view(state, batch, lambda _indices: {})
            outcome["batch"] = _picked(view, _OF_BATCH) | {"gaps": _codes(view["gaps"])}
        named = sorted({*act.chains, event["data"].get("project", "")})
        if projects := {code: project_outcome(state, found) for code in named if (found := state.get(Project, code))}:
            outcome["projects"] = projects
            outcome["credits"] = _credits_outcome(state, event["recorded"][:10])
        return outcome

    def attempt(self, events):
        """The outcomes of these events, which then leave no trace."""
        self.state.begin()
        try:
            return [self.apply(event) for event in events]
        finally:
            self.state.end(undo=True)


def observe(history):
    """Yields (event, outcome) for every entry and every trial, in a fixed order."""
    replay, events, trials = Replay(history["origin"]), events_of(history), defaultdict(list)
    for trial in history["trials"]:
        trials[trial[0]["index"]].append(trial)
    for index, event in enumerate([*events, None]):
        for trial in trials[index]:
            yield from zip(trial, replay.attempt(trial), strict=True)
        if event:
            yield event, replay.apply(event)
