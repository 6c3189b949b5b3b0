"""Times a mill's year through the commands: importing its sheet, tracing a harvest, and the year's balance."""

import contextlib
import io
import os
import time
from unittest import mock

from cerna.cli.main import main
from cerna.ledger.demo.stage import REGISTRY, Stage
from cerna.ledger.home import Home
from tests.benchmarks.mill_year import MILL, ROLES, mill_year
from tests.support.rows import write_sheet

YEAR = ("--from", "2025-01-01", "--to", "2025-12-31")
READINGS = {
    "trace of a harvest": ("trace", "MONTE-0"),
    "balance of the year": ("balance", "--as", MILL, *YEAR),
    "stock on a day": ("stock", "--as", MILL, "--on", "2025-06-30"),
}
READING_ROUNDS = 3


def _command_seconds(home, *arguments):
    """The processor time of a command. It runs in this process, so that Python's start does not flatter the ratio."""
    began = time.process_time()
    with mock.patch.dict(os.environ, CERNA_HOME=str(home.path)), contextlib.redirect_stdout(io.StringIO()):
        try:
            main([*map(str, arguments), "--json"])
        except SystemExit as ended:
            assert not ended.code, arguments
    return time.process_time() - began


def mill_seconds(folder, times):
    """The number of events, and the seconds of each job: for a reading, the best of a few."""
    home = Home(folder / f"mill-{times}")
    stage = Stage(home, home.create(REGISTRY))
    for name, roles in ROLES.items():
        stage.add_party(name, roles)
    sheet = write_sheet(folder / f"mill-{times}.csv", mill_year(times))
    taken = {"import": _command_seconds(home, "import", sheet, "--as", MILL)}
    for job, arguments in READINGS.items():
        taken[job] = min(_command_seconds(home, *arguments) for _ in range(READING_ROUNDS))
    with stage.ledger.read() as snapshot:
        events = snapshot.size
    stage.ledger.close()
    return events, taken


def measure_mill(folder, report):
    """A ratio of 1 means that the time grows as the rows do; the rest of the target is room for noise."""
    mill_seconds(folder, 0.1)  # loads the modules, which would otherwise count against the small year
    few, small = mill_seconds(folder, 1)
    many, large = mill_seconds(folder, 10)
    for job in small:
        ratio = (large[job] / many) / (small[job] / few)
        report(
            f"A mill's {job}, {many:,} events",
            f"{large[job]:.2f} s",
            f"{small[job]:.2f} s at {few:,}",
            ratio,
            most=1.25,
        )
