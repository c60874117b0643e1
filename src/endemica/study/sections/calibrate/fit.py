"""The fit as a step of a study: it replaces the prior's draws, and the start of the period."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from endemica.analysis.calibration.fit import Calibration, calibrate
from endemica.study.core.context import Context, Refitted
from endemica.study.core.sample import sample_of, spread
from endemica.study.sections.calibrate.cautions import cautions, remarks_on
from endemica.study.sections.calibrate.read import FitPlan, check_per_head


@dataclass(frozen=True, eq=False)
class Fitted(Refitted):
    """A finished fit. Its `warnings` are what a reader must know before any other result."""

    task: FitPlan
    found: Calibration
    warnings: tuple[str, ...]

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"calibration": self.parameters(), "fit": self._observations()}

    def parameters(self) -> pd.DataFrame:
        """Each parameter that was sampled, before and after the fit."""
        found, problem = self.found, self.task.problem
        names, size = problem.prior.names, len(problem.prior.names)
        estimate, low, high = spread(np.array([found.draws[name] for name in names]))
        before = np.array([self.study.priors[x].quantile(np.array([0.025, 0.975])) for x in names])
        remarks = remarks_on(found.identifiability)
        return pd.DataFrame(
            {
                "name": names,
                "fitted": [name in problem.fitted for name in names],
                "best": [found.best[name] for name in names],
                "estimate": estimate,
                "low": low,
                "high": high,
                "prior_low": before[:, 0],
                "prior_high": before[:, 1],
                "r_hat": found.convergence.r_hat[:size],
                "effective_draws": found.convergence.effective[:size].round(),
                "note": [remarks.get(name, "") for name in names],
            }
        )

    def _observations(self) -> pd.DataFrame:
        frames = [
            pd.DataFrame(
                {
                    "series": number,
                    "name": series.entry.output,
                    "time": self.task.period.axis(series.times),
                    "fitted": met.used,
                    "observed": met.observed,
                    "best": met.best,
                    **dict(zip(("estimate", "low", "high"), met.expected, strict=True)),
                    "predicted_low": met.predicted[1],
                    "predicted_high": met.predicted[2],
                }
            )
            for number, (series, met) in enumerate(
                zip(self.task.series, self.found.predictive_checks, strict=True), start=1
            )
        ]
        return pd.concat(frames, ignore_index=True)


def fit_study(context: Context, task: FitPlan) -> Fitted:
    study, sample = context.study, context.sample
    check_per_head(study, task)
    with study.document.at("calibrate"):
        found = calibrate(task.problem, sample.count, task.entry.steps, study.rng("calibrate"))
    period = replace(study.period, from_equilibrium=task.period.from_equilibrium)
    study = replace(study, period=period, lead_in=task.past)
    sample = sample_of(study, {**sample.inputs, **found.draws}, tuple(found.draws))
    central = {name: float(value) for name, value in study.values(found.central).items()}
    return Fitted(
        study, replace(sample, central=central), task, found, tuple(cautions(task, found))
    )
