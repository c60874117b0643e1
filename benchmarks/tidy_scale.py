"""How the time to read a file of counts grows with its rows. The files are synthetic."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from timing import in_turn

import endemica
from endemica.common.message import muted

WEEKS = 500
AREAS = (100, 1_000)


def written(areas: int, folder: Path) -> Path:
    """A file of weekly counts in long layout."""
    weeks = pd.date_range("2010-01-04", periods=WEEKS, freq="7D")
    index = pd.MultiIndex.from_product([range(areas), weeks], names=["district", "date"])
    frame = index.to_frame(index=False)
    frame["district"] = "District " + frame["district"].astype(str)
    frame["cases"] = np.random.default_rng(1).poisson(40, len(frame))
    frame.to_csv(path := folder / f"counts-{areas}.csv", index=False)
    return path


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, muted():
        small, large = in_turn(*(partial(endemica.tidy, written(n, Path(scratch))) for n in AREAS))
    print(f"{AREAS[0] * WEEKS:,} rows: {small:.2f} s; {AREAS[1] * WEEKS:,} rows: {large:.2f} s")
    print(f"Ten times the rows take {large / small:.1f} times as long (target: at most 12).")
