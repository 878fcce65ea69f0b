"""A report on a model that has never been compiled, from the command line."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Figure


def measure() -> Iterator[Figure]:
    unseen = 1 + time.time() % 1e6 * 1e-12
    text = (
        f"x' = x*exp(a*(1 - x) - b*y/({unseen!r} + x)); y' = "
        f"y*exp(c*x/({unseen!r} + x) - d); a = 3; b = 1; c = 2; d = 0.8"
    )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "new.txt").write_text(text)
        command = [
            "report",
            f"{folder}/new.txt",
            "--populations",
            "--over",
            "a=2:6",
            "--out",
            f"{folder}/report.html",
        ]
        began = time.perf_counter()
        subprocess.run([sys.executable, "-m", "trophic", *command], check=True, capture_output=True)
        yield Figure(
            "report on a new model, compilation included", time.perf_counter() - began, "s", at_most=60
        )
