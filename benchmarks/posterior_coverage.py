"""How often the 95% intervals of `[calibrate]` hold a known truth.

    python benchmarks/posterior_coverage.py [SETS] [WORD]

Each case fits SETS seeded data sets (200 by default) through a study file. The true values are
drawn anew from the study's ranges, and the data come from the closed form of the `sis` model, not
from the engine. WORD keeps the cases whose title has it. The status is 1 if a parameter is covered
outside 90 to 99% of the time.
"""

import logging
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from endemica.study.load import load_study
from endemica.study.pipeline import run_study

LEAST, MOST = 0.90, 0.99
PEOPLE, CAMPAIGN = 1000, 300
RANGES = {
    "transmissibility": (0.02, 0.05),
    "recovery": (0.004, 0.012),
    "seeded": (5, 20),
    "effect": (0.2, 0.8),
}
STUDY = """format = 1
model = "sis"
seed = {seed}
draws = 2000
[parameters]
{ranges}
[measures.nets]
multiply = {{ transmissibility = "effect" }}
start = {campaign}
always = true
[calibrate]
fit = ["transmissibility", "recovery", "effect"]
from = "{origin}"
observe = [{{ file = "data.csv", time = "day", {keys} }}]
"""


class Case(NamedTuple):
    title: str
    origin: str
    keys: str
    simulate: Callable[[Callable, np.random.Generator], dict]


def logistic(start, alpha, tau, t):
    """Prevalence after a time t, and the infections per head until then."""
    growth = alpha - tau
    stretch = 1 + alpha * start * np.expm1(growth * t) / growth
    prevalence = start * np.exp(growth * t) / stretch
    return prevalence, prevalence - start + tau * np.log(stretch) / alpha


def trajectory(truth, origin):
    alpha, tau = truth["transmissibility"], truth["recovery"]
    start = 1 - tau / alpha if origin == "equilibrium" else truth["seeded"] / PEOPLE

    def at(days):
        middle, before = logistic(start, alpha, tau, np.minimum(days, CAMPAIGN))
        end, after = logistic(middle, alpha * truth["effect"], tau, np.maximum(days - CAMPAIGN, 0))
        return end, PEOPLE * (before + after)

    return at


def surveys(at, rng):
    days = np.arange(50, 651, 50)
    return {"day": days, "sick": rng.binomial(300, at(days)[0]), "seen": 300}


def counts(at, rng, dispersion=None):
    days = np.arange(0, 601, 20)
    mean = np.diff(at(days)[1])
    mean = mean if dispersion is None else rng.gamma(dispersion, mean / dispersion)
    return {"day": days[1:], "new": rng.poisson(mean)}


def estimates(at, rng, sd=0.05):
    days = np.arange(250, 901, 50)
    value = PEOPLE * at(days)[0] * rng.lognormal(0, sd, len(days))
    return {
        "day": days,
        "v": value,
        "lo": value / np.exp(1.96 * sd),
        "hi": value * np.exp(1.96 * sd),
    }


CASES = (
    Case(
        "surveys (binomial)",
        "initial",
        'output = "prevalence", positive = "sick", tested = "seen"',
        surveys,
    ),
    Case("Poisson", "initial", 'output = "cases", count = "new", likelihood = "poisson"', counts),
    Case(
        "overdispersed (negative binomial)",
        "initial",
        'output = "cases", count = "new"',
        lambda at, rng: counts(at, rng, dispersion=15),
    ),
    Case(
        "estimates with intervals, from equilibrium",
        "equilibrium",
        'output = "I", estimate = "v", low = "lo", high = "hi"',
        estimates,
    ),
)


def trial(case, seed, folder):
    """Whether each parameter is covered, and which alarms are raised."""
    rng = np.random.default_rng([CASES.index(case), seed])
    truth = {name: rng.uniform(*ends) for name, ends in RANGES.items()}
    data = pd.DataFrame(case.simulate(trajectory(truth, case.origin), rng))
    data.to_csv(folder / "data.csv", index=False)
    ranges = "\n".join(f"{name} = {{ low = {a}, high = {b} }}" for name, (a, b) in RANGES.items())
    text = STUDY.format(seed=seed, ranges=ranges, campaign=CAMPAIGN, **case._asdict())
    (folder / "study.toml").write_text(text, encoding="utf-8")
    # `endemica.run` would draw a report for each fit, and gives its alarms only as sentences.
    fitted = run_study(load_study(folder)).found["calibrate"]
    found = {
        row.name: row.low <= truth[row.name] <= row.high for row in fitted.parameters().itertuples()
    }
    return found | {
        "poor": fitted.found.predictive_checks[0].poor,
        "unconverged": not fitted.found.convergence.reached,
    }


def main(sets=200, word=""):
    logging.getLogger("endemica").setLevel(logging.ERROR)
    passed = True
    for case in (each for each in CASES if word.lower() in each.title.lower()):
        tally = Counter()
        with tempfile.TemporaryDirectory() as folder:
            for seed in range(int(sets)):
                tally.update({x: int(hit) for x, hit in trial(case, seed, Path(folder)).items()})
        shares = {name: hits / int(sets) for name, hits in tally.items()}
        passed &= all(LEAST <= shares[name] <= MOST for name in RANGES)
        print(f"{case.title}: " + ", ".join(f"{x} {share:.1%}" for x, share in shares.items()))
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
