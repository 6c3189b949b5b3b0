"""Each folder tests/fixtures/revision-N holds what the release of that revision did. None is ever made again.

Revision 1 is what commit 4486bfd did.
"""

import json
import tomllib
from functools import cache

import pytest

from cerna.ledger.carbon.findings import MESSAGES
from cerna.ledger.events.catalogue import event_types
from cerna.ledger.events.model import fields_of
from cerna.ledger.replay.rulings import DOUBT_MESSAGES
from cerna.ledger.revisions import FIRST_REVISION, NEWEST_REVISION, Rule
from tests.releases.constants import limits, schema_of, shipped_factors
from tests.releases.freeze import audited
from tests.releases.observation import Replay, as_frozen, events_of, observe, read_histories
from tests.releases.rule_coverage import depends_on
from tests.releases.surface import surface
from tests.support.paths import ROOT

FOLDERS = {int(path.name.removeprefix("revision-")): path for path in (ROOT / "tests" / "fixtures").glob("revision-*")}
PARTS = 4

REVISION_1_FINDINGS = {
    *("out_of_range", "default_used", "stated_factor", "unused_value", "green_moisture", "allocation_below_yield"),
    *("air_drying", "uncertified_biofuel", "unlisted_species", "odd_certificate", "weight_differs", "below_floor"),
    *("bis_blank", "epd_blank", "stored_above_density", "density_differs", "covered_by_bis", "merge_loses", "reading"),
}

for_each_revision = pytest.mark.parametrize("revision", sorted(FOLDERS), ids="revision-{}".format)


@cache
def histories(revision):
    return [history for path in sorted(FOLDERS[revision].glob("*.jsonl.xz")) for history in read_histories(path)]


def signed_logs(revision):
    return [history for history in histories(revision) if "entries" in history]


def outcomes(revision):
    return [outcome for history in histories(revision) for outcome in history["outcomes"]]


def frozen_json(revision, name):
    return json.loads((FOLDERS[revision] / name).read_bytes())


def history_of_each_rule(revision):
    return {} if revision == FIRST_REVISION else frozen_json(revision, "rules.json")


def is_later(rule, revision):
    return rule is not None and not rule.holds_in(revision)


def test_only_the_newest_revision_may_be_unfrozen():
    assert set(range(FIRST_REVISION, NEWEST_REVISION)) <= set(FOLDERS)


@for_each_revision
@pytest.mark.parametrize("part", range(PARTS))
def test_every_event_is_accepted_or_refused_as_it_was_with_the_same_figures(revision, part):
    for history in histories(revision)[part::PARTS]:
        replay = Replay(history["origin"])
        for (event, outcome), then in zip(observe(history, replay), history["outcomes"], strict=True):
            assert as_frozen(outcome, then) == then, (history["name"], event)
        if then := history.get("overview"):
            assert as_frozen(replay.overview(), then) == then, history["name"]


@for_each_revision
def test_every_log_audits_to_the_figures_that_the_release_reported(revision, tmp_path):
    for number, history in enumerate(signed_logs(revision)):
        report = audited(history, tmp_path / str(number))
        then = {name: history[name] for name in ("projects", "issuance")}
        assert report.ok, (history["name"], report.failure)
        assert as_frozen({"projects": report.projects, "issuance": report.issuance}, then) == then


@for_each_revision
def test_a_frozen_revision_gains_and_loses_no_rule(revision):
    """A new rule needs a new revision: raise NEWEST_REVISION, and give the rule that number."""
    assert {rule.name for rule in Rule if rule.revision == revision} == set(history_of_each_rule(revision))


@pytest.mark.parametrize("rule", [rule for rule in Rule if rule.revision in FOLDERS], ids=lambda rule: rule.name)
def test_a_signed_log_would_turn_out_otherwise_without_each_rule(rule):
    name = history_of_each_rule(rule.revision).get(rule.name)
    assert any(depends_on(history, rule) for history in signed_logs(rule.revision) if history["name"] == name)


@for_each_revision
def test_the_logs_cover_every_type_and_way_of_settling(revision):
    signed = [event for history in signed_logs(revision) for event in events_of(history)]
    assert {event["type"] for event in signed} == set(frozen_json(revision, "constants.json")["types"])
    assert {each["data"]["action"] for each in signed if each["type"] == "correction"} == {"replace", "void", "insert"}
    projects = [project for outcome in outcomes(revision) for project in outcome.get("projects", {}).values()]
    settled = [each["settlement"] for project in projects for each in project["verifications"] if each["settlement"]]
    assert all(any(each[way] for each in settled) for way in ("unsold", "pool", "debt"))
    assert any(project["lapsed"] for project in projects)


