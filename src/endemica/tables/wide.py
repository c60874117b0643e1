"""Wide layouts made long: periods or areas across the columns, and labels left out as repeats."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np

from endemica.common.formats import plural
from endemica.common.language import _
from endemica.common.limits import SERIES_VALUES, TABLE_CELLS
from endemica.common.message import Quoted, Setting, note, warn
from endemica.tables.files.grid import check_size
from endemica.tables.heading import column_names, fill_right
from endemica.tables.names import fold, quoted, words_of
from endemica.tables.table import Table
from endemica.tables.time.dates import is_serial
from endemica.tables.time.stamps import DAY_FORMS, parse_stamp
from endemica.tables.time.time_columns import Role, is_undated, year_in
from endemica.tables.time.unread import check_headings
from endemica.tables.vocabulary import count_words, label_words, time_words
from endemica.tables.vocabulary.matching import has

# The columns that a wide table gains.
VALUE, AREA, MEASURE, LABEL = "value", "area", "measure", "label"


def fill_down(table: Table) -> Table:
    """Repeat a label or year that is written only on the first row of its block."""
    written = table.cells > 0
    if written[:, :4].all():
        return table
    totals = np.zeros(len(table), dtype=bool)
    for j, column in enumerate(table.columns[:-1][:4]):
        codes = table.cells[:, j]
        filled = codes > 0
        # A row of totals neither starts a block nor belongs to the one above it.
        totals |= table.matching(column, label_words.is_total)
        if not filled[0] or totals.all() or filled[~totals].mean() > 0.6:
            continue
        if has(column, count_words.REMARKS):
            continue
        labels, heads = codes[filled], filled & ~totals
        yearly = time_words.time_unit(column) in ("year", "quarter", "month")
        # A label is written again only where a block further left starts.
        again = np.flatnonzero(filled)[1:][np.diff(labels) == 0]
        outer_starts = j > 0 and not written[:, j - 1].all() and written[again, j - 1].all()
        if (len(again) and not outer_starts) or (table.is_numeric(column) and not yearly):
            continue
        if parse_stamp(table.words[labels[0]]) and not yearly and j:
            continue
        opens_block = ~np.append(filled[1:], True)[heads]
        if not heads.any() or not table.cells[heads, j + 1].all() or opens_block.mean() < 0.5:
            continue
        cells = table.cells.copy()
        cells[:, j] = np.where(totals, codes, labels[np.cumsum(filled) - 1])
        table = replace(table, cells=cells)
        note(_('Blank cells in "{column}" were given the label above them.', column=column))
    return table


def periods_across(table: Table, roles: Mapping[str, Role], time: Sequence[str]) -> Table | None:
    """The table with a row for each cell, if its header is a run of periods."""
    rows = [list(row) for row in table.heading]
    found = [[bool(_shape(text)) for text in row] for row in rows]
    main = int(np.argmax([sum(row) for row in found]))
    kinds = set(roles.values())
    whole_time = bool(kinds & {"period", "date"}) or kinds == {"year", "part"}
    split = None
    if sum(found[main]) < (3 if whole_time else 2 if roles else 1):
        split = None if roles else _split_names(table.columns)
        if split is None:
            if not roles and not time:
                check_headings(table, table.columns)
            return None
        rows, main = split, 0
        found = [[bool(text) for text in rows[0]], [False] * len(table.columns)]
    if whole_time and not any(stamp and stamp.year for stamp in map(parse_stamp, rows[main])):
        return None
    first = found[main].index(True)
    # A period written once stands over the columns to its right, unless it was part of a name.
    if not split and any(
        any(rows[i][first:]) and not any(found[i]) for i in range(main + 1, len(rows))
    ):
        rows[main][first:] = fill_right(rows[main][first:])
    shape = Counter(filter(None, map(_shape, rows[main]))).most_common(1)[0][0]
    across = [j for j in range(first, len(table.columns)) if _belongs(rows[main][j], shape)]
    rest = sorted(set(range(len(table.columns))) - set(across))
    labels = [j for j in rest if j < first or _is_label(table, table.columns[j])]
    names = [table.columns[j] for j in labels]
    levels: dict[str, list[str]] = {}
    for row in rows:
        carried = row[:first] + fill_right(row[first:])
        texts = [carried[j] for j in across]
        corner = next((text for text in row[:first] if text), "")
        if any(texts):
            levels[_level_name(corner, texts, roles, levels)] = texts
    names = [LABEL if name in levels else name for name in names]
    across, levels = _titled_year_only(table, across, levels, time)
    note(
        _(
            "Periods run across the columns, from {first} to {last}.",
            first=quoted([rows[main][across[0]]]),
            last=quoted([rows[main][across[-1]]]),
        )
    )
    kept = set(labels)
    unused = [j for j in rest if j not in kept or _is_measure(table, table.columns[j], roles)]
    if others := [table.columns[j] for j in unused]:
        check_headings(table, others, len(across))
        warn(_("These columns are not periods and were left out: {names}.", names=quoted(others)))
    # A heading such as "Week ending" may stand in the corner or over the dates, as a title does.
    around = [text for row in rows for text in row[: first + 1] if time_words.week_edge(text)]
    table = replace(table, title=" ; ".join([table.title, *around]))
    return _melt(table, dict(zip(labels, names, strict=True)), across, levels)


def areas_across(table: Table, columns: Sequence[str], measure: str = "") -> tuple[Table, str]:
    """The table with a row for each cell of these columns, and what their names have in common."""
    names, common = short_names(columns, measure)
    positions = {name: j for j, name in enumerate(table.columns)}
    across = [positions.pop(name) for name in columns]
    labels = {j: name for name, j in positions.items() if name not in (AREA, VALUE)}
    note(plural("{n} column was read as an area.", "{n} columns were read as areas.", len(columns)))
    if common:
        note(_('Their names were shortened by leaving out "{text}".', text=common))
    if repeated := [
        short for name, short in zip(columns, names, strict=True) if table.is_repeated(name)
    ]:
        warn(
            _(
                "Columns with the same name were kept apart and numbered: {names}.",
                names=quoted(repeated),
            )
        )
    return _melt(table, labels, across, {AREA: names}), common


def short_names(columns: Sequence[str], measure: str = "") -> tuple[list[str], str]:
    """Names without the words that they all start or end with, if those say what is counted."""
    named = [name for name in columns if not label_words.is_total(name)] or list(columns)
    for step in (1, -1):
        turned = [name[::step] for name in named]
        ends = zip(min(turned, default=""), max(turned, default=""), strict=False)
        shared = "".join(two[0] for two in takewhile(lambda two: two[0] == two[1], ends))
        # Whole words only, each with all of the gap that follows it.
        gapped = shared.endswith((" ", "_"))
        if gapped and any(name.startswith((" ", "_"), len(shared)) for name in turned):
            shared = shared.rstrip(" _")
        text = shared[: max(shared.rfind(" "), shared.rfind("_")) + 1][::step]
        # "District de" is part of a name; "Malaria cases" is not.
        telling = has(text, count_words.COUNT_WORDS) or len(words_of(text)) > 2
        if len(columns) > 1 and text and (telling or (measure and fold(measure) in fold(text))):
            cut = str.removeprefix if step == 1 else str.removesuffix
            names = [cut(name, text).strip(" -:/") or name for name in columns]
            return names, text.strip(" _-:/")
    return list(columns), ""


def _shape(text: str) -> str:
    """The form of a period, or "" for a text that is none."""
    if stamp := parse_stamp(text):
        return "date" if stamp.form in DAY_FORMS else stamp.form
    return "date" if is_serial(text) else ""


def _belongs(text: str, shape: str) -> bool:
    """Whether a header is one of the run of periods. A year after its months is their total."""
    if not _shape(text):
        return time_words.is_unknown(text)
    return _shape(text) == shape or is_undated(text) or _shape(text) not in ("year", "quarter")


def _is_label(table: Table, column: str) -> bool:
    return not table.is_numeric(column) and not table.missing(column).all()


def _is_measure(table: Table, column: str, roles: Mapping[str, Role]) -> bool:
    """Whether a column before the periods holds figures, as one with a mistyped period does."""
    naming = has(column, count_words.NOT_COUNTS | label_words.STRATA) or label_words.is_code(column)
    naming = naming or column in roles or label_words.is_place_heading(column)
    return not naming and table.is_numeric(column)


def _split_names(columns: Sequence[str]) -> list[list[str]] | None:
    """Names such as `cases_2019` or `S1 Décès`, as a row of periods over a row of measures."""
    periods, measures = [], []
    for name in columns:
        pieces = re.split(r"[ _]+", name)
        cuts = [(pieces[-n:], pieces[:-n]) for n in (3, 2, 1) if n < len(pieces)]
        cuts += [(pieces[:n], pieces[n:]) for n in (3, 2, 1) if n < len(pieces)]
        texts = ((" ".join(period), " ".join(rest)) for period, rest in cuts)
        period, rest = next(
            (pair for pair in texts if parse_stamp(pair[0]) and _shape(pair[0]) != "number"),
            ("", ""),
        )
        periods.append(period)
        measures.append(rest)
    return [periods, measures] if len(set(periods) - {""}) > 1 else None


def _level_name(
    corner: str, texts: list[str], roles: Mapping[str, Role], taken: Mapping[str, object]
) -> str:
    """The name of the column that a row of the heading becomes."""
    shapes = set(map(_shape, texts)) - {""}
    if not shapes:
        name = MEASURE
    elif time_words.is_time_heading(corner) and corner not in roles and shapes != {"year"}:
        name = corner
    else:
        name = "year" if shapes == {"year"} else "date" if shapes == {"date"} else "period"
    return column_names([[*roles, *taken, name]], 0)[-1]


def _titled_year_only(
    table: Table, across: list[int], levels: dict[str, list[str]], time: Sequence[str]
) -> tuple[list[int], dict[str, list[str]]]:
    """Stop where the week numbers start again, in a sheet named for one year."""
    year = year_in(table.name.partition(" [")[2])
    dated = [name for name, texts in levels.items() if _shape(texts[0]) == "date"]
    if not year or not dated or fold(dated[0]) in map(fold, time):
        return across, levels
    for name, texts in levels.items():
        end = texts.index(texts[0], 1) if texts[0] in texts[1:] else 0
        if time_words.time_unit(name) == "week" and 52 <= end <= 53 and len(texts) < end + 13:
            warn(
                _(
                    "The sheet is named for {year}, so the {n} weeks that follow that year were "
                    "left out; {time} reads them too.",
                    year=year,
                    n=len(texts) - end,
                    time=Setting("time", Quoted(dated[0])),
                )
            )
            return across[:end], {each: row[:end] for each, row in levels.items()}
    return across, levels


def _melt(
    table: Table, labels: Mapping[int, str], across: Sequence[int], levels: Mapping[str, list[str]]
) -> Table:
    n, k = len(table), len(across)
    check_size(n, k, min(SERIES_VALUES, 2 * TABLE_CELLS // (len(labels) + 2)), table.name)
    codes = {word: code for code, word in enumerate(table.words.tolist())}
    columns = [np.repeat(table.cells[:, j], k) for j in labels]
    for texts in levels.values():
        row = np.array([codes.setdefault(text, len(codes)) for text in texts], dtype=np.int32)
        columns.append(np.tile(row, n))
    columns.append(table.cells[:, across].ravel())
    # The columns that are added keep their names; a label that had one of them gives way.
    names = column_names([[VALUE, *levels, *labels.values()]], 0)
    names = (*names[1 + len(levels) :], *names[1 : 1 + len(levels)], VALUE)
    return replace(
        table,
        columns=names,
        cells=np.column_stack(columns),
        words=np.array(list(codes), dtype=object),
        lines=np.repeat(table.lines, k),
        heading=(names,),
        whole=None,
    )
