"""How the solver's cost grows with draws, states and threads, and what instructions it uses."""

import os
import re
import tempfile
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from problems.systems import DYE
from timing import in_turn

import endemica
from endemica.engine.compile.kernels import own_kernel, register_width
from endemica.engine.ode.dopri import dormand_prince
from endemica.engine.ode.program import Dynamics
from endemica.model.load import load_model

GROUPED = """
format = 1
time_unit = "day"
groups = { place = LEVELS }
compartments.S = { by = "place", initial = 99 }
compartments.I = { by = "place", initial = 1, infected = true }
flows.infection = { from = "S", to = "I", rate = "0.3 * sum(I) / sum(S + I)" }
flows.cure = { from = "I", to = "S", rate = 0.1 }
"""


def dye(runs: int, workers: int, outputs: str | None = None) -> Any:
    values = replace(DYE, runs=runs).draws()
    options = {"parameters": values, "workers": workers, "outputs": outputs}
    return partial(endemica.simulate, DYE.model, DYE.until, DYE.every, **options)


def sis(runs: int, workers: int) -> Any:
    options = {"stochastic": True, "runs": runs, "seed": 1, "workers": workers}
    return partial(endemica.simulate, "sis", 365, 30, **options)


def _do(work: Any) -> None:
    work()


def threads() -> None:
    """Two processes share nothing, so they show what this machine's two cores can give."""
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        for name, work, runs in (
            ("Dye's model", partial(dye, outputs="incidence"), 102_400),
            ("Stochastic SIS", sis, 20_000),
        ):
            halves = [work(runs // 2, 1)] * 2
            one, two, apart = in_turn(
                work(runs, 1), work(runs, 2), lambda x=halves: list(pool.map(_do, x)), rounds=30
            )
            print(
                f"{name}, {runs:,} runs: {one:.3g} s on one thread, {two:.3g} s on two: "
                f"{one / two:.2f}× (aim 1.7×; two processes give {one / apart:.2f}×)"
            )


def draws() -> None:
    few, many = in_turn(dye(10_240, 1), dye(102_400, 1))
    work = dye(102_400, 1)
    tracemalloc.start()
    result = work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(
        f"Ten times the draws: {many / few:.1f} times as long (at most 12), "
        f"and {peak / result.data.nbytes:.3f} times the memory of the output"
    )


def states() -> None:
    seconds = []
    with tempfile.TemporaryDirectory() as folder:
        for levels in (50, 500):
            path = Path(folder, f"{levels}.toml")
            path.write_text(GROUPED.replace("LEVELS", str(levels)), encoding="utf-8")
            begun = time.perf_counter()
            endemica.simulate(path, 100, 10)
            seconds.append(time.perf_counter() - begun)
    print("A new model's first run: {:.2g} s with 100 states, {:.2g} s with 1,000".format(*seconds))


def instructions() -> None:
    with tempfile.TemporaryDirectory() as folder:
        # A kernel that is read from the cache no longer has its assembly.
        os.environ["ENDEMICA_CACHE"] = folder
        dynamics = Dynamics(load_model("ross-macdonald"), dormand_prince)
        kernel = own_kernel(dynamics.step, register_width(), dynamics.numbers)
        del os.environ["ENDEMICA_CACHE"]
    found = re.findall(r"\tv?(?:add|sub|mul|div|fn?m\w+?)([ps])d\t", kernel._library.get_asm_str())
    print(f"x86 arithmetic in a step: {found.count('p')} vector, {found.count('s')} scalar")


if __name__ == "__main__":
    for measure in (instructions, threads, draws, states):
        measure()
