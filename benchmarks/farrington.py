"""Farrington's method beside R's `farringtonFlexible`, each from a CSV file to its alarms.

python benchmarks/farrington.py
"""

import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from false_alarms import quiet_counts
from timing import fastest, row, show

import endemica
from endemica.common.message import muted

REFERENCE = Path(__file__).parents[2] / "shared" / "data" / "reference"
NAMES = ("us122_pi", "peoria_pi", "belgium_allcause")
PEER, TARGET = "R surveillance", 100

# The settings of Noufaily et al. The time leaves out starting R and loading the package.
R = """
suppressMessages(library(surveillance))
given <- commandArgs(TRUE)
judge <- function() {
  weeks <- read.csv(given[1])
  series <- sts(weeks$observed, epoch = as.Date(weeks$start), frequency = 52)
  farringtonFlexible(series, list(
    range = as.integer(given[3]):nrow(weeks), b = 4, w = 3, noPeriods = 10,
    pastWeeksNotIncluded = 26, weightsThreshold = 2.58, pThresholdTrend = 1,
    thresholdMethod = "nbPlugin", alpha = 0.05, glmWarnings = FALSE))
}
seconds <- min(replicate(2, system.time(found <<- judge())[["elapsed"]]))
write.csv(data.frame(expected = c(found@control$expected), alarm = c(alarms(found))), given[2])
cat(seconds)
"""


def in_r(ours: pd.DataFrame, folder: Path) -> tuple[float | None, bool | None]:
    """R's time for the weeks that we judged, and whether it finds the same."""
    has_package = ["Rscript", "-e", "library(surveillance)"]
    if not shutil.which("Rscript") or subprocess.run(has_package, capture_output=True).returncode:
        return None, None
    script, given, found = (folder / name for name in ("peer.R", "given.csv", "found.csv"))
    script.write_text(R, encoding="utf-8")
    ours[["start", "observed"]].to_csv(given, index=False)
    first = int(ours["threshold"].notna().argmax())
    command = ["Rscript", script, given, found, str(first + 1)]
    seconds = float(subprocess.run(command, capture_output=True, text=True, check=True).stdout)
    theirs, ours = pd.read_csv(found), ours[first:].reset_index()
    # R gives no expected value where the last four weeks hold under five cases.
    known = theirs["expected"].notna()
    close = np.allclose(ours["expected"][known], theirs["expected"][known], rtol=1e-3)
    return seconds, close and (ours["alarm"] == theirs["alarm"].eq(True)).mean() >= 0.995


def beside_r(path: Path, folder: Path) -> dict[str, Any]:
    with muted():
        seconds, ours = fastest(lambda: endemica.watch(path, method="farrington", workers=1), 15)
    theirs, agrees = in_r(ours, folder)
    work = f"Farrington, {path.stem.removesuffix('_input')}, {ours['threshold'].count()} weeks"
    return row(work, PEER, seconds, theirs, TARGET, agrees)


def compare() -> list[dict[str, Any]]:
    """On the reference series; on a synthetic one if they are not beside the checkout."""
    with tempfile.TemporaryDirectory() as name:
        folder, paths = Path(name), [REFERENCE / f"{each}_input.csv" for each in NAMES]
        if not REFERENCE.is_dir():
            paths = [folder / "synthetic.csv"]
            quiet_counts(500, 0.5, areas=1).to_csv(paths[0], index=False)
        return [beside_r(path, folder) for path in paths]


if __name__ == "__main__":
    show(compare())
