"""Takes files and private cells out of rows, on the user's machine, leaving their salted hashes."""

from collections.abc import Callable, Iterable
from pathlib import Path

from cerna.ledger.drafting.rows import PRIVATE_COLUMNS, Row, all_columns
from cerna.ledger.events.catalogue import holds_files
from cerna.ledger.events.kinds import Many
from cerna.ledger.events.papers import read_due_diligence
from cerna.ledger.log.attachment import MAX_ATTACHMENT_BYTES, Attachment, private_details
from cerna.ledger.problems import Problem, RefusedError, refusal
from cerna.ledger.views.photos import for_the_public

FileReader = Callable[[str], Attachment]


def read_attachment(path: Path) -> Attachment:
    try:
        if not path.is_file():
            raise refusal("unreadable", f"There is no file {path}.", "Check its name.")
        if path.stat().st_size > MAX_ATTACHMENT_BYTES:
            raise refusal("too_large", f"{path} is over {MAX_ATTACHMENT_BYTES >> 20} MiB.", "Attach a smaller file.")
        return Attachment(path.name, path.read_bytes())
    except (OSError, ValueError) as error:
        raise refusal("unreadable", f"Cannot read {path}: {error}.", "Check its name and permissions.") from None


class LocalFiles:
    """A FileReader of this machine's files, which can also say where one is, so that a large one can be streamed."""

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder

    def locate(self, name: str) -> Path:
        if self._folder is None:
            return Path(name)
        path = (self._folder / name.replace("\\", "/").replace("\0", "")).resolve()
        if not path.is_relative_to(self._folder):
            raise refusal("unreadable", f"{name} is outside the sheet's folder.", "Put the file beside the sheet.")
        return path

    def __call__(self, name: str) -> Attachment:
        return read_attachment(self.locate(name))


def files_beside(sheet: Path) -> FileReader:
    """A sheet may come from someone else, so it can only attach what lies in its own folder."""
    return LocalFiles(sheet.resolve().parent)


def _require_publishable(files: Iterable[Attachment]) -> None:
    for file in files:
        if for_the_public(file.content) is None:
            message = f"{file.name} is an image that may hold its location, which Cerna cannot remove."
            raise refusal("unsafe_image", message, "Save it as JPEG or PNG, or attach it as evidence.")


def detach(rows: Iterable[Row], read_file: FileReader) -> tuple[list[Row], list[Attachment], list[Problem]]:
    """Rows with hashes in place of paths and private cells, what the hashes stand for, and any unreadable files."""
    file_columns = {name: kind for name, kind in all_columns().items() if holds_files(kind)}
    special = file_columns.keys() | PRIVATE_COLUMNS.keys()
    files: dict[tuple[str, str], Attachment] = {}
    secrets: list[Attachment] = []
    detached, problems = [], []
    for row in rows:
        papers = read_due_diligence(row.cells["due_diligence"]) if "due_diligence" in row.cells else None
        if special.isdisjoint(row.cells) and not (papers and papers.verification_numbers):
            detached.append(row)
            continue
        cells = {name: text for name, text in row.cells.items() if name not in special}
        private = {name: text for name, text in row.cells.items() if name in PRIVATE_COLUMNS}
        if papers and papers.verification_numbers:
            private["verification_number"] = " ".join(papers.verification_numbers)
            cells["due_diligence"] = papers.public
        if private:
            secrets.append(private_details(private))
            cells["private"] = secrets[-1].digest
        for column in file_columns.keys() & row.cells.keys():
            text = row.cells[column]
            names = [name.strip() for name in text.split(" + ")] if isinstance(file_columns[column], Many) else [text]
            try:
                # Salted apart for each column, since the column decides who may read the file.
                files.update({(column, name): read_file(name) for name in names if (column, name) not in files})
                if column.startswith("published"):
                    _require_publishable(files[column, name] for name in names)
                cells[column] = " + ".join(files[column, name].digest for name in names)
            except RefusedError as error:
                problems += error.at(row=row.number, field=column).problems
        detached.append(Row(row.number, cells))
    return detached, [*files.values(), *secrets], problems
