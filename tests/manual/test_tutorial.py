import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.paths import ROOT

PAGE = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
END_OF_BLOCK = "end-of-block"


def line_pattern(shown):
    """Columns may be padded otherwise, and `…` stands for any text."""
    return ".*".join(re.escape(part.strip()) for part in " ".join(shown.split()).split("…"))


def test_the_commands_run_as_written_and_print_what_is_shown(tmp_path):
    blocks = re.findall(r"```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?", PAGE, re.DOTALL)
    assert sum(bool(commands) + bool(shown) for commands, shown in blocks) == PAGE.count("```") // 2
    script = "".join(f"{commands}echo {END_OF_BLOCK}\n" for commands, _ in blocks)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    run = subprocess.run(
        ["bash", "-e", "-c", script],
        cwd=tmp_path,
        env=os.environ | {"PATH": path, "PYTHONUTF8": "1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    assert run.returncode == 0, run.stdout

    for (_, shown), printed in zip(blocks, run.stdout.split(END_OF_BLOCK)[:-1], strict=True):
        lines_left = (" ".join(line.split()) for line in printed.splitlines())
        for line in filter(None, shown.splitlines()):
            assert any(re.fullmatch(line_pattern(line), each) for each in lines_left), f"{line}\nis not in\n{printed}"


def test_the_working_by_hand_adds_up():
    rows = re.findall(r"\| `([-−+×/(). 0-9]+)` \| ([0-9]+\.([0-9]+)) \|", PAGE)
    assert len(rows) == 10
    for working, result, decimals in rows:
        exact = eval(working.replace("×", "*").replace("−", "-"))
        assert exact == pytest.approx(float(result), abs=0.5 * 10 ** -len(decimals)), working
