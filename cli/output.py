"""Tables, JSON and progress bars. Users' text is never read as markup."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

import msgspec
from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Column, Table

PIPED_WIDTH = 200
PROGRESS_STEP = 200


def _console() -> Console:
    return Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else PIPED_WIDTH)


def say(text: str = "", style: str | None = None) -> None:
    _console().print(text, style=style, soft_wrap=True)


def warn(text: object) -> None:
    print(f"Warning: {text}", file=sys.stderr)


def print_json(value: object) -> None:
    # Escapes keep names whole where the terminal's encoding cannot.
    is_utf8 = (sys.stdout.encoding or "").lower().replace("-", "") == "utf8"
    print(json.dumps(msgspec.to_builtins(value), indent=2, ensure_ascii=not is_utf8))


def print_table(title: str, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A header that begins with `>` has its column aligned right."""
    columns = [
        Column(header[1:], justify="right", overflow="fold")
        if header.startswith(">")
        else Column(header, overflow="fold")
        for header in headers
    ]
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for row in rows:
        table.add_row(*("–" if cell is None else str(cell) for cell in row))
    if table.row_count:
        say(title, "bold")
        console = _console()
        with console.capture() as drawn:
            console.print(table)
        print("".join(f"{line.rstrip()}\n" for line in drawn.get().splitlines()))


@contextmanager
def progress_bar(label: str, total: int | None) -> Iterator[Callable[[int], None]]:
    """Yields a function that counts work done. The bar shows only on a terminal, on standard error."""
    with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task, waiting = bar.add_task(label, total=total), 0

        def advance(count: int) -> None:
            nonlocal waiting
            waiting += count
            if waiting >= PROGRESS_STEP:
                bar.advance(task, waiting)
                waiting = 0

        yield advance
