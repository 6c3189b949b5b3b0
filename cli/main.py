"""Runs the command line, turning refusals into messages and exit status 1."""

import io
import os
import sys
from collections.abc import Sequence

from cerna.cli.app import app
from cerna.cli.collector import collect_seldom
from cerna.ledger.discovery import load_modules

MAX_PROBLEMS_SHOWN = 1_000


def main(arguments: Sequence[str] | None = None) -> None:
    collect_seldom()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # an old Windows console cannot show CO₂
    load_modules("cerna.cli.commands")
    try:
        app(arguments, prog_name="cerna")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        denied = isinstance(error, PermissionError)  # as Windows says of a workbook that Excel has open
        remedy = "Close it if it is open, or check its permissions." if denied else "Check the path and the disk."
        print(f"{error.filename or 'Error'}: {error.strerror or error}. {remedy}", file=sys.stderr)
        raise SystemExit(1) from None
    except Exception as error:
        from cerna.ledger.problems import RefusedError

        if not isinstance(error, RefusedError):
            raise
        for problem in error.problems[:MAX_PROBLEMS_SHOWN]:
            print(problem, file=sys.stderr)
        if len(error.problems) > MAX_PROBLEMS_SHOWN:
            print(f"…and {len(error.problems) - MAX_PROBLEMS_SHOWN:,} more.", file=sys.stderr)
        for note in getattr(error, "__notes__", ()):
            print(note, file=sys.stderr)
        raise SystemExit(1) from None
