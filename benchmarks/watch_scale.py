"""Ten times the areas, or the weeks, may cost `watch` at most twelve times the time.

python benchmarks/watch_scale.py
"""

import tempfile
import time
from pathlib import Path

from false_alarms import quiet_counts

import endemica
from endemica.common.message import muted

# Areas and years, before and after.
STEPS = {"areas": ((100, 6), (1000, 6)), "weeks": ((20, 20), (20, 200))}


def seconds(folder: Path, method: str, areas: int, years: int) -> float:
    """Processor time from a CSV file to its table of periods, the better of two runs."""
    path, times = folder / "deaths.csv", []
    quiet_counts(100, 0.5, areas, years).to_csv(path, index=False)
    for _run in range(2):
        begun = time.process_time()
        with muted():
            endemica.watch(path, method=method, workers=1)
        times.append(time.process_time() - begun)
    return min(times)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        for method in ("serfling", "farrington", "mean-2sd"):
            for what, sizes in STEPS.items():
                small, large = (seconds(Path(name), method, *size) for size in sizes)
                ratio = large / small
                print(f"{method}, ten times the {what}: {small:.2f} s, {large:.2f} s, {ratio:.1f}×")
