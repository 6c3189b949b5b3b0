"""Time and memory of `cerna inspect` at a usual size and at ten times it.

python -m tests.benchmarks.trade_files [USUAL_HPR_MB]
"""

import json
import math
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.trade.made_files import feature, hpr, log_volume, stem, tags, write, zipped
from tests.trade.test_epds import FILES, PROCESS, result

USUAL_HPR_MB = float(sys.argv[1]) if len(sys.argv) > 1 else 20
USUAL_PLOTS, CORNERS, USUAL_INDICATORS = 500, 100, 500


def harvester_report(folder, scale):
    # As in real reports, most of a stem is its diameter every 10 cm.
    diameters = "".join(f'<DiameterValue diameterPosition="{cm}">300</DiameterValue>\n' for cm in range(0, 2000, 10))
    measured = log_volume("0.5") + log_volume("0.6", "m3sob") + tags(StemDiameters=diameters)
    before, after = hpr("|").split("|")
    with (folder / "report").open("w", encoding="utf-8") as file:
        file.write(before)
        file.writelines(stem(key, measured) for key in range(int(scale * USUAL_HPR_MB * 1e6 / len(stem(1, measured)))))
        file.write(after)
    return folder / "report"


def plots(folder, scale):
    angles = [2 * math.pi * (corner % CORNERS) / CORNERS for corner in range(CORNERS + 1)]
    ring = [[round(-8 + math.cos(angle) / 500, 6), round(43 + math.sin(angle) / 500, 6)] for angle in angles]
    features = ",".join([json.dumps(feature("Polygon", [ring]))] * max(1, int(scale * USUAL_PLOTS)))
    return write(folder, "plots", f'{{"type": "FeatureCollection", "features": [{features}]}}')


def epd(folder, scale):
    others = "".join(result(number, *[("C3", 1)] * 20) for number in range(int(scale * USUAL_INDICATORS)))
    process = PROCESS.replace("</processDataSet>", others + "</processDataSet>")
    return zipped(folder, "epd", FILES | {"ILCD/processes/p.xml": process})


def measured(path):
    """Processor seconds and peak megabytes of one run."""
    command = [sys.executable, "-c", "from cerna.cli.main import main; main()", "inspect", str(path), "--json"]
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        sys.exit(f"{path.name} was refused.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main():
    print("file              scale      MB   CPU s  peak MB")
    with tempfile.TemporaryDirectory() as folder:
        for make in (harvester_report, epd, plots):  # a child inherits the peak of this process, so the largest is last
            seconds = []
            for scale in (0, 1, 10):  # 0 is the cost of starting
                path = make(Path(folder), scale)
                cpu_s, peak_mb = measured(path)
                seconds.append(cpu_s)
                print(f"{make.__name__:17} {scale:5} {path.stat().st_size / 1e6:7.1f} {cpu_s:7.2f} {peak_mb:8.0f}")
            print(f"  ten times the size takes {seconds[2] / seconds[1]:.1f} times as long, start included")


if __name__ == "__main__":
    main()
