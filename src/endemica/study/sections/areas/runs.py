"""One block of areas: each matched, then run under every programme on every draw."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from endemica.analysis.steady.equilibrium import Equilibrium, endemic_equilibrium
from endemica.common.arrays import Bools, Floats, Ints
from endemica.model.values import Values, select_runs
from endemica.planning.cost_model import CostModel, Watcher, appraise
from endemica.planning.matching import match
from endemica.planning.programmes import BASELINE, Held
from endemica.runtime.blocks import Arrays
from endemica.study.core.definition import Study
from endemica.study.core.sample import Sample, spread
from endemica.study.sections.areas.schema import MatchEntry
from endemica.study.sections.areas.table import Area

RUNS_AT_ONCE = 4096
# An area is left out if it fails on a larger share of the draws.
_MOST_FAILED = 0.05


class ExclusionReason(IntEnum):
    """Why an area was left out. `PROGRAMME + n` is a failure of programme n."""

    NONE = 0
    UNMATCHED = 1
    NO_START = 2
    PROGRAMME = 3


class _Runs(NamedTuple):
    """The last two axes of each array are areas and draws."""

    exclusion: Ints
    # The matched parameter, then the level that it gives.
    matched: Floats
    # Programmes × names × times.
    trajectories: Floats
    # The cost and each criterion × programmes.
    totals: Floats


@dataclass(frozen=True, eq=False)
class AreaRunner:
    """`size` is the parameter that counts an area's people.

    `summed_names` marks the `names` that add up across areas, and `summed_totals` does so for the
    cost and each criterion. The others are added in proportion to size.
    """

    study: Study
    sample: Sample
    cost_model: CostModel
    match: MatchEntry | None
    times: Floats
    names: tuple[str, ...]
    size: str | None
    summed_names: Bools
    summed_totals: Bools

    def weight(self, area: Area) -> float:
        return area.values[self.size] if self.size else 1.0

    def __call__(self, areas: Sequence[Area]) -> Arrays:
        """A row for each area, and in `trajectories` and `totals` their sums by draw.

        A draw on which an area fails is replaced by another of its draws, so that the country's
        draws stay whole. An area left out has NaN in its row, and adds nothing.
        """
        count, programmes = self.sample.count, len(self.study.programmes)
        block: dict[str, Any] = {
            "failed": np.zeros(len(areas), dtype=np.int64),
            "matched": np.full((len(areas), 3, 2), np.nan),
            "ends": np.full((len(areas), 3, programmes, len(self.names)), np.nan),
            # Areas × (cost, first criterion) × programmes × draws.
            "own": np.full((len(areas), len(self.summed_totals[:2]), programmes, count), np.nan),
            "courses": np.zeros((programmes, len(self.names), len(self.times), count)),
            "totals": np.zeros((len(self.summed_totals), programmes, count)),
        }
        central = {name: np.full(1, self.sample.central[name]) for name in self._uncertain()}
        # The best guesses find a hopeless area cheaply, and start each draw's search.
        first = self._run(areas, central, 1, None)
        block["trouble"] = first.exclusion[:, 0].copy()
        hopeful = np.flatnonzero(block["trouble"] == ExclusionReason.NONE)
        step = max(1, RUNS_AT_ONCE // count)
        for rows in (hopeful[at : at + step] for at in range(0, len(hopeful), step)):
            chosen = [areas[row] for row in rows]
            runs = self._run(chosen, self.sample.inputs, count, first.matched[0, rows, 0])
            for at, row in enumerate(rows):
                self._add(block, row, areas[row], _Runs._make(each[..., at, :] for each in runs))
        return block

    def _uncertain(self) -> list[str]:
        """By level, as `Sample.central` has them."""
        named = self.study.plain.parameters_named
        return [each.name for name in self.sample.inputs for each in named(name)]

    def _add(self, block: dict[str, Any], row: int, area: Area, runs: _Runs) -> None:
        failed = runs.exclusion != ExclusionReason.NONE
        block["failed"][row] = failed.sum()
        if failed.mean() > _MOST_FAILED:
            block["trouble"][row] = np.bincount(runs.exclusion[failed]).argmax()
            return
        if failed.any():
            draws = np.arange(len(failed))
            draws[failed] = draws[~failed][: failed.sum()]
            runs = _Runs._make(each[..., draws] for each in runs)
        block["matched"][row] = spread(runs.matched)
        block["ends"][row] = spread(runs.trajectories[:, :, -1])
        block["own"][row] = runs.totals[:2]
        weight = self.weight(area)
        block["courses"] += (
            runs.trajectories * np.where(self.summed_names, 1, weight)[:, None, None]
        )
        block["totals"] += runs.totals * np.where(self.summed_totals, 1, weight)[:, None, None]

    def _run(
        self, areas: Sequence[Area], draws: Mapping[str, Floats], count: int, guess: Floats | None
    ) -> _Runs:
        own = {name: np.repeat([x.values[name] for x in areas], count) for name in areas[0].values}
        taken = {x.name for name in own for x in self.study.plain.parameters_named(name)}
        given = {x: np.tile(draws[x], len(areas)) for x in draws if x not in taken} | own
        total = len(areas) * count
        matched = np.full((2, total), np.nan)
        if self.match is None:
            values = self.study.values(given)
            start = self.study.start_of(values)
        else:
            observed = np.repeat([area.observed for area in areas], count)
            near = None if guess is None else np.repeat(guess, count)
            matched[0], settled = self._matched(self.match, given, observed, near)
            matched[1] = settled.value(self.match.output)
            values = {
                x: settled.values[x] for x in settled.values if x in self.study.plain.defaults
            }
            start = np.where(np.isnan(matched[0]), np.nan, settled.states)
        exclusion = np.zeros(total, dtype=np.int64)
        if start is not None:
            start = np.broadcast_to(start, (len(start), total))
            exclusion[np.isnan(start).any(axis=0)] = (
                ExclusionReason.UNMATCHED if self.match else ExclusionReason.NO_START
            )
        trajectories, totals = self._follow(values, start, exclusion == ExclusionReason.NONE)
        broken = ~np.isfinite(totals).all(axis=0) | np.isnan(trajectories).all(axis=(1, 2))
        failed = (exclusion == ExclusionReason.NONE) & broken.any(axis=0)
        exclusion[failed] = ExclusionReason.PROGRAMME + broken.argmax(axis=0)[failed]
        found = (exclusion, matched, trajectories, totals)
        return _Runs._make(each.reshape(*each.shape[:-1], len(areas), count) for each in found)

    def _matched(
        self, entry: MatchEntry, given: Values, observed: Floats, guess: Floats | None
    ) -> tuple[Floats, Equilibrium]:
        """Under the baseline's measures as they stand at time 0.

        The levels of a divided parameter keep their proportions: its value is the largest's.
        """
        study = self.study
        levels = study.plain.parameters_named(entry.by)
        usual = {x.name: float(self.sample.central.get(x.name, x.value)) for x in levels}
        largest = max(usual.values(), key=abs)
        jumps = study.programmes[BASELINE].jumps(study.model.clock, study.period.length)
        present = Held(study.model if jumps else study.plain, jumps, 0.0)

        def settle(value: Floats, runs: Ints | slice) -> Equilibrium:
            tried = {name: value * (x / largest if largest else 1) for name, x in usual.items()}
            values = study.values(select_runs(given, runs) | tried)
            return endemic_equilibrium(present.model, values | present.switches(values))

        found = match(
            lambda value, runs: settle(value, runs).value(entry.output),
            observed,
            np.full(len(observed), largest) if guess is None else guess,
            (levels[0].min, levels[0].max),
        )
        return found, settle(np.where(np.isnan(found), largest, found), slice(None))

    def _follow(self, values: Values, start: Floats | None, ready: Bools) -> tuple[Floats, Floats]:
        programmes = [each.measures for each in self.study.programmes.values()]
        trajectories = np.full(
            (len(programmes), len(self.names), len(self.times), len(ready)), np.nan
        )
        totals = np.full((len(self.summed_totals), len(programmes), len(ready)), np.nan)
        if not ready.any():
            return trajectories, totals
        runs = slice(None) if ready.all() else ready
        values, start = select_runs(values, runs), None if start is None else start[:, runs]
        watcher = Watcher(self.names, self.times)
        found = appraise(
            self.cost_model, programmes, self.times[-1], values, start, watcher=watcher
        )
        for trajectory, data in zip(trajectories, watcher.trajectories, strict=True):
            trajectory[..., runs] = data
        totals[0][:, runs], totals[1:, :, runs] = found.cost, found.criteria
        return trajectories, totals
