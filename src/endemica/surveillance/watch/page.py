"""The report of `watch`."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from endemica.common.formats import between, fixed, number, percent
from endemica.common.language import _
from endemica.common.message import Setting
from endemica.report.page import (
    LONG_TABLE,
    Block,
    Bullets,
    Chapter,
    Date,
    Grid,
    Headline,
    Numbers,
    Page,
    Text,
)
from endemica.surveillance.marks import Mark
from endemica.surveillance.methods.registry import METHODS
from endemica.surveillance.watch import doubts, words
from endemica.surveillance.watch.areas import Area, Watch
from endemica.surveillance.watch.charts import MOST_PANELS, area_chart, heat_maps, regional_chart
from endemica.surveillance.watch.detection import Status
from endemica.surveillance.watch.record import by_urgency, with_status

MOST_EPISODES = 10


def watch_page(
    watch: Watch, episodes: pd.DataFrame, notes: Sequence[str], title: str | None
) -> Page:
    """The areas in alarm now, then the recent past, the episodes, and how far to trust it all."""
    areas = by_urgency(watch)
    weekly = any(area.calendar.frequency == "week" for area in areas)
    unit = _('The figures are those of "{measure}".', measure=watch.measure)
    said = doubts.remarks(watch)
    return Page(
        title or (_("Is this week an epidemic?") if weekly else _("Is this month an epidemic?")),
        [*words.answer(watch), *(doubts.by_chance(watch) or doubts.false_alarms(watch)[:1])],
        [
            Chapter(_("Above the threshold now"), _now(watch, episodes, unit)),
            Chapter(_("Not judged now"), _unknown(areas)),
            Chapter(_("Areas and periods"), list(heat_maps(areas))),
            Chapter(_("Reported, expected and threshold"), _charts(watch, areas)),
            Chapter(_("Episodes"), list(_episodes(episodes, unit, watch.counts))),
            Chapter(_("False alarms"), list(_false_alarms(watch, areas))),
            Chapter(_("The other areas"), _others(areas, unit)),
            Chapter(_("Method and limits"), list(_method(watch))),
        ],
        warnings=doubts.cautions(watch),
        headlines=_headlines(areas),
        subtitle=f"{watch.file} · {watch.measure} · {words.latest_periods(watch)}",
        notes=[text for text in notes if text not in said],
    )


def _headlines(areas: Sequence[Area]) -> list[Headline]:
    labels = {
        (Status.ALARM,): _("Areas in alarm"),
        (Status.UNCONFIRMED, Status.ABOVE): _("Areas above the threshold, with no alarm"),
        (Status.QUIET,): _("Quiet areas"),
        (Status.UNKNOWN,): _("Areas that cannot be judged"),
    }
    return [
        Headline(number(sum(area.status in statuses for area in areas)), label)
        for statuses, label in labels.items()
        if len(areas) > 1
    ]


def _latest(area: Area) -> list[str]:
    figures = area.observed, area.verdict.expected, area.verdict.threshold
    return [area.name, *(number(each[area.now]) for each in figures)]


def _latest_header() -> list[str]:
    return [_("Area"), *map(Numbers, (_("Reported"), _("Expected"), _("Threshold")))]


def _excess(episode: Any, counts: bool) -> str:
    figures = episode.excess, episode.low, episode.high
    excess, low, high = map(fixed if counts else number, figures)
    return f"{excess} ({between(low, high)})"


def _now(watch: Watch, episodes: pd.DataFrame, unit: str) -> list[Block]:
    ongoing = {
        row.area: [Date(row.start), _excess(row, watch.counts)]
        for row in episodes[episodes["ongoing"].fillna(False)].itertuples()
    }
    alarms = [[*_latest(area), *ongoing[area.name]] for area in with_status(watch, Status.ALARM)]
    above = [
        [*_latest(area), words.explain(area)]
        for status in (Status.UNCONFIRMED, Status.ABOVE)
        for area in with_status(watch, status)
    ]
    header = [*_latest_header(), _("Since"), Numbers(_("Excess so far (95% interval)"))]
    return [
        Text(unit if alarms or above else ""),
        Grid(header, alarms[:LONG_TABLE], _("Areas in alarm")),
        Grid(header, alarms[LONG_TABLE:], _("The other areas in alarm"), folded=True),
        Grid([*_latest_header(), _("Why")], above, _("Areas above the threshold, with no alarm")),
    ]


def _charts(watch: Watch, areas: Sequence[Area]) -> list[Block]:
    """The total or the only area in full, then the most urgent of the others side by side."""
    drawn = [area for area in areas if (area.verdict.status[area.recent] != Status.UNKNOWN).any()]
    totals = [area for area in drawn if area.is_total]
    if watch.options.total and watch.areas[0].name in (area.name for area in totals):
        totals = [watch.areas[0]]
    lead = next((group[0] for group in (drawn, totals) if len(group) == 1), None)
    blocks: list[Block] = []
    if others := [area for area in drawn if area is not lead]:
        blocks.append(regional_chart(others[:MOST_PANELS], watch.measure))
    if len(others) > MOST_PANELS:
        remark = _("These are the {shown} most urgent areas.", shown=MOST_PANELS)
        blocks.append(Text(remark, small=True))
    lead = areas[0] if len(areas) == 1 else lead
    if lead:
        blocks.insert(0, area_chart("recent", lead, lead.recent, watch.measure))
        if lead.shown.start < lead.recent.start:
            whole = slice(lead.shown.start, lead.now + 1)
            blocks.append(area_chart("whole-record", lead, whole, watch.measure))
    return blocks


def _episodes(episodes: pd.DataFrame, unit: str, counts: bool) -> Iterator[Block]:
    def grid(chosen: pd.DataFrame, caption: str) -> Grid:
        records: list[Any] = list(chosen.itertuples())
        header = [_("Area"), _("Start"), _("End"), _("Peak")]
        header += map(Numbers, (_("Reported"), _("Excess (95% interval)")))
        rows = [
            [e.area, Date(e.start), ending(e), Date(e.peak), number(e.observed), _excess(e, counts)]
            for e in records
        ]
        return Grid(header, rows, caption)

    def ending(episode: Any) -> str:
        if episode.ongoing is pd.NA:
            return _("{period} or later", period=episode.end)
        return _("Ongoing") if episode.ongoing else Date(episode.end)

    if episodes.empty:
        yield Text(_("No period that was judged is in alarm."))
        return
    about = _(
        "An episode is an unbroken run of periods in alarm. Its excess is what was reported less "
        "what was expected. Some are false alarms, most often the short ones."
    )
    if not counts:
        unit += " " + _("These are rates added up over the periods, not numbers of people.")
    latest = episodes.sort_values(["end", "excess"], ascending=False, kind="stable")
    yield Text(f"{about} {unit}")
    yield grid(latest.head(MOST_EPISODES), _("The latest episodes"))
    if len(episodes) > MOST_EPISODES:
        yield grid(episodes.nlargest(MOST_EPISODES, "excess"), _("The largest episodes"))
        total = number(len(episodes))
        yield Text(_("All {total} are in tables/episodes.csv.", total=total), small=True)


def _false_alarms(watch: Watch, areas: Sequence[Area]) -> Iterator[Block]:
    yield Text(" ".join([*doubts.false_alarms(watch), *doubts.by_chance(watch)]))
    judged = [area for area in areas if area.status != Status.UNKNOWN]
    correlations = [
        np.nanmean(area.verdict.correlation)
        for area in judged
        if area.method in ("serfling", "who") and area.calendar.frequency == "week"
    ]
    if correlations:
        sentence = _(
            "The 1973 note gives {published} for two weeks running, as if weeks were independent. "
            "The rate here allows for their correlation, {correlation} in this file, and for the "
            "error of the curve itself.",
            published=percent(0.05**2),
            correlation=number(float(np.median(correlations)), 2),
        )
        yield Text(sentence)
    if judged and not watch.options.false_alarms:
        option = Setting("false_alarms", _("RATE"))
        yield Text(_("{option} sets the thresholds to give another rate.", option=option))


def _others(areas: Sequence[Area], unit: str) -> list[Block]:
    if len(areas) == 1:
        return []
    quiet = [_latest(area) for area in areas if area.status == Status.QUIET]
    return [Text(unit if quiet else ""), Grid(_latest_header(), quiet, _("Quiet areas"))]


def _unknown(areas: Sequence[Area]) -> list[Block]:
    rows = [
        [area.name, number(area.observed[area.now]), words.explain(area)]
        for area in areas
        if area.status == Status.UNKNOWN and len(areas) > 1
    ]
    header = [_("Area"), Numbers(_("Reported")), _("Why")]
    return [Grid(header, rows, _("Areas that cannot be judged"))]


def _method(watch: Watch) -> Iterator[Block]:
    options = watch.options
    for method in dict.fromkeys(area.method for area in watch.areas if area.method):
        yield Text(_(METHODS[method].description))
    if any((area.verdict.marks & Mark.HELD).any() for area in watch.areas):
        held = _(
            "Here, an outbreak is not left to raise its own threshold. Once two periods running "
            "are far above the earlier level, the threshold is held to what that level supports."
        )
        yield Text(held)
    if options.years:
        yield Text(_("Years of history asked for: {years}.", years=options.years))
    if options.false_alarms:
        option = Setting("false_alarms")
        yield Text(_("Here, {option} replaces the method's own threshold.", option=option))
    if options.exclude:
        yield Text(_("Left out of every baseline: {spans}.", spans=", ".join(options.exclude)))
    limits = [
        _("No threshold uses its own period or a later one."),
        _("A period with no report is unknown. It is never counted as quiet."),
        _(
            "An alarm says that a figure is unusually high, not why: a heat wave, a campaign of "
            "testing or a batch of late reports raises one too."
        ),
    ]
    yield Bullets(limits)
