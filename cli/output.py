"""Tables, JSON and progress bars. Users' text is never read as markup."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import zip_longest

import msgspec
from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Column, Table

PIPED_WIDTH = 200
PROGRESS_STEP = 200
MAX_ROWS_DRAWN = 300  # fitting a table to the terminal takes about a millisecond a row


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


def _aligned(headers: Sequence[str], rows: list[list[str]]) -> str:
    lines = [[header.removeprefix(">") for header in headers], *rows]
    widths = [max(map(len, column)) for column in zip_longest(*lines, fillvalue="")]
    pads = [str.rjust if header.startswith(">") else str.ljust for header in headers]
    padded = (
        "  ".join(pad(text, width) for pad, text, width in zip(pads, line, widths, strict=False)) for line in lines
    )
    return "".join(f"{line.rstrip()}\n" for line in padded)


def print_table(title: str, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A header that begins with `>` has its column aligned right."""
    texts = [["–" if cell is None else str(cell) for cell in row] for row in rows]
    if len(texts) > MAX_ROWS_DRAWN:
        say(title, "bold")
        print(_aligned(headers, texts))
        return
    columns = [
        Column(header[1:], justify="right", overflow="fold")
        if header.startswith(">")
        else Column(header, overflow="fold")
        for header in headers
    ]
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for row in texts:
        table.add_row(*row)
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
