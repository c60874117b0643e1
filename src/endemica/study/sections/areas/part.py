"""The areas of a study: where each starts, where it ends, and which were left out."""

from collections.abc import Iterator

import numpy as np

from endemica.common.formats import abridged, listing, number, plural
from endemica.common.language import _
from endemica.report.page import Block, Chapter, Grid, Numbers, Part, Text
from endemica.report.words import capital, quoted
from endemica.study.core.context import Context
from endemica.study.core.sample import Interval
from endemica.study.core.trajectories import shown
from endemica.study.core.words import end_words, quantity
from endemica.study.sections.areas.charts import matching_chart
from endemica.study.sections.areas.country import Country
from endemica.study.sections.areas.schema import MatchEntry
from endemica.study.sections.areas.table import Area

# More areas than this are named in a table, not in a warning each.
_MOST_NAMED = 5
_MOST_COLUMNS, _FEW_ROWS = 5, 10


def areas_part(context: Context, country: Country) -> Part:
    match = country.job.match
    left_out = [(x.name, str(x.place), x.problem) for x in country.areas if x.problem]
    blocks: list[Block] = [
        Grid((_("Area"), _("Row"), _("Reason")), left_out, _("Areas left out")),
        *(_matching(country, match) if match else ()),
        *_outcomes(country),
        Text(" ".join(_sums(country)), small=True),
    ]
    scope = plural(
        "The figures are for {n} area.",
        "The figures are for {n} areas together, with each programme applied in all of them.",
        len(country.kept),
    )
    answer = [] if context.study.has("budget") else [scope]
    if left_out:
        answer.append(
            _(
                "The figures leave out {n} of the table's {total} areas: {names}.",
                n=number(len(left_out)),
                total=number(len(country.areas)),
                names=_names([area for area in country.areas if area.problem], _MOST_NAMED),
            )
        )
    warnings = [*_left_out(country), *_replaced(country)]
    return Part(answer, warnings=warnings, chapters=[Chapter(_("The areas"), blocks)])


def _left_out(country: Country) -> Iterator[str]:
    areas = [area for area in country.areas if area.problem]
    if len(areas) > _MOST_NAMED:
        yield _(
            "{count} of {total} areas are left out of every figure: {names}. The table of areas"
            " gives the reasons.",
            count=number(len(areas)),
            total=number(len(country.areas)),
            names=_names(areas),
        )
        return
    for area in areas:
        yield _(
            "{name} is left out of every figure ({place}). {reason}",
            name=area.name,
            place=area.place,
            reason=area.problem,
        )


def _replaced(country: Country) -> Iterator[str]:
    areas = [area for area, failed in zip(country.kept, country.failed, strict=True) if failed]
    if areas:
        yield _(
            "Up to {count} of the {total} draws could not be run in these areas, and other draws"
            " stand in for them: {names}.",
            count=number(country.failed.max()),
            total=number(country.job.sample.count),
            names=_names(areas),
        )


def _names(areas: list[Area], most: int = 40) -> str:
    return abridged((area.name for area in areas), most)


def _matching(country: Country, match: MatchEntry) -> Iterator[Block]:
    model = country.job.study.plain
    level, lever = quantity(model, match.output), quantity(model, match.by)
    yield Text(
        _(
            "In each area and each draw, {by} was set so that the model settles at the observed"
            " {output} under the area's present coverage. Every programme starts from there.",
            by=quoted(lever.caption),
            output=level.caption,
        )
    )
    yield matching_chart(country, level, lever)
    rows = [
        (area.name, *map(level.amount, (area.observed, x[0, 1])), lever.cell(Interval(*x[:, 0])))
        for area, x in zip(country.kept, country.matched, strict=True)
    ]
    header = (_("Area"), *map(Numbers, (_("Observed"), _("In the model"), lever.heading)))
    yield Grid(header, rows, _("{name} at the start", name=capital(level.caption)))


def _outcomes(country: Country) -> Iterator[Grid]:
    job = country.job
    name = job.match.output if job.match else shown(job.study)[0]
    measured = quantity(job.study.plain, name)
    when = end_words(job.study.period)
    caption = _("{name} {when}, by programme", name=measured.heading, when=when)
    programmes = [capital(each.caption) for each in job.study.programmes.values()]
    count = -(-len(programmes) // _MOST_COLUMNS)
    for position, part in enumerate(np.array_split(np.arange(len(programmes)), count), start=1):
        ends = country.ends[:, 0, part, job.names.index(name)]
        rows = [
            (area.name, *map(measured.number, row))
            for area, row in zip(country.kept, ends, strict=True)
        ]
        header = (_("Area"), *(Numbers(programmes[each]) for each in part))
        title = f"{caption}, {position}/{count}" if count > 1 else caption
        yield Grid(header, rows, title, folded=len(rows) > _FEW_ROWS)


def _sums(country: Country) -> Iterator[str]:
    job = country.job
    captions = np.array([quantity(job.study.plain, name).caption for name in job.names])
    if job.summed_names.any():
        yield _("Sums over the areas: {names}.", names=listing(captions[job.summed_names]))
    if not job.summed_names.all():
        names = listing(captions[~job.summed_names])
        if job.size:
            yield _("Means weighted by {size}: {names}.", size=job.size, names=names)
        else:
            yield _("Plain means, since no column gives the population: {names}.", names=names)
