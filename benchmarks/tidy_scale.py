"""How the time to read a file of counts grows with its rows. The files are synthetic."""

import tempfile
from functools import partial
from pathlib import Path

from reading import written
from timing import in_turn

import endemica
from endemica.common.message import muted

WEEKS = 500
AREAS = (100, 1_000)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, muted():
        small, large = in_turn(
            *(partial(endemica.tidy, written(n, WEEKS, Path(scratch))) for n in AREAS)
        )
    print(f"{AREAS[0] * WEEKS:,} rows: {small:.2f} s; {AREAS[1] * WEEKS:,} rows: {large:.2f} s")
    print(f"Ten times the rows take {large / small:.1f} times as long (target: at most 12).")
