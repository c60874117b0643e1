"""`[areas]`: every area's runs, reduced block by block to the country's results."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from endemica.common import limits
from endemica.common.arrays import Floats
from endemica.common.formats import plural, ungrouped
from endemica.common.language import _
from endemica.common.message import note
from endemica.engine.ensemble import check_size
from endemica.model.expr import ONE, Expr
from endemica.planning.cost_model import Appraisal, CostModel
from endemica.runtime.blocks import Arrays, KeptBlocks, fingerprint
from endemica.runtime.job import progress
from endemica.study.core.context import Context
from endemica.study.core.definition import Study
from endemica.study.core.record import input_hashes
from endemica.study.core.sample import Interval, Sample
from endemica.study.core.trajectories import Trajectories, shown, trajectory_of
from endemica.study.sections.areas.runs import RUNS_AT_ONCE, AreaRunner, ExclusionReason
from endemica.study.sections.areas.schema import AreasEntry
from endemica.study.sections.areas.sums import are_counts, size_parameter
from endemica.study.sections.areas.table import Area, AreaTable, none_ran
from endemica.study.sections.areas.targets import is_share

# The country's course is kept by draw, so it has few rows unless [period] asks for more.
_TIMES = 25
_AREAS_IN_BLOCK = 16
_COURSES_ON_DISK = 400 * limits.MEGABYTE
# Sections that change no block. The table's rows are in each block's own key.
_ASIDE = {"budget", "areas", "title", "description", "source", "assumptions"}


@dataclass(frozen=True, eq=False)
class Country:
    """`areas` are the rows of the table, and `kept` those that ran, as in every array here.

    `matched` is areas × interval × (the parameter, the level it gives), `ends` areas × interval ×
    programmes × names, and `failed` counts the draws that were replaced.
    """

    job: AreaRunner
    areas: tuple[Area, ...]
    kept: tuple[Area, ...]
    matched: Floats
    ends: Floats
    failed: Floats
    trajectories: Trajectories
    appraisal: Appraisal
    blocks: KeptBlocks[Sequence[Area]]

    def draws(self) -> Iterator[Floats]:
        """Read back each kept area's (cost, first criterion) × programmes × draws.

        A criterion that is not a count is given as the area's part in the country's mean.
        """
        weights = np.array([self.job.weight(area) for area in self.kept])
        each = (own for block in self.blocks for own in block["own"][block["trouble"] == 0])
        for own, share in zip(each, weights / weights.sum(), strict=True):
            yield own * np.where(self.job.summed_totals[:2], 1, share)[:, None, None]

    def tables(self) -> dict[str, pd.DataFrame]:
        names = [area.name for area in self.kept]
        rows = pd.DataFrame(
            [(x.name, x.region, x.observed, x.problem) for x in self.areas],
            columns=["area", "region", "observed", "note"],
        )
        found = {"matched": self.matched[:, 0, 1]}
        found |= dict(zip(Interval._fields, self.matched[:, :, 0].T, strict=True))
        rows = rows.join(pd.DataFrame(found, names), on="area")
        index = pd.MultiIndex.from_product(
            [names, list(self.job.study.programmes), self.job.names],
            names=["area", "programme", "name"],
        )
        ends = np.moveaxis(self.ends, 1, -1).reshape(-1, 3)
        return {
            "areas": rows[["area", "region", "observed", *found, "note"]],
            "area_outcomes": pd.DataFrame(ends, index, Interval._fields).reset_index(),
        }


def run_country(context: Context, table: AreaTable) -> Country:
    study, sample, areas = context.study, context.sample, list(table.areas)
    job = _runner(study, sample, table.cost_model, table.entry)
    ready = [area for area in areas if not area.problem]
    groups = _groups(job, ready)
    common = _identity(job, table.entry)
    keys = [fingerprint(common, [(x.values, x.observed) for x in group]) for group in groups]
    blocks = KeptBlocks(job, groups, keys)
    if done := blocks.finished():
        note(
            plural(
                "{n} block of areas out of {total} comes from an earlier run of these inputs.",
                "{n} blocks of areas out of {total} come from an earlier run of these inputs.",
                done,
                total=len(groups),
            )
        )
    found = _gather(blocks, groups)
    exclusions = {x.name: int(code) for x, code in zip(ready, found["trouble"], strict=True)}
    areas = [
        replace(x, problem=_reason(job, x, exclusions[x.name])) if exclusions.get(x.name) else x
        for x in areas
    ]
    kept = tuple(area for area in areas if not area.problem)
    if not kept:
        raise none_ran(areas[0])
    people = math.fsum(map(job.weight, kept))
    trajectories = found["courses"] / np.where(job.summed_names, 1, people)[:, None, None]
    totals = found["totals"] / np.where(job.summed_totals, 1, people)[:, None, None]
    sound = np.zeros(sample.count, dtype=np.bool_)
    each = zip(study.programmes.values(), trajectories, strict=True)
    matched, ends, failed = (found[x][found["trouble"] == 0] for x in ("matched", "ends", "failed"))
    return Country(
        job,
        tuple(areas),
        kept,
        matched,
        ends,
        failed,
        Trajectories(
            replace(study.period, times=job.times),
            tuple(trajectory_of(programme, job.names, data, sound) for programme, data in each),
        ),
        Appraisal(totals[0], totals[1:]),
        blocks,
    )


def _runner(study: Study, sample: Sample, cost_model: CostModel, entry: AreasEntry) -> AreaRunner:
    model, times = study.model, study.period.times
    if study.file.period is None or study.file.period.every is None:
        times = times[np.unique(np.linspace(0, len(times) - 1, _TIMES).round().astype(int))]
    matched = [entry.match.output] if entry.match else []
    names = tuple(dict.fromkeys([*(x.name for x in model.outputs), *shown(study), *matched]))
    with study.document.at("period", "every"):
        check_size(len(study.programmes) * len(names), len(times), sample.count)
    size = size_parameter(study, entry.parameters)
    counts = are_counts(study, size, [model.quantity(name) for name in names])
    counts &= [not is_share(model, name) for name in names]
    levels = [x.value if isinstance(x.value, Expr) else ONE for x in cost_model.criteria]
    summed = are_counts(study, size, [ONE, *levels]) | [
        True,
        *(x.summed for x in cost_model.criteria),
    ]
    return AreaRunner(study, sample, cost_model, entry.match, times, names, size, counts, summed)


def _groups(job: AreaRunner, areas: Sequence[Area]) -> list[Sequence[Area]]:
    """The blocks depend on the study alone, so that sums do not depend on the workers."""
    count = job.sample.count
    each = 8 * len(job.study.programmes) * len(job.names) * len(job.times) * count
    size = max(
        min(_AREAS_IN_BLOCK, RUNS_AT_ONCE // count), math.ceil(len(areas) * each / _COURSES_ON_DISK)
    )
    return [areas[first : first + size] for first in range(0, len(areas), size)]


def _identity(job: AreaRunner, entry: AreasEntry) -> str:
    """A hash of everything that a block depends on, but for its own areas."""
    study = job.study
    files = input_hashes(study.source, study.document)
    for name in (study.source.name, entry.file):
        files.pop(name, None)
    return fingerprint(
        study.file.model_dump_json(exclude=_ASIDE),
        entry.match and entry.match.model_dump(),
        study.plain.text,
        files,
        job.sample.inputs,
        job.sample.central,
        job.times,
        job.names,
        job.size,
        [each.name for each in job.cost_model.criteria],
    )


def _gather(blocks: KeptBlocks[Sequence[Area]], groups: Sequence[Sequence[Area]]) -> Arrays:
    """The areas' summaries side by side, and the sums over all of them."""
    rows: dict[str, list[Floats]] = {name: [] for name in ("trouble", "failed", "matched", "ends")}
    sums = dict.fromkeys(("courses", "totals"), np.zeros(()))
    with progress(_("Running the areas"), sum(map(len, groups))) as advance:
        for block, group in zip(blocks, groups, strict=True):
            for name, kept in rows.items():
                kept.append(block[name])
            sums = {name: total + block[name] for name, total in sums.items()}
            advance(len(group))
    return sums | {name: np.concatenate(kept) for name, kept in rows.items()}


def _reason(job: AreaRunner, area: Area, exclusion: int) -> str:
    if job.match is not None and exclusion == ExclusionReason.UNMATCHED:
        return _(
            "No value of {by} makes {output} settle at {value} under its present coverage.",
            by=job.match.by,
            output=job.match.output,
            value=ungrouped(area.observed),
        )
    if exclusion == ExclusionReason.NO_START:
        return _("No equilibrium was found to start from.")
    return _(
        "“{programme}” cannot be run with its values: look for a parameter pushed out of bounds,"
        " or an empty population.",
        programme=list(job.study.programmes.values())[
            exclusion - ExclusionReason.PROGRAMME
        ].caption,
    )
