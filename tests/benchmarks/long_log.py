"""A long ledger, with exports of it at several sizes. It is built once, and can be kept for later runs."""

import json
import shutil
import sys
from contextlib import closing

from cerna.ledger.audit.export_files import write_export
from cerna.ledger.home import Home
from cerna.ledger.store.log_export import log_export
from tests.benchmarks.subjects import Filled

SHORT_ENTRIES = 75_000


def one_percent_more(size):
    return size + size // 100


class LongLog:
    def __init__(self, folder, entries):
        self.folder = folder / f"log-{entries}"
        self.entries, self.tenth = entries, entries // 10
        self.resumed_sizes = sorted({min(SHORT_ENTRIES, entries), entries})
        self.small, self.large = Home(self.folder / "small"), Home(self.folder / "large")
        facts_file = self.folder / "built.json"
        if not facts_file.exists():
            shutil.rmtree(self.folder, ignore_errors=True)
            facts_file.write_text(json.dumps(self._build()))
        facts = json.loads(facts_file.read_text())
        self.key, self.small_codes, self.large_codes = facts["key"], facts["small_codes"], facts["large_codes"]

    def export(self, size):
        return self.folder / f"export-{size}"

    def part_after(self, size):
        return self.folder / f"after-{size}"

    def _build(self):
        filled, small_codes = Filled(self.large.path), []
        grown_from = {one_percent_more(size): size for size in self.resumed_sizes}
        with closing(filled.ledger):
            for size in sorted({self.tenth, *self.resumed_sizes, *grown_from}):
                print(f"Building the log, to {size:,} entries.", file=sys.stderr)
                filled.grow_to(size)
                write_export(self.export(size), *log_export(filled.ledger))
                if size in grown_from:
                    write_export(self.part_after(grown_from[size]), *log_export(filled.ledger, grown_from[size]))
                if size == self.tenth:
                    filled.copy_to(self.small.path)
                    small_codes = list(filled.codes)
        return {"key": filled.settings.ledger_key, "small_codes": small_codes, "large_codes": filled.codes}
