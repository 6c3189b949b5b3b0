import contextlib
from decimal import Decimal
from random import Random

import pytest
from sqlalchemy import text

from cerna.ledger.problems import RefusedError
from cerna.ledger.replay.records import Batch, Project, Step
from tests.support.histories import random_history
from tests.support.rows import calc, chain, delivery, drying, harvest, installation, regroup, transport


@pytest.mark.parametrize("seed", range(10))
def test_volume_is_conserved(world, seed):
    history, felled_m3, gone_m3 = random_history(Random(seed), 80)
    world.add(history)
    with world.ledger.read() as snapshot:
        assert sum(batch.left_m3 for batch in snapshot.state.scan(Batch)) == felled_m3 - gone_m3


def totals(rows):
    return calc(rows)[0]["projects"]


@pytest.mark.parametrize("seed", range(25))
def test_splitting_and_merging_change_no_total(seed):
    random, rows, lot, pieces = Random(seed), [], "P", 0
    for row, volume_m3 in zip(chain(), (100, 100, 50, 50, 0), strict=True):
        rows.append(row | {"lot": lot})
        for _ in range(random.randint(0, 2) if volume_m3 else 0):
            names = [f"S{(pieces := pieces + 1)}" for _ in range(random.randint(2, 6))]
            for name in names[:-1]:
                rows.append(regroup(name, f"{lot}:{Decimal(random.randint(1, 9000)) / 1000}", date=row["date"]))
            rows.append(regroup(names[-1], lot, date=row["date"]))
            lot = f"M{pieces}"
            rows.append(regroup(lot, " + ".join(random.sample(names, len(names))), date=row["date"]))
    assert totals(rows) == totals(chain())


@pytest.mark.parametrize("seed", range(25))
def test_unlike_batches_earn_the_same_merged_or_apart(seed):
    random, rows, volumes = Random(seed), [], {}
    for lot, species in (("A", "Pinus radiata"), ("B", "Castanea sativa"), ("C", "Pinus taeda")):
        volumes[lot] = random.randint(20, 70)
        rows += [
            harvest(lot, species=species, fuel_l=random.randint(600, 1500)),
            transport(lot, distance_km=random.randint(5, 150)),
            drying(lot, volume_m3=volumes[lot], allocation=f"0.{random.randint(60, 80)}"),
            delivery(lot, distance_km=random.randint(10, 500)),
        ]
    bare = {"lost_m3": 0, "fuel_l": 0, "electricity_kwh": 0, "waste_kg": 0}
    apart = [installation(lot, volume_m3=volume, **bare) for lot, volume in volumes.items()]
    merged = installation("M", "A + B + C", volume_m3=sum(volumes.values()), **bare)
    assert totals([*rows, merged]) == totals(rows + apart)


def correct_at_random(world, random, entries):
    accepted = 0
    for _ in range(40):
        change = random.choice(
            [
                {"action": "void"},
                {"volume_m3": random.randint(1, 300)},
                {"distance_km": random.randint(1, 200)},
                {"fuel_l": random.randint(1, 2000)},
                {"action": "insert", "event_type": "transport", "distance_km": 9, "date": "2025-02-01"},
            ]
        )
        with contextlib.suppress(RefusedError):
            entries.append(world.correct(random.choice(entries), **change))
            accepted += 1
    assert accepted >= 5


def table(world):
    with world.ledger.database.reading() as connection:
        return connection.execute(text("SELECT * FROM records ORDER BY kind, key")).all()


@pytest.mark.parametrize("seed", range(6))
def test_the_rebuilt_tables_equal_the_live_ones(world, seed):
    random = Random(seed)
    history, entries = random_history(random, 60)[0], []
    for start in range(0, len(history), 7):
        entries += world.add(history[start : start + 7])
    correct_at_random(world, random, entries)
    live = table(world)
    with world.ledger.database.writing() as connection:
        connection.execute(text("DELETE FROM records WHERE kind = 'batch'"))
    world.ledger.rebuild()
    assert table(world) == live


@pytest.mark.parametrize("seed", range(6))
def test_a_corrected_log_equals_one_that_was_right_from_the_start(world, seed):
    random = Random(seed)
    correct_at_random(world, random, world.add(random_history(random, 60)[0]))
    with world.ledger.read() as snapshot:
        state, rows, out_m3 = snapshot.state, [], 0
        for step in sorted((each for each in state.scan(Step) if not each.voided), key=lambda each: each.position):
            row = {**step.data, "type": step.type, "date": step.date, "lot": f"x{step.batch}", "batch": None}
            row["from"] = " + ".join(f"x{each['batch']}:{each['volume_m3']}" for each in step.data.get("from", ()))
            taken_m3 = sum(take.volume_m3 for take in step.takes)
            out_m3 += taken_m3 - (step.output_m3 or 0)
            rows.append((step, row | {"from": row["from"] or None}))
        batches, projects = state.scan(Batch), {each.key: each.name for each in state.scan(Project)}
    assert sum(batch.left_m3 + batch.left_behind_m3 for batch in batches) == -out_m3

    left, fresh = {}, []
    for step, row in rows:
        if "input_m3" in row and (behind := left[step.batch] - Decimal(row["input_m3"])):
            fresh.append({"type": "disposal", "date": step.date, "lot": row["lot"], "volume_m3": behind, "reason": "-"})
        for take in step.takes:
            left[take.batch] -= take.volume_m3
        if step.output_m3 is not None:
            left[step.batch] = step.output_m3
        fresh.append(row | {"project": projects.get(row.get("project"))})
    live = {each["project"]: each for each in world.audit().projects}
    assert all(live[each["project"]] == each for each in totals(fresh))
    assert {batch.key: batch.left_m3 for batch in batches if not batch.voided} == left
