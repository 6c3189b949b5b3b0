"""What a replay makes of a history: codes and figures, never words, so that a later release can be held to it.

A release may add keys here. Each fixture is compared only on the keys that it has.
"""

import json
import lzma
import re
from collections import defaultdict

from cerna.ledger.events.codes import CODE_PATTERN
from cerna.ledger.log.statement import FORMAT_VERSION, Statement
from cerna.ledger.problems import RefusedError
from cerna.ledger.replay.engine import apply_statement
from cerna.ledger.replay.fingerprints import fingerprint
from cerna.ledger.replay.records import Batch, Party, Project, Step, index_key
from cerna.ledger.replay.state import State
from cerna.ledger.replay.verifications import findings_behind, next_kind
from cerna.ledger.views.batches import batch_view
from cerna.ledger.views.due import duties
from cerna.ledger.views.projects import project_view
from cerna.ledger.views.registry import account_view, registry_view

_CODE = re.compile(CODE_PATTERN)
_SETTLING_TYPES = ("energy_bill", "felling_end", "receipt")  # these change lots that they do not name
_OF_BATCH = (
    *("holder", "left_m3", "left_behind_m3", "voided", "per_m3", "parts", "level", "products", "species"),
    *("volume_m3", "provisional", "methodology"),
)
_OF_PROJECT = (
    *("stored_t", "emissions_t", "net_t", "pool_t", "credits", "issued", "made_good", "owed", "level", "status"),
    *("verified_at", "registered_on", "monitoring_ends_on", "lapsed", "ecosoc", "estimated_credits", "methodology"),
    *("paid", "outstanding", "released", "standing", "certified_credits", "offered_to", "cancelled_for", "issues"),
    *("promoter", "successions", "not_on_record"),
)
_OF_VERIFICATION = (
    *("entry", "kind", "result", "issued", "settlement", "ecosoc", "findings_acknowledged"),
    *("settled_for", "sold_after_loss", "project_standing"),
)
_OF_INSTALLATION = ("entry", "counts", "level", "per_m3", "reversed_m3", "verified")
_OF_REVERSAL = ("entry", "owed", "settled", "voided", "in_doubt", "answers_for_it")
_OF_HOLDING = ("project_code", "frozen", "frozen_because", "ended_through", "project_standing", "serials")


def read_histories(path):
    with lzma.open(path, "rt", encoding="utf-8") as file:
        return [json.loads(line) for line in file]


def as_frozen(now, then):
    """What is given now, less the keys that the release did not have."""
    if now == then:
        return now
    if isinstance(now, dict) and isinstance(then, dict) and "refused" not in now:
        kept = (key for key in now if key in then or _CODE.fullmatch(key))  # tables by code must be the same size
        return {key: as_frozen(now[key], then.get(key)) for key in kept}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return [as_frozen(*pair) for pair in zip(now, then, strict=True)]
    return now


def _picked(view, names):
    return {name: view[name] for name in names}


def _codes(problems):
    return sorted(problem["code"] for problem in problems)


def _numbers(view):
    """The whole numbers and flags of a view, which is what the registry counts in."""
    return {name: value for name, value in view.items() if isinstance(value, int)}


def _doubt_outcome(view):
    return _picked(view, ("name", "code", "fields")) | {
        "others": [each["entry"] for each in view["others"]],
        "decision": view["ruling"] and view["ruling"]["decision"],
    }


def batch_outcome(state, batch):
    view = batch_view(state, batch, lambda _indices: {})
    return _picked(view, _OF_BATCH) | {"gaps": _codes(view["gaps"])}


def _stock_outcome(state, batch):
    return _picked(batch_outcome(state, batch), ("holder", "left_m3", "volume_m3", "per_m3", "provisional"))


def project_outcome(state, project):
    view, findings = project_view(state, project), findings_behind(state, project)
    return _picked(view, _OF_PROJECT) | {
        "findings": sorted({finding.code for _, finding in findings}),
        "fingerprint": fingerprint(findings),
        "next_kind": next_kind(state, project),
        "blockers": _codes(view["blockers"]),
        "ex_ante_blockers": _codes(view["ex_ante_blockers"]),
        "criteria_met": [each["code"] for each in view["co_benefits"]["criteria"] if each["met"]],
        "installations": [
            _picked(each, _OF_INSTALLATION) | {"reasons": _codes(each["reasons"])} for each in view["installations"]
        ],
        "verifications": [_picked(each, _OF_VERIFICATION) for each in view["verifications"]],
        "serials": _numbers(view["serials"]),
        "doubts": [_doubt_outcome(each) for each in view["doubts"]],
        "reversals": [_picked(each, _OF_REVERSAL) for each in view["reversals"]],
    }


def _credits_outcome(state, today):
    registry = registry_view(state, today)
    accounts = [account_view(state, party, today) for party in state.scan(Party)]
    return _numbers(registry) | {
        "pool": registry["pool"],
        "due": [[each["id"], each["due_on"], each["overdue"]] for each in duties(state, None, today)],
        "accounts": {each["code"]: _numbers(each) for each in accounts if any(_numbers(each).values())},
        "holdings": [[each["code"], _picked(held, _OF_HOLDING)] for each in accounts for held in each["holdings"]],
    }


def _fingerprint_of(step):
    return fingerprint([(step, finding) for finding in step.findings])


def _finding_codes(step):
    return sorted({finding.code for finding in step.findings})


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
            outcome["fingerprint"] = _fingerprint_of(step)
        if step and (batch := state.get(Batch, step.batch)):
            outcome["batch"] = batch_outcome(state, batch)
        others = [state.get(Batch, code) for code in act.chains if not step or code != step.batch]
        outcome["other_batches"] = {each.key: _stock_outcome(state, each) for each in others if each}
        if event["type"] in _SETTLING_TYPES:
            outcome["all_batches"] = {each.key: _stock_outcome(state, each) for each in state.scan(Batch)}
        named = [state.get(Project, code) for code in sorted({*act.chains, event["data"].get("project", "")})]
        # An event that names no lot and no project, such as an upgrade, can bear on any project.
        if projects := list(filter(None, named)) or ([] if act.chains else state.scan(Project)):
            outcome["projects"] = {project.key: project_outcome(state, project) for project in projects}
            outcome["credits"] = _credits_outcome(state, event["recorded"][:10])
        return outcome

    def overview(self):
        """Every lot, step and project, since an event can change some that it does not name."""
        state = self.state
        return {
            "batches": {batch.key: batch_outcome(state, batch) for batch in state.scan(Batch)},
            "steps": [[_fingerprint_of(step), *_finding_codes(step)] for step in state.scan(Step)],
            "projects": {project.key: project_outcome(state, project) for project in state.scan(Project)},
        }

    def attempt(self, events):
        """The outcomes of these events, which then leave no trace."""
        self.state.begin()
        try:
            return [self.apply(event) for event in events]
        finally:
            self.state.end(undo=True)


def observe(history, replay):
    """Yields (event, outcome) for every entry and every trial, in a fixed order."""
    events, trials = events_of(history), defaultdict(list)
    for trial in history["trials"]:
        trials[trial[0]["index"]].append(trial)
    for index, event in enumerate([*events, None]):
        for trial in trials[index]:
            yield from zip(trial, replay.attempt(trial), strict=True)
        if event:
            yield event, replay.apply(event)
