"""A published number's question, put to the public functions. No model's formula is here."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from endemica.model.load import BUNDLED
from endemica.sources.published import merged
from endemica.sources.schema import Part, Question

# The public function of each name. It is handed in because `api` imports this package.
Interface = Callable[[str], Callable[..., Any]]

_USUAL_COLUMNS = ("critical", "estimate", "value")
_CALL = {"command", "on", "options", "parameters", "first"}
# The synthetic series on which false alarms are counted.
_AREAS, _WEEKS, _SEED = 80, 25 * 52, 1973
_MEAN, _WAVE, _SD = 500, 50, 20


@dataclass(frozen=True)
class Asker:
    """Answers questions, and makes each distinct call once."""

    public: Interface
    _results: dict[str, pd.DataFrame] = field(default_factory=dict)

    def computed(self, cell: Part) -> float:
        """Our number for a cell, in the paper's unit."""
        value = self._answer(cell)
        if cell.against is not None:
            whole = cell.against.command is not None
            other = self._answer(cell.against if whole else merged(cell, cell.against))
            if cell.compare == "fall":
                value = other - value
            else:
                ratio = value / other if other else float("inf")
                value = 1 - ratio if cell.compare == "cut" else ratio
        return value * cell.multiply / cell.divide

    def _answer(self, question: Question) -> float:
        key = question.model_dump_json(include=_CALL)
        if key not in self._results:
            self._results[key] = self._call(question)
        rows = self._results[key]
        wanted = question.where | ({"name": question.read} if question.read else {})
        for column, value in wanted.items():
            rows = rows[rows[column] == value]
        column = question.column or next(name for name in _USUAL_COLUMNS if name in rows)
        return float(rows[column].item())

    def _call(self, question: Question) -> pd.DataFrame:
        assert question.command is not None
        function, options = self.public(question.command), question.options
        frame: pd.DataFrame
        match question.command:
            case "estimate":
                frame = function(file=BUNDLED / question.on, **options)
            case "run":
                with tempfile.TemporaryDirectory() as folder:
                    results = function(BUNDLED / question.on, out=Path(folder) / "results")
                    frame = results["trajectories"]
            case "watch":
                series = _quiet_weeks(float(question.parameters["correlation"]))
                frame = _shares_above(function(series, **options))
            case "simulate":
                runs = function(question.on, parameters=self._parameters(question), **options)
                frame = runs.to_frame().tail(1).melt(var_name="name")
            case _:
                frame = function(question.on, parameters=self._parameters(question), **options)
        return frame

    def _parameters(self, question: Question) -> dict[str, float | str]:
        if not question.first:
            return question.parameters
        search = Question(
            command="threshold",
            on=question.on,
            options=question.first,
            parameters=question.parameters,
        )
        return question.parameters | {question.first["levers"]: self._answer(search)}


def _quiet_weeks(correlation: float) -> pd.DataFrame:
    """Deaths with no epidemic: a yearly wave, and normal errors correlated from week to week."""
    errors = np.random.default_rng(_SEED).standard_normal((_WEEKS, _AREAS))
    for week in range(1, _WEEKS):
        errors[week] = correlation * errors[week - 1] + np.sqrt(1 - correlation**2) * errors[week]
    curve = _MEAN + _WAVE * np.cos(2 * np.pi * np.arange(_WEEKS) * 7 / 365.25)
    return pd.DataFrame(
        {
            "area": np.tile([f"city {n}" for n in range(_AREAS)], _WEEKS),
            "week": pd.date_range("1990-01-01", periods=_WEEKS, freq="7D").repeat(_AREAS),
            "deaths": (curve[:, None] + _SD * errors).round().ravel(),
        }
    )


def _shares_above(weeks: pd.DataFrame) -> pd.DataFrame:
    """How often one week is above its threshold, and how often two successive weeks are."""
    judged = weeks.dropna(subset="threshold")
    above = (judged["observed"] > judged["threshold"]).astype(float)
    pairs = above * above.groupby(judged["area"]).shift()
    return pd.DataFrame({"name": ["one", "two"], "value": [above.mean(), pairs.mean()]})
