"""Revision 1 is what commit 4486bfd did. Its fixtures were made with that code, and must never be made again."""

import json
import tomllib
from functools import cache
from importlib import resources

import pytest

from cerna.ledger.events.catalogue import event_types
from cerna.ledger.events.model import fields_of
from tests.releases.constants import limits, schema_of
from tests.releases.freeze import audited
from tests.releases.observation import Replay, events_of, observe, read_histories
from tests.releases.surface import surface
from tests.support.paths import ROOT

FROZEN = ROOT / "tests" / "fixtures" / "revision-1"
CONSTANTS = json.loads((FROZEN / "constants.json").read_bytes())
PARTS = 4

FINDING_CODES = {
    *("out_of_range", "default_used", "stated_factor", "unused_value", "green_moisture", "allocation_below_yield"),
    *("air_drying", "uncertified_biofuel", "unlisted_species", "odd_certificate", "weight_differs", "below_floor"),
    *("bis_blank", "epd_blank", "stored_above_density", "density_differs", "covered_by_bis", "merge_loses", "reading"),
}


@cache
def histories():
    return [history for path in sorted(FROZEN.glob("*.jsonl.xz")) for history in read_histories(path)]


def as_frozen(now, then):
    """What is given now, less the keys that the release did not have."""
    if isinstance(now, dict) and isinstance(then, dict) and "refused" not in now:
        grows = not any(len(key) == 16 and key.isupper() for key in now)  # tables by code must be the same size
        return {key: as_frozen(value, then.get(key)) for key, value in now.items() if key in then or not grows}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return [as_frozen(*pair) for pair in zip(now, then, strict=True)]
    return now


def check_outcomes(history):
    for (event, outcome), then in zip(observe(history), history["outcomes"], strict=True):
        if outcome != then:
            assert as_frozen(outcome, then) == then, (history["name"], event)


@pytest.mark.parametrize("part", range(PARTS))
def test_every_event_is_accepted_or_refused_as_it_was_with_the_same_figures(part):
    for history in histories()[part::PARTS]:
        check_outcomes(history)


def test_every_log_audits_to_the_figures_that_the_release_reported(tmp_path):
    for number, history in enumerate(each for each in histories() if "entries" in each):
        report = audited(history, tmp_path / str(number))
        then = {name: history[name] for name in ("projects", "issuance")}
        assert report.ok, (history["name"], report.failure)
        assert as_frozen({"projects": report.projects, "issuance": report.issuance}, then) == then


def test_the_logs_cover_every_type_finding_and_way_of_settling():
    signed = [event for history in histories() if "entries" in history for event in events_of(history)]
    outcomes = [outcome for history in histories() for outcome in history["outcomes"]]
    assert {event["type"] for event in signed} == set(CONSTANTS["types"]) and len(CONSTANTS["types"]) == 36
    assert {each["data"]["action"] for each in signed if each["type"] == "correction"} == {"replace", "void", "insert"}
    assert {code for outcome in outcomes for code, *_ in outcome.get("findings", ())} == FINDING_CODES
    projects = [project for outcome in outcomes for project in outcome.get("projects", {}).values()]
    settled = [each["settlement"] for project in projects for each in project["verifications"] if each["settlement"]]
    assert all(any(each[way] for each in settled) for way in ("unsold", "pool", "debt"))
    assert any(project["lapsed"] for project in projects)


def test_the_first_factor_set_is_as_it_was():
    shipped = tomllib.loads((resources.files("cerna.ledger.carbon") / "factors/galicia-1.0.toml").read_text("utf-8"))
    then = tomllib.loads((FROZEN / "factors.toml").read_text("utf-8"))
    assert as_frozen(shipped, then) == then
    assert shipped["species"] == then["species"]


def test_the_limits_are_as_they_were():
    assert limits().items() >= CONSTANTS["limits"].items()


def test_every_command_option_route_and_key_remains():
    assert sorted(set((FROZEN / "surface.txt").read_text("utf-8").splitlines()) - set(surface())) == []


def _without_later_choices(now, then):
    """A choice that came later is refused by `rules_needed`, which the next test checks."""
    if "enum" in now and "enum" in then:
        return now | {"enum": [choice for choice in now["enum"] if choice in then["enum"]]}
    return now | {"items": _without_later_choices(now["items"], then["items"])} if "items" in then else now


def test_every_released_field_takes_what_it_took():
    for name, event in event_types().items():
        then, now = CONSTANTS["types"].get(name), schema_of(event)
        if then is None:
            assert event.SINCE or name == "upgrade", name
            continue
        assert now["authors"] == then["authors"] and set(now["required"]) <= set(then["required"]), name
        for field in fields_of(event).values():
            if frozen := then["fields"].get(field.name):
                assert _without_later_choices(now["fields"][field.name], frozen) == frozen, (name, field.name)
            else:
                assert field.since or (name, field.name) == ("opening", "revision"), (name, field.name)
        assert now["fields"].keys() >= then["fields"].keys(), name


def test_revision_1_refuses_every_later_choice_and_every_blank_that_it_refused():
    tried = set()
    for history in histories():
        replay = Replay(history["origin"])
        for event in events_of(history):
            then, now = CONSTANTS["types"][event["type"]], schema_of(event_types()[event["type"]])
            if event["index"] and event["type"] not in tried:
                tried.add(event["type"])
                data = event["data"]
                variants = [{name: data[name] for name in data if name != blank} for blank in then["required"]]
                for name, frozen in then["fields"].items():
                    later = set(now["fields"][name].get("enum", ())) - set(frozen.get("enum", ()))
                    variants += [data | {name: choice} for choice in later]
                for variant in variants:
                    assert "refused" in replay.attempt([event | {"data": variant}])[0], (event["type"], variant)
            replay.act(event)
    assert len(tried) == len(CONSTANTS["types"]) - 1
