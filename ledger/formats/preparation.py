"""All that happens to rows on the user's machine before they are drafted."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from cerna.ledger.drafting.attachments import FileReader, LocalFiles, detach
from cerna.ledger.drafting.rows import READER_COLUMNS, Row, reader_columns_of
from cerna.ledger.formats.trade.reading import Reading
from cerna.ledger.formats.trade.sources import Source, on_disk
from cerna.ledger.log.attachment import Attachment
from cerna.ledger.problems import Problem, RefusedError, refusal

_READ = frozenset({*READER_COLUMNS, "plots", "published_plots"})
_PLOT_COLUMNS = {"plots": "cadastral_reference", "published_plots": "published_cadastral_reference"}
_FIGURE_COLUMNS = frozenset({"machine_files", "epd"})
_NEVER_IN_FILES = ("lot", "lubricant_kg", "product", "supplier", "supplier_tax_id", "supplier_lot")
_GOES_WITH = {
    "species_map": ("machine_files",),
    "site": ("machine_files",),
    "crs": tuple(_PLOT_COLUMNS),
    "producer_name": ("plots", "cadastral_reference"),
    "producer_country": (*_PLOT_COLUMNS, *_PLOT_COLUMNS.values()),
}


class _Expansion:
    """Turns the machine files, plots and EPDs that rows name into cells and attachments."""

    def __init__(self, read_file: FileReader, notify: Callable[[str], None]) -> None:
        self._read_file, self._notify = read_file, notify
        self._made: dict[str, Attachment] = {}
        self.problems: list[Problem] = []

    def read_file(self, name: str) -> Attachment:
        return self._made.get(name) or self._read_file(name)

    def _locate(self, name: str) -> Path:
        if not isinstance(self._read_file, LocalFiles):
            raise refusal("unreadable", f"{name} cannot be read from here.", "Give its figures instead.")
        return self._read_file.locate(name)

    def _source(self, name: str) -> Source:
        if isinstance(self._read_file, LocalFiles):
            return on_disk(self._locate(name))
        return Source.of(name, self._read_file(name).content)

    def _take(self, row: Row, column: str, read: Callable[[], Reading]) -> tuple[Reading, list[str]]:
        """A reading, and the names under which `read_file` gives its attachments."""
        try:
            reading = read()
        except RefusedError as error:
            placed = (RefusedError([each]).at(field=each.field or column, file=None) for each in error.problems)
            raise RefusedError(problem for each in placed for problem in each.problems) from None
        if reading.questions:
            raise RefusedError(reading.questions)
        for note in reading.summary["notes"]:
            self._notify(f"{f'row {row.number}, ' if row.number else ''}{column}: {note}")
        names = [f"\0{len(self._made) + number}" for number in range(len(reading.attachments))]  # no file's name
        self._made |= {name: file for name, (_, file) in zip(names, reading.attachments, strict=True)}
        return reading, names

    def _plots(self, row: Row, column: str) -> str:
        from cerna.ledger.formats.trade.plots import read_plots  # GEOS and PROJ are slow to load

        cells = row.cells | {"cadastral_reference": row.cells.get(_PLOT_COLUMNS[column], "")}
        if column == "published_plots":
            cells.pop("producer_name", None)
        if cells.get("type") == "correction":
            self._notify(f"{column}: The outlines and cadastral references given here replace all the earlier ones.")
        _, (name,) = self._take(
            row, column, lambda: read_plots(self._source(cells[column]) if column in cells else None, cells)
        )
        return name

    def _figures(self, cells: dict[str, str]) -> Reading:
        from cerna.ledger.formats.trade.epds import read_epd
        from cerna.ledger.formats.trade.machines import read_machine_files

        if "epd" in cells:
            return read_epd(self._source(cells["epd"]), cells, self._locate)
        return read_machine_files([self._source(name.strip()) for name in cells["machine_files"].split(" + ")], cells)

    @contextmanager
    def _noting(self, row: Row) -> Iterator[None]:
        try:
            yield
        except RefusedError as error:
            self.problems += error.at(row=row.number).problems

    def rows_of(self, row: Row) -> list[Row]:
        """What cannot be read is left out and added to `problems`, so that the rest of the row can still be tried."""
        cells = dict(row.cells)
        for column in sorted(cells.keys() & READER_COLUMNS.keys()):
            with self._noting(row):
                if column not in reader_columns_of(cells.get("type", "").lower()):
                    del cells[column]
                    raise refusal("unknown_field", "This type of event does not take it.", "Leave it empty.", column)
                if row.cells.keys().isdisjoint(needed := _GOES_WITH.get(column, (column,))):
                    raise refusal("missing", f"It goes with {' or '.join(needed)}.", "Give that too.", column)
        for column, reference in _PLOT_COLUMNS.items():
            if column in cells or reference in cells:
                cells.pop(column, None)
                with self._noting(row):
                    cells[column] = self._plots(row, column)
        expanded = [cells]
        for column in cells.keys() & _FIGURE_COLUMNS:
            with self._noting(row):
                reading, names = self._take(row, column, lambda: self._figures(cells))
                evidence = " + ".join(filter(None, (cells.get("evidence"), *names)))
                expanded = [each | {"evidence": evidence} for each in reading.rows]
        return [Row(row.number, {name: each[name] for name in each if name not in READER_COLUMNS}) for each in expanded]


def prepare_rows(
    rows: Iterable[Row], read_file: FileReader, notify: Callable[[str], None] = lambda note: None
) -> tuple[list[Row], list[Attachment], list[Problem]]:
    """Rows with hashes in place of files, the attachments behind those hashes, and any problems with the files.

    A harvest of several species becomes several rows with one number. `notify` is told what the readers assumed.
    If there are problems, the rows only serve to find further ones, under `refusing_with`.
    """
    expansion, expanded = _Expansion(read_file, notify), []
    for row in rows:
        expanded += [row] if _READ.isdisjoint(row.cells) else expansion.rows_of(row)
    detached, files, problems = detach(expanded, expansion.read_file)
    return detached, files, expansion.problems + problems


@contextmanager
def refusing_with(unreadable: Sequence[Problem], written: Iterable[Row]) -> Iterator[None]:
    """Around a trial of prepared rows: refuses with their files' problems and its own, all at once.

    What an unread file would have given is not reported as missing.
    """
    problems = list(unreadable)
    try:
        yield
    except RefusedError as error:
        blamed = {(each.row, each.field) for each in unreadable}
        unread = {row.number for row in written if not _FIGURE_COLUMNS.isdisjoint(row.cells)}
        unread &= {each.row for each in unreadable}
        problems += [
            each
            for each in error.problems
            if (each.row, each.field) not in blamed
            and not (each.row in unread and each.code == "missing" and each.field not in _NEVER_IN_FILES)
        ]
    if problems:
        raise RefusedError(sorted(problems, key=lambda problem: problem.row or 0))
