"""`make bench`: measures Cerna beside `eventsourcing` and `pymerkle` in one run, and prints a Markdown table."""

import argparse
import tempfile
from pathlib import Path
from random import Random
from statistics import median

from cerna.cli.collector import collect_seldom
from tests.benchmarks import reading, scans, serving, writing
from tests.benchmarks.chains import Chains
from tests.benchmarks.subjects import BULK_EVENTS, Baseline, Filled, seconds
from tests.support.postgresql import own_cluster


def report(work, ours, beside, ratio, least=None, most=None, spread=""):
    target = f"≥ {least}" if least else f"≤ {most}" if most else ""
    met = "" if not target else "met" if (ratio >= least if least else ratio <= most) else "**missed**"
    print(f"| {work} | {ours} | {beside} | {ratio:.2f}{spread} | {target} | {met} |", flush=True)


def measure_writing(folder, _entries):
    for work, measure, beside, least in (
        ("Durable appends, 32 writers", writing.concurrent_appends, "single saves", 1.5),
        ("Bulk: sign, check, calculate, commit", writing.bulk_append, "bulk saves", 0.4),
        ("The whole `cerna import` command", writing.sheet_import, "bulk saves", None),
    ):
        rounds = writing.rounds_by_ratio(measure, folder)
        (ours, theirs), ratios = rounds[len(rounds) // 2], [one / other for one, other in rounds]
        spread = f" ({ratios[0]:.2f}–{ratios[-1]:.2f})"
        report(work, f"{ours:,.0f}/s", f"{theirs:,.0f}/s {beside}", ours / theirs, least, spread=spread)


def _report_audit(filled, folder, size):
    baseline = Baseline(folder / f"baseline-{size}.db")
    baseline.save_in_bulk(list(Chains("", filled.chains.registry_key).events(BULK_EVENTS)))
    rate, peak, replay, signatures = reading.audit_rates(filled.ledger, folder / "export", baseline)
    report(f"Audit of {size:,}", f"{rate:,.0f}/s", f"{replay:,.0f}/s bare replay", rate / replay, least=0.7)
    report(f"Audit of {size:,}", f"{rate:,.0f}/s", f"{signatures:,.0f}/s signatures", rate / signatures, least=0.45)
    return rate, peak


def _report_growth(filled, small_home, small_codes, sizes):
    """The two sizes take turns, so that a busy moment slows both."""
    ledgers, statements = (small_home.open(), filled.ledger), filled.signed_for_writers(1, 500)[0]
    turns = [[seconds(ledger.append, [each]) for ledger in ledgers] for each in statements]
    with (
        serving.served(small_home) as small_port,
        serving.served(filled.home) as large_port,
        serving.connect(small_port) as small,
        serving.connect(large_port) as large,
    ):
        pick = Random(1).choice
        pages = [
            [seconds(serving.scan, small, pick(small_codes)), seconds(serving.scan, large, pick(filled.codes))]
            for _ in range(300)
        ]
    for work, pairs in (("One append", turns), ("The QR page", pages)):
        before, after = (median(times) * 1000 for times in zip(*pairs, strict=True))
        report(
            f"{work} at {sizes[1]:,}", f"{after:.2f} ms", f"{before:.2f} ms at {sizes[0]:,}", after / before, most=1.5
        )


def measure_size(folder, entries):
    filled, tenth = Filled(folder / "large"), entries // 10
    filled.grow_to(tenth)
    small_home, small_codes = filled.copy_to(folder / "small"), list(filled.codes)
    small_rate, small_peak = _report_audit(filled, folder, tenth)
    filled.grow_to(entries)
    rate, peak = _report_audit(filled, folder, entries)
    peak_mib = peak.memory_bytes / 2**20
    report("Its memory, workers included", f"{peak_mib:,.0f} MiB", "1 GiB", peak_mib / 1024, most=1)
    report("Its time an entry", f"{1e6 / rate:.0f} µs", f"{1e6 / small_rate:.0f} µs at {tenth:,}", small_rate / rate)
    ours, theirs = reading.proof_seconds(filled.ledger, folder / "pymerkle.db")
    report(
        "Inclusion proof (ratio: times faster)",
        f"{ours * 1000:.2f} ms",
        f"{theirs * 1000:,.0f} ms pymerkle",
        theirs / ours,
        10,
    )
    _report_growth(filled, small_home, small_codes, (tenth, entries))
    stored_bytes = sum(file.stat().st_size for file in filled.home.path.glob("ledger.sqlite3*"))
    exported_bytes = (folder / "export" / "entries.jsonl").stat().st_size
    print(f"\nBytes an entry: {stored_bytes / entries:,.0f} in SQLite, {exported_bytes / entries:,.0f} in an export.")
    memory_bytes, temporary_bytes = ((new - old) / (entries - tenth) for new, old in zip(peak, small_peak, strict=True))
    print(f"Each further entry costs an audit {memory_bytes:,.0f} bytes of memory and {temporary_bytes:,.0f} on disk.")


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


PARTS = {
    "start": measure_start,
    "writing": measure_writing,
    "scans": measure_scans,
    "size": measure_size,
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
