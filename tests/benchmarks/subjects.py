"""The ledgers and the `eventsourcing` applications that are measured, and the stopwatch."""

import shutil
import sqlite3
import time
from contextlib import closing
from itertools import islice

from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event

from cerna.ledger.home import Home
from tests.benchmarks.chains import Chains
from tests.benchmarks.mills import WithMills

BULK_EVENTS = 20_000


def seconds(work, *arguments):
    began = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - began


class Filled:
    """A new ledger with its companies, and the chain that fills it."""

    def __init__(self, folder, database_url=None):
        self.home = Home(folder, database_url)
        self.ledger = self.home.create()
        with self.ledger.read() as snapshot:
            self.settings = snapshot.settings
        self.chains = WithMills(self.settings.origin, self.home.all_keys()[0])
        self.append(self.chains.companies())
        self.codes = []  # a sample of installed batches, whose pages have the longest histories

    def append(self, events):
        self.ledger.append(map(self.chains.sign, events))

    def grow_to(self, size):
        while self.chains.index < size:
            events = list(self.chains.events(min(BULK_EVENTS, size - self.chains.index)))
            self.codes += [each[3]["batch"] for each in events if each[1] == "installation"][::20]
            self.append(events)

    def copy_to(self, folder):
        self.ledger.close()
        return Home(shutil.copytree(self.home.path, folder))

    def signed_for_writers(self, writers, each):
        """A list for each writer, of a mill or of whole jobs of its own, so that the writers can run in any order."""
        lists = [_whole_jobs(self.chains, each) for _ in range(writers - writers // 2)]
        for _ in range(writers // 2):
            registration, *work = islice(self.chains.mill(), each + 1)
            self.append([registration])
            lists.append(list(map(self.chains.sign, work)))
        return lists


def _whole_jobs(chains, count):
    statements = []
    while len(statements) < count:
        statements += map(chains.sign, chains.job(corrections=False))
    return statements


def further_jobs(ledger, count):
    """Statements for a ledger that `Filled` made in an earlier run. Their codes and lots follow from its size."""
    with ledger.read() as snapshot:
        chains = Chains(snapshot.settings.origin, None)
        chains.random.seed(snapshot.size)
        chains.jobs_begun = snapshot.size
    return _whole_jobs(chains, count)


class Job(Aggregate):
    def __init__(self):
        self.events = 0

    @event("Logged")
    def log(self, data):
        self.events += 1


class Baseline:
    """The same events in `eventsourcing`, which neither signs, hashes nor calculates."""

    EVENTS_PER_JOB = 15

    def __init__(self, file):
        self.application = Application(env={"PERSISTENCE_MODULE": "eventsourcing.sqlite", "SQLITE_DBNAME": str(file)})
        self.jobs = []
        with closing(sqlite3.connect(file)) as connection:
            assert connection.execute("PRAGMA journal_mode").fetchone()[0] == "wal"
        with self.application.recorder.datastore.transaction(commit=False) as cursor:
            cursor.execute("PRAGMA synchronous")
            assert cursor.fetchone()[0] == 2, "not as durable as Cerna"

    def _logged(self, events):
        for number, each in enumerate(events):
            if number % self.EVENTS_PER_JOB == 0:
                self.jobs.append(Job())
            else:
                self.jobs[-1].log(each[3])
            yield self.jobs[-1]

    def save_singly(self, events):
        for job in self._logged(events):
            self.application.save(job)

    def save_in_bulk(self, events):
        self.application.save(*{job.id: job for job in self._logged(events)}.values())

    def replay(self):
        for job in self.jobs:
            self.application.repository.get(job.id)