@pytest.mark.parametrize("revision", sorted(FOLDERS.keys() - {FIRST_REVISION}))
def test_the_logs_cover_every_new_field_and_an_upgrade_with_credits_on_both_sides(revision):
    logs = [events_of(history) for history in signed_logs(revision)]
    fields = [field for event in event_types().values() for field in fields_of(event).values()]
    brought_in = {field.name for field in fields if field.since and field.since.revision == revision}
    assert brought_in - {name for log in logs for event in log for name in event["data"]} == set()
    milestones = [[each["type"] for each in log if each["type"] in ("verification", "upgrade")] for log in logs]
    assert any(each[0] == each[-1] == "verification" for each in milestones if "upgrade" in each)


def _finding_codes(revision):
    return {code for outcome in outcomes(revision) for code, *_ in outcome.get("findings", ())}


def test_revision_1_covers_its_findings():
    assert _finding_codes(FIRST_REVISION) == REVISION_1_FINDINGS


@pytest.mark.skipif(NEWEST_REVISION not in FOLDERS, reason="the newest revision has not been released")
def test_the_newest_revision_covers_every_finding_and_doubt():
    seen = [*outcomes(NEWEST_REVISION), *(history["overview"] for history in histories(NEWEST_REVISION))]
    projects = [project for each in seen for project in each.get("projects", {}).values()]
    assert {doubt["code"] for project in projects for doubt in project["doubts"]} == set(DOUBT_MESSAGES)
    later = {code for each in seen for _, *codes in each.get("steps", ()) for code in codes}
    later |= {code for project in projects for code in project["findings"]}
    assert _finding_codes(NEWEST_REVISION) | later == {*MESSAGES, "reading"}


@for_each_revision
def test_the_factor_set_is_as_it_was(revision):
    then = tomllib.loads((FOLDERS[revision] / "factors.toml").read_text("utf-8"))
    version = events_of(histories(revision)[0])[0]["data"]["methodology"]
    shipped = tomllib.loads(shipped_factors(version))
    assert as_frozen(shipped, then) == then
    assert shipped["species"] == then["species"]


@for_each_revision
def test_the_limits_are_as_they_were(revision):
    assert limits().items() >= frozen_json(revision, "constants.json")["limits"].items()


def test_every_command_option_route_and_key_remains():
    files = (ROOT / "tests" / "fixtures").glob("*/surface.txt")
    released = {line for file in files for line in file.read_text("utf-8").splitlines()}
    assert sorted(released - set(surface())) == []


def _without_later_choices(now, then):
    """A choice that came later is refused by `rules_needed`, which the last test checks."""
    if "enum" in now and "enum" in then:
        return now | {"enum": [choice for choice in now["enum"] if choice in then["enum"]]}
    return now | {"items": _without_later_choices(now["items"], then["items"])} if "items" in then else now


@for_each_revision
def test_every_released_field_takes_what_it_took_and_all_else_needs_a_later_rule(revision):
    types = frozen_json(revision, "constants.json")["types"]
    assert types.keys() <= event_types().keys()
    for name, event in event_types().items():
        then, now = types.get(name), schema_of(event)
        if then is None:
            assert is_later(event.SINCE, revision) or name == "upgrade", name
            continue
        assert now["authors"] == then["authors"] and set(now["required"]) <= set(then["required"]), name
        assert now["jobs"] == then.get("jobs", now["jobs"]), name
        let_in = sorted(role for role, rule in event.LATER_AUTHORS.items() if rule.holds_in(revision))
        assert let_in == then.get("later_authors", []), name
        for field in fields_of(event).values():
            if frozen := then["fields"].get(field.name):
                assert _without_later_choices(now["fields"][field.name], frozen) == frozen, (name, field.name)
            else:
                assert is_later(field.since, revision) or (name, field.name) == ("opening", "revision"), field.name
        assert now["fields"].keys() >= then["fields"].keys(), name


@for_each_revision
def test_a_revision_refuses_every_later_choice_and_every_blank_that_it_refused(revision):
    types, tried = frozen_json(revision, "constants.json")["types"], set()
    for history in histories(revision):
        events = events_of(history)
        if tried.issuperset(event["type"] for event in events[1:]):
            continue
        replay = Replay(history["origin"])
        for event in events:
            then, now = types[event["type"]], schema_of(event_types()[event["type"]])
            if event["index"] and event["type"] not in tried:
                tried.add(event["type"])
                data = event["data"]
                blanks = data.keys() & then["required"]  # one that is left pending is blank already
                variants = [{name: data[name] for name in data if name != blank} for blank in blanks]
                for name, frozen in then["fields"].items():
                    later = set(now["fields"][name].get("enum", ())) - set(frozen.get("enum", ()))
                    variants += [data | {name: choice} for choice in later]
                for variant in variants:
                    assert "refused" in replay.attempt([event | {"data": variant}])[0], (event["type"], variant)
            replay.act(event)
    assert len(tried) == len(types) - 1
