"""Appends and imports, beside `eventsourcing`. Each round measures both, and the median round is reported."""

import csv
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.benchmarks.chains import Chains
from tests.benchmarks.mill_year import MILL, ROLES, mill_year
from tests.benchmarks.subjects import BULK_EVENTS, Baseline, Filled, seconds

ROUNDS = 7
WRITERS = 32
CERNA = Path(sys.executable).with_name("cerna")


def rounds_by_ratio(measure, folder):
    """`measure` gives (ours, theirs)."""
    rounds = [measure(folder / f"{measure.__name__}-{number}") for number in range(ROUNDS)]
    return sorted(rounds, key=lambda rates: rates[0] / rates[1])


def concurrent_appends(folder):
    filled = Filled(folder)
    lists = filled.signed_for_writers(WRITERS, 500)

    def write(statements):
        for statement in statements:
            filled.ledger.append([statement])

    with ThreadPoolExecutor(WRITERS) as writers:
        ours = sum(map(len, lists)) / seconds(lambda: list(writers.map(write, lists)))
    events = list(filled.chains.events(3_000))
    return ours, len(events) / seconds(Baseline(folder / "baseline.db").save_singly, events)


def _bulk_saves(folder, events):
    return len(events) / seconds(Baseline(folder / "baseline.db").save_in_bulk, events)


def bulk_append(folder):
    filled = Filled(folder)
    events = list(filled.chains.events(BULK_EVENTS))
    return len(events) / seconds(filled.append, events), _bulk_saves(folder, events)


def sheet_import(folder):
    """Events logged a second by the whole command, which also starts Python, reads the sheet and drafts each row."""
    filled, lots, rows = Filled(folder), {}, []
    for _, event_type, date, data, _ in Chains("", None).events(BULK_EVENTS // 2):
        if event_type in ("correction", "project"):
            continue
        row = {name: value for name, value in data.items() if name not in ("batch", "to", "input_m3")}
        row |= {"type": event_type, "date": date, "lot": lots.setdefault(data["batch"], f"S-{data.get('lot')}")}
        rows.append(
            row | {"from": " + ".join(f"{lots[one['batch']]}:{one['volume_m3']}" for one in data.get("from", ()))}
        )
    rows += [row | {"party": MILL} for row in mill_year(times=2)]
    with (folder / "sheet.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
        writer.writeheader()
        writer.writerows(rows)

    def cerna(*arguments):
        environment = os.environ | {"CERNA_HOME": str(folder)}
        subprocess.run([CERNA, *arguments], env=environment, check=True, stdout=subprocess.DEVNULL)

    cerna("party", "add", "All", *(f"--role={role}" for role in ("forester", "mill", "installer", "promoter")))
    for name, roles in ROLES.items():
        cerna("party", "add", name, *(f"--role={role}" for role in roles.split(" + ")))
    with filled.ledger.read() as before:
        size_before = before.size
    import_s = seconds(cerna, "import", folder / "sheet.csv", "--as", "All")
    with filled.ledger.read() as after:
        logged = after.size - size_before
    return logged / import_s, _bulk_saves(folder, list(filled.chains.events(logged)))
