"""Time and memory to read a sheet of the usual size and one ten times larger.

python -m tests.benchmarks.sheets [USUAL_ROWS [FORMAT…]]
"""

import datetime
import resource
import sys
import tempfile
import time
import zipfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from cerna.ledger.formats.sheets.reader import read_sheet
from tests.support.sheets import as_csv, as_xls, as_xlsx

USUAL_ROWS = 2_000
HEADER = ["Tipo", "Fecha", "Lote", "Volumen (m³)", "Especie", "Gasóleo (L)", "Aceite (kg)", "Ticket"]


def table(rows):
    yield HEADER
    for row in range(rows):
        day = datetime.date(2025, 1, 1) + datetime.timedelta(row % 365)
        yield ["Corta", day, f"L-{row}", (1000 + row % 9973) / 100, "Piñeiro bravo", 900 + row % 499, 25, f"T{row}"]


def in_spanish(cell):
    if isinstance(cell, datetime.date):
        return f"{cell:%d/%m/%Y}"
    return cell if isinstance(cell, str) else f"{cell:,}".translate(str.maketrans(",.", ".,"))


def ods_cell(cell):
    kind = "string" if isinstance(cell, str) else "date" if isinstance(cell, datetime.date) else "float"
    value = {"string": "", "date": f' office:date-value="{cell}"', "float": f' office:value="{cell}"'}[kind]
    return f'<table:table-cell office:value-type="{kind}"{value}><text:p>{in_spanish(cell)}</text:p></table:table-cell>'


def write(path, rows):
    if path.suffix == ".ods":
        lines = "".join(f"<table:table-row>{''.join(map(ods_cell, line))}</table:table-row>" for line in table(rows))
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as package:
            package.writestr("content.xml", f"<table:table>{lines}</table:table>")
    elif path.suffix == ".csv":
        path.write_bytes(as_csv(([in_spanish(cell) for cell in line] for line in table(rows)), ";", "cp1252"))
    else:
        path.write_bytes({".xlsx": as_xlsx, ".xls": as_xls}[path.suffix](table(rows)))


def peak_mib():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def measure(small, path, rows):
    read_sheet(small)  # loads the libraries and the words
    before_mib, started_s = peak_mib(), time.process_time()
    assert len(read_sheet(path)) == rows
    return time.process_time() - started_s, peak_mib() - before_mib


def alone(function, *arguments):
    """In a fresh process, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main(usual_rows, formats):
    for suffix in formats:
        with tempfile.TemporaryDirectory() as folder:
            files = {rows: Path(folder, f"{rows}.{suffix}") for rows in (10, usual_rows, 10 * usual_rows)}
            for rows, path in files.items():
                alone(write, path, rows)
            (usual_s, usual_mib), (large_s, large_mib) = (
                alone(measure, files[10], files[rows], rows) for rows in (usual_rows, 10 * usual_rows)
            )
        print(
            f"{suffix}: {usual_rows:,} rows {usual_s:.2f} s, {usual_mib:.0f} MiB; ten times {large_s:.2f} s, "
            f"{large_mib:.0f} MiB; time ×{large_s / usual_s:.1f}, memory ×{large_mib / max(usual_mib, 1):.1f}"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else USUAL_ROWS, sys.argv[2:] or ["csv", "xlsx", "ods", "xls"])
