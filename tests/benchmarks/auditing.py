"""Full and resumed audits. They take turns with their baselines, since a shared machine's speed wanders."""

import json
import os
import re
import shutil
import signal
import subprocess
import tempfile
import time
from collections import namedtuple
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean

from cerna.ledger.log.keys import SigningKey, verify
from tests.benchmarks.long_log import SHORT_ENTRIES, one_percent_more
from tests.benchmarks.mills import WithMills
from tests.benchmarks.subjects import Baseline, seconds
from tests.benchmarks.writing import CERNA

CORES = 2
TURN_S = 2
SIGNATURES_PER_TURN = 3_000  # on each core
REPLAYED_PER_TURN = 3_000

Audit = namedtuple("Audit", "seconds memory_bytes replayed_per_s signatures_per_s report")


def _peak_kib(process):
    """The sum of the peaks of a process and its children so far."""
    try:
        own = int(re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{process}/status").read_text())[1])
        tasks = Path(f"/proc/{process}/task").iterdir()
        return own + sum(_peak_kib(child) for task in tasks for child in (task / "children").read_text().split())
    except (OSError, TypeError):
        return 0


def _verifications_per_s(count):
    key, message = SigningKey.generate(), bytes(450)
    signature = key.sign(message)
    return count / seconds(lambda: [verify(key.public_bytes, message, signature) for _ in range(count)])


def _run_in_turns(command, output, between_turns):
    """Seconds that a command ran, and its peak bytes in memory. Between turns it is stopped whole."""
    ran_s = peak_kib = 0
    with subprocess.Popen(command, stdout=output, process_group=0) as process:
        try:
            while True:
                began = time.perf_counter()
                while process.poll() is None and time.perf_counter() < began + TURN_S:
                    peak_kib = max(peak_kib, _peak_kib(process.pid))
                    time.sleep(0.02)
                ran_s += time.perf_counter() - began
                if process.poll() is not None:
                    break
                os.killpg(process.pid, signal.SIGSTOP)
                between_turns()
                os.killpg(process.pid, signal.SIGCONT)
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    assert process.returncode == 0
    return ran_s, peak_kib * 1024


def _audit(log, export, state, baseline):
    replays, signatures = [], []
    with ProcessPoolExecutor(CORES) as pool, tempfile.TemporaryFile() as output:

        def sample():
            replays.append(REPLAYED_PER_TURN / seconds(baseline.replay))
            signatures.append(sum(pool.map(_verifications_per_s, [SIGNATURES_PER_TURN] * CORES)))

        sample()
        command = [CERNA, "audit", export, "--key", log.key, "--state", state, "--json"]
        ran_s, memory_bytes = _run_in_turns(command, output, sample)
        output.seek(0)
        return Audit(ran_s, memory_bytes, mean(replays), mean(signatures), json.load(output))


def _report_resumed(log, size, full, state, baseline, report):
    copy = shutil.copytree(state, state.with_name("copy"))
    os.sync()  # or the audit's own flush would wait for the copy's
    part = _audit(log, log.part_after(size), state, baseline)
    whole = _audit(log, log.export(one_percent_more(size)), copy, baseline)
    assert part.report == whole.report
    assert part.report["size"] == one_percent_more(size)
    most = 0.3 if size == SHORT_ENTRIES else 0.05 if size >= 1_000_000 else None
    for work, resumed in ((f"Resumed audit of 1 % more, at {size:,}", part), ("The same, given the whole log", whole)):
        report(
            work, f"{resumed.seconds:.1f} s", f"{full.seconds:.1f} s in full", resumed.seconds / full.seconds, most=most
        )
    shutil.rmtree(copy)


def measure_audits(log, folder, report):
    """Every audit keeps a state, which is more work than one that does not."""
    baseline = Baseline(folder / "baseline.db")
    baseline.save_in_bulk(list(WithMills("", SigningKey.generate()).events(REPLAYED_PER_TURN)))
    audits, state = {}, folder / "state"
    for size in sorted({log.tenth, *log.resumed_sizes}):
        shutil.rmtree(state, ignore_errors=True)
        full = audits[size] = _audit(log, log.export(size), state, baseline)
        state_bytes = sum(file.stat().st_size for file in state.rglob("*"))
        if size in (log.tenth, log.entries):
            rate = size / full.seconds
            for theirs, beside, least in (
                (full.replayed_per_s, "bare replay", 0.7),
                (full.signatures_per_s, "signatures", 0.45),
            ):
                report(f"Audit of {size:,}", f"{rate:,.0f}/s", f"{theirs:,.0f}/s {beside}", rate / theirs, least)
        if size in log.resumed_sizes:
            _report_resumed(log, size, full, state, baseline, report)
    small_mib, large_mib = (audits[size].memory_bytes / 2**20 for size in (log.tenth, log.entries))
    work = f"Audit's memory at {log.entries:,}, workers included"
    report(work, f"{large_mib:,.0f} MiB", f"{small_mib:,.0f} MiB at {log.tenth:,}", large_mib / small_mib, most=1.2)
    kept, exported = state_bytes / log.entries, (log.export(log.entries) / "entries.jsonl").stat().st_size / log.entries
    report("Auditor's state, bytes an entry", f"{kept:,.0f}", f"{exported:,.0f} in an export", kept / exported)
