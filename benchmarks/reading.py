"""The processor time that `tidy` takes on long, wide and real files.

Run it on two checkouts to compare them. The long and the wide file are synthetic; the others are
those of ../shared/data/surveillance, or of the folder given, and are skipped without it.
"""

import logging
import sys
import tempfile
import time
from pathlib import Path
from timeit import repeat

import numpy as np
import pandas as pd

import endemica

PUBLIC = {
    "cdc_pneumonia_influenza.csv": {"count": "All Deaths"},
    "malawi_dhis2_rdt.csv": {},
    "ons_weekly_2020.xlsx": {"count": "Total deaths, all ages"},
    "us_122_cities.csv.gz": {"count": "deaths_pnaflu"},
    "world_mortality.csv": {},
}


def written(areas: int, weeks: int, folder: Path, wide: bool = False) -> Path:
    """A file of weekly counts, with a row for each count or a column for each area."""
    counts = pd.DataFrame(
        np.random.default_rng(1).poisson(40, (weeks, areas)),
        pd.date_range("2010-01-04", periods=weeks, freq="7D", name="date"),
        pd.Index([f"District {i}" for i in range(areas)], name="district"),
    )
    path = folder / f"{areas}-areas-{'wide' if wide else 'long'}.csv"
    (counts if wide else counts.T.stack().rename("cases")).to_csv(path)
    return path


def seconds(path: Path, rounds: int, **options: str) -> float:
    timings = repeat(
        lambda: endemica.tidy(path, **options), timer=time.process_time, repeat=rounds, number=1
    )
    return min(timings)


if __name__ == "__main__":
    logging.disable()
    public = Path(*sys.argv[1:2] or [Path(__file__).parents[2], "shared/data/surveillance"])
    for name, options in PUBLIC.items():
        if (public / name).exists():
            print(f"{name}: {seconds(public / name, 4, **options):.3f} s", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        long, wide = written(2_000, 500, Path(scratch)), written(39_999, 3, Path(scratch), True)
        print(f"A million rows: {seconds(long, 2):.2f} s", flush=True)
        print(f"40,000 columns: {seconds(wide, 1):.2f} s")
