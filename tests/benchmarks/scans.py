"""Scans of a label: `python -m tests.benchmarks.scans`, or as the `scans` part of `make bench`."""

import tempfile
import threading
import time
from contextlib import closing
from pathlib import Path
from statistics import median

from cerna.ledger.events.codes import new_code
from cerna.ledger.home import Home
from cerna.ledger.log.keys import SigningKey
from cerna.ledger.log.statement import sign_statement
from tests.benchmarks import serving
from tests.support.yard import DAYS_A_YEAR, Yard

AGES_DAYS = {"a week": 5, "one year": DAYS_A_YEAR, "ten years": 10 * DAYS_A_YEAR}
FIRST_SCANS = 30
LABELS_SCANNED = 20
APPENDS_PER_S = 20
ROUNDS = 9
ROUND_S = 1
PHONE = {"Accept": "text/html", "Accept-Encoding": "gzip", "Accept-Language": "gl"}


def _get(connection, path):
    """Seconds to answer."""
    began = time.perf_counter()
    connection.request("GET", path, headers=PHONE)
    with connection.getresponse() as response:
        assert response.status == 200, response.read()
        response.read()
    return time.perf_counter() - began


def _filled(home):
    """The yard, and for each age the labels of packs drawn from that day's boards."""
    with closing(home.create()) as ledger:
        with ledger.read() as snapshot:
            origin = snapshot.settings.origin
        key = SigningKey.generate()
        mill = {"party": new_code(), "name": "Fictional mill", "roles": ["forester", "mill"], "public_key": key.public}
        ledger.append([sign_statement(home.all_keys()[0], origin, "party", "2014-01-01", mill)])
        yard = Yard(key, origin)
        for _ in range(10):
            ledger.append(yard.days(DAYS_A_YEAR))
        labels = {}
        for age, days in AGES_DAYS.items():
            codes = [new_code() for _ in range(FIRST_SCANS + 1)]
            drawn = {"from": [{"batch": yard.boards[days - 1], "volume_m3": "1"}]}
            packs = ({"batch": code, "lot": code, **drawn} for code in codes)
            ledger.append([sign_statement(key, origin, "regroup", "2025-01-01", pack) for pack in packs])
            labels[age] = [f"/b/{code}?t={ledger.label_token(code)}" for code in codes]
    return yard, labels


def _first_scans_ms(connection, labels):
    """Each label is scanned once. The ages take turns, so that a busy moment slows them all."""
    turns = [[_get(connection, path) for path in paths] for paths in zip(*labels.values(), strict=True)]
    return {age: median(times) * 1000 for age, times in zip(labels, zip(*turns[1:], strict=True), strict=True)}


def _rate(connection, paths):
    began = time.perf_counter()
    count = 0
    while time.perf_counter() < began + ROUND_S:
        _get(connection, paths[count % len(paths)])
        count += 1
    return count / (time.perf_counter() - began)


def _repeated_scans(connection, port, yard, paths):
    """Rounds of (scans, health checks) a second, by ratio, and the appends a second that went on meanwhile."""
    statements = yard.days(4 * ROUNDS * ROUND_S * APPENDS_PER_S // 19)
    finished = threading.Event()
    appended = []

    def append():
        with serving.connect(port) as writer:
            for signed in statements:
                if finished.wait(1 / APPENDS_PER_S):
                    return
                serving.submit(writer, signed)
                appended.append(signed)

    appending = threading.Thread(target=append)
    began = time.perf_counter()
    appending.start()
    try:
        rounds = [(_rate(connection, paths), _rate(connection, ["/healthz"])) for _ in range(ROUNDS)]
        assert appending.is_alive(), "the appends stopped early"
    finally:
        finished.set()
        appending.join()
    return sorted(rounds, key=lambda pair: pair[0] / pair[1]), len(appended) / (time.perf_counter() - began)


def measure_scans(folder, report):
    home = Home(folder / "yard")
    yard, labels = _filled(home)
    with serving.served(home) as port, serving.connect(port) as connection:
        first_ms = _first_scans_ms(connection, labels)
        week_ms = first_ms.pop("a week")
        for age, ms in first_ms.items():
            report(
                f"First scan behind {age} of a yard", f"{ms:.1f} ms", f"{week_ms:.1f} ms, a week", ms / week_ms, most=3
            )
        rounds, appends_per_s = _repeated_scans(connection, port, yard, labels["ten years"][:LABELS_SCANNED])
    scans, checks = rounds[len(rounds) // 2]
    spread = f" ({rounds[0][0] / rounds[0][1]:.2f}–{rounds[-1][0] / rounds[-1][1]:.2f})"
    work = f"Repeated scans, beside {appends_per_s:.0f} appends a second"
    report(work, f"{scans:,.0f}/s", f"{checks:,.0f}/s /healthz", scans / checks, least=0.4, spread=spread)


if __name__ == "__main__":
    from tests.benchmarks.speed import report

    with tempfile.TemporaryDirectory(prefix=".bench-", dir=Path.cwd()) as scratch:
        measure_scans(Path(scratch), report)
