"""A known synthetic table, written in random real-world shapes, is never misread in silence."""

import csv
import math
import random
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import accumulate

import pytest

import endemica

# Each area's spellings. Neighbours in one script differ by a single sign.
NAMES = [
    [["Ségou", "SEGOU", "Segou"], ["Wadi Lum", "Wadi-Lum", "wadi_lum"], ["N'Zara", "N’Zara"],
     ["Kita"], ["Kati"], ["Oumari Nord", "OUMARI  NORD"], ["Oumari Sud"], ["Zone 1"], ["Zone 11"]],
    [["बरमपुर"], ["बर्मपुर"], ["कमलपुर"], ["कोमलपुर"], ["कामलपुर"]],
    [["บ้านนาค้า"], ["บ้านนาค่า"], ["บ้านนาคา"], ["แม่ริม"], ["แม่ลาว"]],
]  # fmt: skip


def _week(form):
    return lambda day: [form.format(*day.isocalendar())]


def _day(days, form="%Y-%m-%d"):
    return lambda day: [(day + timedelta(days)).strftime(form)]


# The headings of time, and a week's cells from its Monday.
WEEKS = [
    (["week"], _week("{0}-W{1:02}")),
    (["Period"], _week("{0}W{1}")),
    (["Semaine"], _week("S{1:02} {0}")),
    (["Meldewoche"], _week("{0}-KW{1:02}")),
    (["year", "week"], lambda day: day.isocalendar()[:2]),
    (["Année", "Semaine épi"], lambda day: day.isocalendar()[:2]),
    (["year", "week"], lambda day: [day.isocalendar()[0] % 100, day.isocalendar()[1]]),
    (["week_start"], _day(0)),
    (["date"], _day(0, "%d %b %Y")),
    (["Week ending"], _day(6)),
    (["W/E"], _day(6)),
    (["weekendingdate"], _day(6)),
    (["Semaine se terminant le"], _day(6, "%d/%m/%Y")),
]


@dataclass
class Written:
    rows: list
    # The counts by area and ISO week, None where the file does not tell.
    truth: dict
    # The options without which the file can be read in two ways.
    needs: dict = field(default_factory=dict)


def written(seed):
    pick = random.Random(seed)
    script = pick.choice([NAMES[0], *NAMES])
    areas = pick.sample(script, pick.randint(2, 5))
    first = date(2019, 1, 7) + timedelta(7 * pick.randrange(280))
    days = [first + timedelta(7 * i) for i in range(pick.randint(10, 30))]
    layout = pick.choice(["long", "long", "long", "periods", "areas", "people"])
    quirk = pick.choice(["", "", "running", "gaps", "no zeros"]) if layout != "people" else ""
    counts = []
    for _area in areas:
        level = pick.choice([2, 6, 20] if layout == "people" else [3, 15, 200])
        counts.append([pick.randint(1, 2 * level) for _day in days])
        for i in pick.sample(range(1, len(days) - 1), 2):
            counts[-1][i] = None if quirk == "gaps" else 0
    # Some area has a case in every week, so that no week is lost from the file.
    counts[0] = [count or 1 for count in counts[0]]
    truth = {
        names[0]: {_week("{0}-W{1:02}")(day)[0]: x for day, x in zip(days, own, strict=True)}
        for names, own in zip(areas, counts, strict=True)
    }
    if layout == "people":
        return Written(_people(pick, areas, days, counts), truth, {"per": "week"})
    needs = {"running": {"cumulative": True}, "no zeros": {"absent": "zero"}}.get(quirk, {})
    if quirk == "running":
        counts = [list(accumulate(own)) for own in counts]
    total = pick.choice([None, None, "Total", "TOTAL GENERAL", "National", "Veland"])
    if total and (total != "Veland" or len(areas) > 2):
        areas = [*areas, [total]]
        counts.append([sum(filter(None, each)) for each in zip(*counts, strict=True)])
    if quirk == "no zeros":
        counts = [[count or None for count in own] for own in counts]
    heading, cells = pick.choice([x for x in WEEKS if layout != "periods" or len(x[0]) == 1])
    blank = "" if quirk == "no zeros" else pick.choice(["", "ND", "NA"])
    shown = [[blank if count is None else count for count in own] for own in counts]
    place = pick.choice(["district", "District sanitaire", "LGA", "Province"])
    if layout == "periods":
        rows = [[f"Cholera cases, {heading[0]}"], [], [place, *(cells(day)[0] for day in days)]]
        rows += [[names[0], *own] for names, own in zip(areas, shown, strict=True)]
    elif layout == "areas":
        rows = [[*heading, *(names[0] for names in areas)]]
        rows += [[*cells(day), *own] for day, *own in zip(days, *shown, strict=True)]
    else:
        dropped = quirk == "no zeros" or pick.random() < 0.5
        rows = [
            [names[0] if i == 0 else pick.choice(names), *cells(day), own[i]]
            for i, day in enumerate(days)
            for names, own in zip(areas, shown, strict=True)
            if own[i] != blank or not dropped
        ]
        rest = rows[len(areas) :]
        rows[len(areas) :] = pick.choice([rest, rest[::-1], pick.sample(rest, len(rest))])
        rows.insert(0, [place, *heading, pick.choice(["cases", "Nombre de cas", "value"])])
    return Written(rows, truth, needs)


def _people(pick, areas, days, counts):
    rows = [["id", "sex", "age", "district", "date_onset"]]
    for i, day in enumerate(days):
        for names, own in zip(areas, counts, strict=True):
            for n in range(own[i]):
                name = pick.choice(names) if i or n else names[0]
                onset = day + timedelta(pick.randrange(7))
                rows.append([len(rows), pick.choice("mf"), pick.randint(1, 70), name, onset])
    return rows


def saved(rows, seed, folder):
    pick, path = random.Random(seed), folder / "table.csv"
    with path.open("w", encoding=pick.choice(["utf-8", "utf-8-sig", "utf-16"]), newline="") as file:
        csv.writer(file, delimiter=pick.choice(",;\t")).writerows(rows)
    return path


def series(frame):
    found = {}
    for row in frame[~frame["total"]].itertuples():
        value = None if math.isnan(row.observed) else row.observed
        found.setdefault(row.area, {})[row.period] = value
    return found


@pytest.mark.parametrize("seed", range(200))
def test_a_table_is_read_exactly_or_its_doubt_is_named(seed, tmp_path):
    table = written(seed)
    path = saved(table.rows, seed, tmp_path)
    assert series(endemica.tidy(path, **table.needs)) == table.truth
    for option in table.needs.keys() - {"per"}:
        unaided = endemica.tidy(path)
        assert any(f"--{option}" in warning for warning in unaided.attrs["warnings"])
    totals = {area: sum(filter(None, own.values())) for area, own in table.truth.items()}
    bulletin = endemica.bulletin(path, **table.needs)
    assert dict(zip(bulletin["area"], bulletin["total_cases"], strict=True)) == totals
    added = series(endemica.tidy(path, by="all", **table.needs))["all"]
    assert sum(filter(None, added.values())) == sum(totals.values())
