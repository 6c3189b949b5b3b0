"""`make bench`: measures Cerna beside `eventsourcing` and `pymerkle` in one run, and prints a Markdown table."""

import argparse
import tempfile
from contextlib import closing
from pathlib import Path
from random import Random
from statistics import median

from cerna.cli.collector import collect_seldom
from tests.benchmarks import auditing, mill, reading, scans, serving, writing
from tests.benchmarks.long_log import LongLog, one_percent_more
from tests.benchmarks.subjects import Filled, further_jobs, seconds
from tests.support.postgresql import own_cluster

LOGS = Path(".bench-logs").absolute()  # kept between runs; delete it to build them again


def report(work, ours, beside, ratio, least=None, most=None, spread=""):
    target = f"≥ {least}" if least else f"≤ {most}" if most else ""
    met = "" if not target else "met" if (ratio >= least if least else ratio <= most) else "**missed**"
    print(f"| {work} | {ours} | {beside} | {ratio:.2f}{spread} | {target} | {met} |", flush=True)


def _report_rounds(work, measure, folder, beside, least):
    rounds = writing.rounds_by_ratio(measure, folder)
    (ours, theirs), ratios = rounds[len(rounds) // 2], [one / other for one, other in rounds]
    spread = f" ({ratios[0]:.2f}–{ratios[-1]:.2f})"
    report(work, f"{ours:,.0f}/s", f"{theirs:,.0f}/s {beside}", ours / theirs, least, spread=spread)


def measure_writers(folder, _entries):
    _report_rounds("Durable appends, 32 writers", writing.concurrent_appends, folder, "single saves", 1.5)


def measure_bulk(folder, _entries):
    _report_rounds("Bulk: sign, check, calculate, commit", writing.bulk_append, folder, "bulk saves", 0.4)


def measure_import(folder, _entries):
    _report_rounds("The whole `cerna import` command", writing.sheet_import, folder, "bulk saves", 0.2)


def measure_audit(folder, entries):
    auditing.measure_audits(LongLog(LOGS, entries), folder, report)


def _report_growth(log, ledgers):
    """The two sizes take turns, so that a busy moment slows both."""
    turns = [[seconds(ledger.append, [each]) for ledger in ledgers] for each in further_jobs(ledgers[1], 500)]
    with (
        serving.served(log.small) as small_port,
        serving.served(log.large) as large_port,
        serving.connect(small_port) as small,
        serving.connect(large_port) as large,
    ):
        pick = Random(1).choice
        pages = [
            [seconds(serving.scan, small, pick(log.small_codes)), seconds(serving.scan, large, pick(log.large_codes))]
            for _ in range(300)
        ]
    for work, pairs in (("One append", turns), ("The QR page", pages)):
        before, after = (median(times) * 1000 for times in zip(*pairs, strict=True))
        beside = f"{before:.2f} ms at {log.tenth:,}"
        report(f"{work} at {log.entries:,}", f"{after:.2f} ms", beside, after / before, most=1.5)


def measure_size(folder, entries):
    log = LongLog(LOGS, entries)
    with closing(log.small.open()) as small, closing(log.large.open()) as large:
        ours, theirs = reading.proof_seconds(large, folder / "pymerkle.db")
        work = "Inclusion proof (ratio: times faster)"
        report(work, f"{ours * 1000:.2f} ms", f"{theirs * 1000:,.0f} ms pymerkle", theirs / ours, 10)
        _report_growth(log, (small, large))
    stored, exported = (
        file.stat().st_size / one_percent_more(entries)
        for file in (log.large.path / "ledger.sqlite3", log.export(one_percent_more(entries)) / "entries.jsonl")
    )
    report("SQLite, bytes an entry", f"{stored:,.0f}", f"{exported:,.0f} in an export", stored / exported)


def build_log(_folder, entries):
    """Measures nothing, so it can be done beforehand on a busy machine."""
    LongLog(LOGS, entries)


def measure_start(_folder, _entries):
    ours, theirs = reading.start_up_seconds()
    report("`cerna --help`", f"{ours * 1000:.0f} ms", f"{theirs * 1000:.0f} ms to import all", ours / theirs, most=0.3)


def measure_http(folder, _entries):
    print("\n| Database | Appends/s | p99, ms | QR scans/s | p99, ms |\n|---|---|---|---|---|")
    with own_cluster() as cluster:
        for name, url in (("SQLite", None), ("PostgreSQL", cluster.new_database())):
            appends, pages = serving.http_rates(Filled(folder / name, url))
            print(f"| {name} | " + " | ".join(f"{figure:,.0f}" for figure in (*appends, *pages)) + " |", flush=True)


def measure_scans(folder, _entries):
    scans.measure_scans(folder, report)


def measure_mill(folder, _entries):
    mill.measure_mill(folder, report)


PARTS = {
    "start": measure_start,
    "writers": measure_writers,
    "bulk": measure_bulk,
    "import": measure_import,
    "scans": measure_scans,
    "build": build_log,
    "audit": measure_audit,
    "size": measure_size,
    "mill": measure_mill,
    "http": measure_http,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--entries", type=int, default=1_000_000)
    parser.add_argument("--only", choices=PARTS, action="append")
    options = parser.parse_args()
    collect_seldom()  # as the command does; `eventsourcing` gets it too
    print("| Work | Cerna | Beside | Ratio | Target | |\n|---|---|---|---|---|---|")
    for part in options.only or PARTS:
        # Not the system's temporary folder, which may be in memory, where a commit costs nothing.
        with tempfile.TemporaryDirectory(prefix=".bench-", dir=Path.cwd()) as scratch:
            PARTS[part](Path(scratch), options.entries)
