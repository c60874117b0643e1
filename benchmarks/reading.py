"""The processor time that `tidy`, `watch` and `bulletin` take on long, wide and real files.

With `--beside OTHER/src`, another checkout takes turns with this one, and the ratio is printed.
Each timing has a new process, so that none gains from what an earlier one cached. The real files
are skipped where their folder is absent; the others are synthetic.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parents[1]
MALAWI, CITIES, WORLD = "malawi_dhis2_rdt.csv", "us_122_cities.csv.gz", "world_mortality.csv"
PUBLIC = [
    ("tidy", "cdc_pneumonia_influenza.csv", {"count": "All Deaths"}),
    ("tidy", MALAWI, {}),
    ("tidy", "ons_weekly_2020.xlsx", {"count": "Total deaths, all ages"}),
    ("tidy", CITIES, {"count": "deaths_pnaflu"}),
    ("tidy", WORLD, {}),
    ("watch", MALAWI, {}),
    ("watch", CITIES, {"count": "deaths_pnaflu"}),
    ("watch", WORLD, {}),
]
# The first call, on a few rows, loads the modules.
TIMED = """
import json, logging, sys, time, endemica, pandas
logging.disable()
function, path, options = getattr(endemica, sys.argv[1]), sys.argv[2], json.loads(sys.argv[3])
function(pandas.DataFrame({"district": "A", "week": ["2001-W01", "2001-W02"], "cases": [3, 4]}))
begun = time.process_time()
function(path, **options)
print(time.process_time() - begun)
"""
RANDOM = np.random.default_rng(1)


def names(n: int) -> np.ndarray:
    syllables = np.array([first + second for first in "bdfgklmnprstvz" for second in "aeiou"])
    every = dict.fromkeys("".join(each).title() for each in RANDOM.choice(syllables, (2 * n, 4)))
    return np.array(list(every)[:n])


def periods_across(areas: int, periods: int, step: str = "7D") -> pd.DataFrame:
    dates = pd.date_range("2010-01-04", periods=periods, freq=step).strftime("%Y-%m-%d")
    counts = RANDOM.poisson(RANDOM.gamma(2, 20, (areas, 1)), (areas, periods))
    return pd.DataFrame(counts, pd.Index(names(areas), name="district"), dates.rename("date"))


def long(areas: int, periods: int, step: str = "7D") -> pd.DataFrame:
    return periods_across(areas, periods, step).stack().to_frame("cases")


def areas_across(areas: int) -> pd.DataFrame:
    return periods_across(areas, 3).set_axis([f"Clinic {i}" for i in range(areas)]).T


def dhis2(facilities: int, months: int) -> pd.DataFrame:
    periods = pd.period_range("2019-01", periods=months, freq="M")
    when = {"periodid": periods.strftime("%Y%m"), "periodname": periods.strftime("%B %Y")}
    where = {
        "organisationunitid": [f"x{n:010x}" for n in RANDOM.integers(2**40, size=facilities)],
        "organisationunitname": [f"{name} Health Centre" for name in names(facilities)],
        "organisationunitcode": [f"OU_{i}" for i in range(facilities)],
    }
    rows = pd.DataFrame(when).merge(pd.DataFrame(where), how="cross")
    rows["Malaria cases"] = RANDOM.poisson(40, len(rows))
    return rows[RANDOM.random(len(rows)) < 0.93].set_index("periodid")


def line_list(n: int) -> pd.DataFrame:
    village = RANDOM.integers(20_000, size=n)
    onset = np.datetime64("2021-01-01") + RANDOM.integers(1000, size=n)
    columns = {
        "date_onset": onset,
        "date_report": onset + RANDOM.integers(9, size=n),
        "region": names(12)[village % 12],
        "district": names(120)[village % 120],
        "village": names(20_000)[village],
        "age": RANDOM.integers(90, size=n),
        "sex": RANDOM.choice(["M", "F"], n),
        "weight": RANDOM.normal(50, 10, n).round(1),
        "phone": RANDOM.integers(600_000_000, 700_000_000, n),
        "outcome": RANDOM.choice(["Alive", "Dead", ""], n),
    }
    columns |= {x: RANDOM.choice(["Yes", "No"], n) for x in ("fever", "rash", "cough", "sampled")}
    return pd.DataFrame(columns, pd.Index([f"C{i:07}" for i in range(n)], name="id"))


PEOPLE = {"count": "rows", "time": "date_onset", "by": "district", "per": "week"}
SYNTHETIC: list[tuple[str, str, dict[str, str], Callable[[], pd.DataFrame]]] = [
    ("tidy", "20 rows", {}, partial(long, 1, 20)),
    ("tidy", "a million rows", {}, partial(long, 2_000, 500)),
    ("tidy", "200,000 daily counts", {"per": "week"}, partial(long, 200, 1_000, "D")),
    ("tidy", "a line list of 500,000", PEOPLE, partial(line_list, 500_000)),
    ("tidy", "5,000 facilities from DHIS2", {}, partial(dhis2, 5_000, 60)),
    ("tidy", "3,000 areas, 300 weeks across", {}, partial(periods_across, 3_000, 300)),
    ("tidy", "40,000 columns", {}, partial(areas_across, 39_999)),
    ("bulletin", "100,000 rows", {}, partial(long, 200, 500)),
]


def cases(public: Path, scratch: Path, only: str) -> Iterator[tuple[str, Path, dict[str, str]]]:
    for function, name, options in PUBLIC:
        if only in f"{function}, {name}" and (public / name).exists():
            yield function, public / name, options
    for function, name, options, make in SYNTHETIC:
        if only in f"{function}, {name}":
            make().to_csv(path := scratch / f"{name}.csv")
            yield function, path, options


def seconds(source: Path, function: str, path: Path, options: dict[str, str], most: float) -> float:
    """Infinity if the process runs for more than `most` seconds."""
    command = [sys.executable, "-c", TIMED, function, str(path), json.dumps(options)]
    settings = os.environ | {"PYTHONPATH": str(source)}
    try:
        return float(subprocess.check_output(command, env=settings, timeout=most))
    except subprocess.TimeoutExpired:
        return np.inf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", type=Path, help="the src folder of another checkout")
    parser.add_argument("--public", type=Path, default=ROOT.parent / "shared/data/surveillance")
    parser.add_argument("--only", default="", help="a part of the name of the cases to run")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--timeout", type=float, default=40, help="in seconds, for each timing")
    given = parser.parse_args()
    sources = [ROOT / "src", *filter(None, [given.beside])]
    if not (sources[-1] / "endemica").is_dir():
        parser.error(f"{sources[-1]} does not hold endemica")
    with tempfile.TemporaryDirectory() as scratch:
        for function, path, options in cases(given.public, Path(scratch), given.only):
            timings: list[list[float]] = [[] for _ in sources]
            for _ in range(given.rounds):
                for source, own in zip(sources, timings, strict=True):
                    if np.inf not in own:
                        own.append(seconds(source, function, path, options, given.timeout))
            ours, *others = map(min, timings)
            line = f"{function}, {path.stem}: {ours:.3g} s"
            for theirs in others:
                compared = f"{theirs:.3g} s, ratio {ours / theirs:.2f}"
                line += f"; the other {compared if theirs < np.inf else 'timed out'}"
            print(line, flush=True)


if __name__ == "__main__":
    main()
