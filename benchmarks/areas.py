"""Time and memory of a national plan, at 774 synthetic areas and at a tenth as many.

    python benchmarks/areas.py [DRAWS]

The study is the `national-plan` example, with 8 programmes, 3 budgets and by default 1,000 draws.
Each size runs from command to report in a process of its own, with no kept block to start from.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import endemica

SMALL, LARGE = 77, 774
MOST_RATIO, MOST_BYTES = 12, 2e9


def write_study(folder: Path, areas: int, draws: int) -> Path:
    rng = np.random.default_rng(1)
    table = pd.DataFrame(
        {
            "district": ["Capital", *(f"Synthetic {n}" for n in range(1, areas))],
            "region": [f"Region {n % 37}" for n in range(areas)],
            "people": rng.lognormal(12.2, 0.6, areas).round(),
            "pfpr": rng.uniform(0.05, 0.55, areas).round(4),
            "net_use": rng.uniform(0.1, 0.8, areas).round(4),
            "treated": rng.uniform(0.3, 0.6, areas).round(4),
            "resistance": rng.uniform(0.1, 0.8, areas).round(4),
        }
    )
    table.to_csv(folder / "synthetic_districts.csv", index=False)
    amounts = [float(table["people"].sum()) * each for each in (1, 3, 8)]
    with tempfile.TemporaryDirectory() as copy:
        text = endemica.new("national-plan", copy).read_text(encoding="utf-8")
    text = re.sub(r"(?m)^draws = .*", f"draws = {draws}", text)
    text = re.sub(r"(?m)^amounts = .*", f"amounts = {amounts}", text)
    (folder / "study.toml").write_text(text, encoding="utf-8")
    return folder / "study.toml"


def measure(folder: Path, areas: int, draws: int) -> tuple[float, float, int]:
    """Seconds on the clock, seconds of processor, and the most bytes in memory."""
    shutil.rmtree(folder / "cache" / "blocks", ignore_errors=True)
    study = write_study(folder, areas, draws)
    command = [sys.executable, "-m", "endemica", "run", study, "--out", folder / "results"]
    environment = {**os.environ, "ENDEMICA_CACHE": str(folder / "cache")}
    began, processor, peak = time.perf_counter(), 0.0, 0
    with psutil.Popen(command, env=environment, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            processor = sum(process.cpu_times()[:2])
            time.sleep(0.02)
    if process.returncode:
        raise SystemExit(process.returncode)
    return time.perf_counter() - began, processor, peak


def main(draws: int = 1000) -> int:
    with tempfile.TemporaryDirectory() as name:
        # The first run compiles, which would flatter the ratio.
        measure(Path(name), 2, 16)
        small, large = (measure(Path(name), areas, draws) for areas in (SMALL, LARGE))
    for areas, (clock, processor, peak) in ((SMALL, small), (LARGE, large)):
        print(f"{areas} areas: {clock:.0f} s, {processor:.0f} s of processor, {peak / 1e9:.2f} GB")
    ratio = large[0] / small[0]
    print(f"{ratio:.1f} times as long (at most {MOST_RATIO}), with {draws} draws")
    return int(ratio > MOST_RATIO or large[2] >= MOST_BYTES)


if __name__ == "__main__":
    raise SystemExit(main(*map(int, sys.argv[1:])))
