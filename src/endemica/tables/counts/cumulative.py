"""Running totals: telling them from new counts, and taking the new counts out of them."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from endemica.common.arrays import Bools, Ints
from endemica.common.formats import number, plural
from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, Place, note, warn
from endemica.tables.counts.series import Series
from endemica.tables.counts.sums import Reports
from endemica.tables.names import words_of
from endemica.tables.table import Table, combine
from endemica.tables.time.periods import FREQUENCIES, Calendar, Weeks
from endemica.tables.vocabulary.label_words import is_total
from endemica.tables.vocabulary.matching import has, word_set

_YEARLY = r"ytd|year to date|depuis (le )?(1er )?janvier|depuis (le )?debut de l annee"
_RUNNING = re.compile(
    rf"\b(a?c?cumul\w*|kumul\w*|cumm?|running (total|sum)|to date|so far|depuis|since|{_YEARLY})\b"
)
_HINT = re.compile("[ck]um|ytd|date|running|far|depuis|since", re.IGNORECASE)
_NEW = word_set("new nouveaux nouvelles nuevos novos nuovi neue daily weekly")
_TOTAL = word_set("total totals totaux totale totali gesamt")
# Figures that count a person again in each period.
_OVERLAPPING = re.compile(
    r"\b(last|past|previous|derniers|ultimos) \d+|\b\d+ (derniers|dernieres)\b|\brolling\b"
    r"|\b(active|actifs|activos|ativos|attualmente|currently)\b(?! (case finding|screen|surv))"
)
# A total that drops below this share of itself, and stays there, has started again.
_RESTART = 0.2


def names_running(text: str) -> bool:
    # The first test is only quicker: there may be thousands of names.
    return bool(_HINT.search(text) and _RUNNING.search(" ".join(words_of(text))))


def names_new(text: str) -> bool:
    return has(text, _NEW)


def new_counts(reports: Reports, weeks: Weeks, title: str, name: str, told: Bools) -> Reports:
    """Each part's rise since its last known total. `title` says what is counted.

    Only the rows `told` will be shown, and so be doubted.
    """
    rows = np.lexsort((reports.index, reports.kind, reports.part))
    rows = rows[~np.isnan(reports.value[rows])]
    own = reports.select(rows)
    total, before = own.value, np.roll(own.value, 1)
    follows = (np.diff(own.part, prepend=-1) == 0) & (np.diff(own.kind, prepend=-1) == 0)
    years = np.zeros(len(rows), dtype=np.int64)
    for kind in set(pd.unique(own.kind).tolist()) - {FREQUENCIES.index("year")}:
        calendar = Calendar(FREQUENCIES[kind], weeks)
        years[own.kind == kind] = calendar.years(own.index[own.kind == kind])
    new_year = follows & (np.diff(years, prepend=0) > 0)
    # An area may pass last year's small total at once, so the whole file decides.
    voters = new_year & (before > 0)
    yearly = (total < before / 2)[voters].sum() > voters.sum() / 2
    yearly |= re.search(rf"\b({_YEARLY})\b", " ".join(words_of(title))) is not None
    goes_on = np.append(follows[1:], False)
    stays = goes_on & (np.roll(total, -1) < before / 2)
    restarts = follows & (total < _RESTART * before) & (before >= 10) & stays & ~(new_year & yearly)
    # Beside totals that go on, one that drops was corrected, as when cases are given their place.
    period = combine([own.kind, own.index], len(rows))
    restarts &= (np.bincount(period, restarts) >= np.bincount(period, follows) / 2)[period]
    follows &= ~restarts & ~(new_year & yearly)
    # Rounding keeps 0.3 - 0.1 from showing as 0.19999999999999998.
    new = np.where(follows, total - before, total).round(9)

    def first(marked: Bools) -> dict[str, object]:
        row = np.flatnonzero(marked)[own.line[marked].argmin()]
        return {"line": own.line[row], "old": number(before[row]), "new": number(total[row])}

    note(_("Running totals were turned into new counts. Each first total counts in its period."))
    if yearly and new_year.any():
        note(_("The totals start again each year."))
    if restarts.any():
        warn(
            _("The total goes from {old} to {new} on line {line}.", **first(restarts)),
            _("It was taken to start again from 0 there, as at any such drop."),
            source=Place(name, int(own.line[restarts].min())),
        )
    if (falls := (new < 0) & told[rows]).any():
        often = falls.sum() > max(2, (new > 0).sum() / 3)
        warn(
            plural(
                "The total falls from {old} to {new} on line {line}, so that count is negative.",
                "The totals fall {n} times, as from {old} to {new} on line {line}, "
                "so those counts are negative.",
                int(falls.sum()),
                **first(falls),
            ),
            S_("They may not be running totals: check {cumulative}.")
            if often
            else _("That corrects earlier counts, and keeps the sum right."),
            source=Place(name, int(own.line[falls].min())),
        )
    # The first total is in doubt where it dwarfs the rises that follow it.
    opens = np.append(True, np.diff(own.part) != 0)
    typical = pd.Series(np.where(follows, new, np.nan)).groupby(own.part).transform("max")
    # One that opens late may be another area's total under a new name.
    times = np.where(own.index > own.index.min(), 2, 5)
    if (large := opens & told[rows] & (total > 20) & (total > times * typical.to_numpy())).any():
        warn(
            _(
                "The first total, {new} on line {line}, holds the cases of earlier periods too.",
                **first(large),
            ),
            S_("To leave it out, start one period later with {since}."),
            source=Place(name, int(own.line[large].min())),
        )
    if (follows & (new != 0) & (np.diff(own.index, prepend=0) > 1)).any():
        note(_("A count that follows periods with no total holds their cases too."))
    values = reports.value.copy()
    values[rows] = new
    return replace(reports, value=values)


def doubt_running(every: Sequence[Series], title: str, table: Table, added: bool) -> None:
    """Point out series that look like running totals, or whose `title` or own name says so.

    It is an error if both name and shape tell, and the periods are to be `added` up.
    """
    if added and _OVERLAPPING.search(" ".join(words_of(title))):
        warn(
            _('"{name}" may count a person in several periods, which were added up.', name=title),
            S_("Choose a column of new cases with {count}."),
        )
    rises, falls, climbs = _steps(every)
    labelled = np.array([names_running(each.area) and not is_total(each.area) for each in every])
    named = labelled | names_running(title)
    cure = (
        S_("Add {cumulative} for the new counts.")
        if named.all() or not named.any()
        else S_("Keep the running totals alone with {where}, and add {cumulative}.")
    )
    if named.any() and falls[named].sum() <= max(1, rises[named].sum() / 3):
        label = every[int(labelled.argmax())].area if labelled.any() else title
        if added:
            problem = _(
                '"{name}" is a running total, so its periods cannot be added up.', name=label
            )
            raise EndemicaError(problem, cure, table.place())
        warn(_('"{name}" may be a running total: it was read as it stands.', name=label), cure)
        return
    one_day = all(each.frequency == "day" and len(each) == 1 for each in every)
    if one_day and has(title, _TOTAL) and not names_new(title):
        warn(
            _('"{name}" may be a running total: it was read as it stands.', name=title),
            S_(
                "One date alone cannot tell. For the new counts, add the earlier dates to the "
                "file, and {cumulative}."
            ),
            source=table.place(),
        )
    # New counts fall about as often as they rise, but for the few weeks in which an epidemic grows.
    hinted = has(title, _TOTAL) or names_running(f"{table.name} {table.title}")
    yearly = np.array([each.frequency == "year" for each in every])
    least = 24 if names_new(title) else 3 if hinted else 7
    up, down = rises.sum(), falls.sum()
    long = hinted or rises.max() >= 4 or (up >= 20 and rises.max() >= 3)
    pooled = long and (up >= least + 6 * down or (climbs and up >= least + 3 * down))
    if (pooled and (hinted or not yearly.all())) or (
        ~yearly & (rises >= max(least, 11) + 12 * falls)
    ).any():
        warn(
            _(
                'The counts almost never fall, as in "{area}": they may be running totals.',
                area=every[int(np.argmax(rises - 6 * falls))].area,
            ),
            S_("They were read as new counts. If they are running totals, add {cumulative}."),
            source=table.place(),
        )


def _steps(every: Sequence[Series]) -> tuple[Ints, Ints, bool]:
    """How often each series rises and falls, and whether the falls are slight beside the rises."""
    # A sum falls when one of its parts is missing.
    known = np.concatenate([each.complete for each in every]) == 1
    series = np.repeat(np.arange(len(every)), [len(each) for each in every])[known]
    values = np.concatenate([each.observed for each in every])[known]
    index = np.concatenate([each.index for each in every])[known]
    step, follows, owner = np.diff(values), np.diff(series) == 0, series[1:]
    deep = np.flatnonzero(follows & (values[1:] < values[:-1] / 2))
    calendars = [each.calendar for each in every]
    # A deep fall at the new year may be a new start.
    for calendar in set(calendars) - {Calendar("year")}:
        own = deep[np.array([each == calendar for each in calendars])[owner[deep]]]
        follows[own[calendar.years(index[own + 1]) > calendar.years(index[own])]] = False
    rises, falls, stays = (
        np.bincount(owner[follows & moves], minlength=len(every))
        for moves in (step > 0, step < 0, (step == 0) & (values[1:] >= 5))
    )
    climbs = -step[follows & (step < 0)].sum() <= 0.1 * step[follows & (step > 0)].sum()
    # A count seldom repeats by chance, but a total does once the cases stop.
    return rises + np.minimum(stays, rises), falls, bool(climbs)
