"""A column's cells as a parameter's values: codes for missing set aside, and its unit applied."""

import math
import re

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.formats import number, percent, ungrouped
from endemica.common.language import _
from endemica.common.message import EndemicaError, Setting, note, warn
from endemica.model.unit_text import read_words
from endemica.model.units import Clock, check_unit, kind, read_unit
from endemica.study.core.words import unit_words
from endemica.study.sections.areas.codes import missing_codes
from endemica.study.sections.areas.layout import Source
from endemica.study.sections.areas.schema import AreasEntry
from endemica.study.sections.areas.targets import Target
from endemica.tables.heading import header_scale

# No area has more people, so a heading that would give it more is not to be trusted.
_MOST_PEOPLE = 2e9
# An age, as in "under 5 years", is no unit; nor is a subscript, as in "mu_h".
_NO_UNIT = re.compile(
    r"(?<![\d,.])(?<!per )(?<!pour )\d{1,2} ?(years?|yrs?|y|ans?|months|mois)\b"
    r"|(?<![/(\w'’])(?<!per )[a-z](?![\w)])"
)
_PER = re.compile(r"/|\b(per|par|por|pour)\b|-1|⁻¹")
_JOINED = re.compile(r"_|(?<=[a-z])(?=[A-Z])")
_PER_ANNUM = re.compile(r"\bp[./] ?a\b\.?")
_GROUPED = re.compile(r"[1-9]\d{0,2}\.\d{3}")


def read_figures(
    source: Source, target: Target, entry: AreasEntry, clock: Clock
) -> tuple[Floats, Floats]:
    """Each row's value in the target's unit, or NaN; and its cell as it was written."""
    written = source.rows.numbers(source.column)
    # A cell with its own % sign is already a plain share, whatever the heading says.
    signed = source.rows.matching(source.column, lambda text: "%" in text)
    codes = entry.missing
    if codes is None:
        codes = missing_codes(source, written, target.low, target.high)
    values = np.where(np.isin(written, codes), np.nan, written)
    bare = values[~signed & ~np.isnan(values)]
    if (declared := entry.units.get(source.typed)) is not None:
        scale, time = _declared(declared, target, clock)
    else:
        scale, time = _scale(source, bare, target, clock), _time(source, target, clock)
    if len(bare) and not math.isclose(scale * time, 1):
        # Figures that are out of bounds as they stand can only have been meant converted.
        sure = declared is not None or bare.max() > target.high >= bare.max() * scale * time
        _tell(source, target, bare[0], scale * time, sure=sure)
    own = target.scale
    values = values * np.where(signed, 1 / own, scale) * time
    # 35 × 0.01 is not 0.35, and 100% must not come out above 1.
    values = values if scale == time == own == 1 else np.array([float(f"{x:.15g}") for x in values])
    # In a column of percentages, 0.8 would otherwise pass for 80%.
    if (
        declared is None
        and target.high == 1
        and np.sum(values > 1) > max(1, np.sum(values > 0) / 4)
    ):
        raise source.rows.error(
            _('The column "{column}" seems to hold percentages.', column=source.heading),
            _("If so, add {units}.", units=_units(source, "%"))
            if np.nanmax(values) <= 100
            else _("Give its unit with {units}.", units=_units(source, _("UNIT"))),
            values > 1,
        )
    return values, written


def why_unusable(source: Source, target: Target, value: float, written: float) -> str:
    """What keeps an area with this value from being run, if anything."""
    column = source.heading
    if math.isnan(written):
        return _('The column "{column}" has no value.', column=column)
    if math.isnan(value):
        return _(
            'The column "{column}" has {value}, which was read as a code for missing; {missing}'
            " lists the codes.",
            column=column,
            value=ungrouped(written),
            missing=Setting("missing"),
        )
    if target.low <= value <= target.high:
        return ""
    return _(
        'The column "{column}" has {value}, which is not between {low} and {high}.',
        column=column,
        value=number(value, 6),
        low=number(target.low),
        high=number(target.high),
    )


def _tell(source: Source, target: Target, value: float, factor: float, *, sure: bool) -> None:
    unit = f"{target.unit} {unit_words('1/year')}" if target.yearly else unit_words(target.unit)
    read = f"{number(value * factor, 6)} {unit.strip()}".strip()
    told = _(
        'In "{column}", {value} was read as {read}.',
        column=source.heading,
        value=number(value, 6),
        read=read,
    )
    if sure:
        note(told)
    else:
        cure = _(
            "If that is right, add {converted}. To take the figures as they stand, add {kept}.",
            converted=_units(source, _unit_of(source, target)),
            kept=_units(source, ""),
        )
        warn(told, cure, source.rows.place())


def _declared(text: str, target: Target, clock: Clock) -> tuple[float, float]:
    """The factors of scale and of time, for a column whose unit the study gives."""
    if not text:
        return 1.0, 1.0
    check_unit(text, clock)
    given, wanted = read_unit(text, clock, loose=True), target.in_time(clock)
    if given.power and given.power != wanted.power:
        raise EndemicaError(
            _(
                '"{text}" is {given}, but {wanted} is needed.',
                text=text,
                given=kind(given.power),
                wanted=kind(wanted.power),
            ),
            _("Declare the unit of {name} in the model, or convert the column.", name=target.name),
            Setting("units").place,
        )
    scale = given.scale if given.scale != 1 else header_scale(f"({text})")
    if scale == 1 and not given.power and not given.share and text != target.unit:
        raise EndemicaError(
            _('The unit "{text}" is not known.', text=text),
            _('Write it like "%", "thousands", "per 1000 per year" or "weeks".'),
            Setting("units").place,
        )
    return scale / target.scale, given.size / wanted.size if given.power else 1.0


def _scale(source: Source, known: Floats, target: Target, clock: Clock) -> float:
    """The factor for the scale that the heading names, where only one reading is possible."""
    scale, own = header_scale(source.heading), target.scale
    if not len(known):
        return 1.0
    # A spreadsheet stores 40% as 0.4, whatever its heading says.
    shares = 0 < known.max() <= 1 and scale in (1, 0.01)
    if shares and own < 1:
        read = known.max() * (own if scale == 1 else scale)
        warn(
            _(
                '"{column}" may hold shares, but {value} was read as {read}, not as {share}.',
                column=source.heading,
                value=number(known.max(), 6),
                read=percent(read, 3),
                share=percent(known.max(), 3),
            ),
            _(
                "If they are shares, add {converted}. If not, add {kept}.",
                converted=_units(source, "proportion"),
                kept=_units(source, "%" if scale != 1 else ""),
            ),
            source.rows.place(),
        )
    if scale == 1:
        if target.counts_people and own == 1:
            _doubt_people(source, known)
        return 1.0
    if own != 1:
        return scale / own
    if target.counts_people:
        clear = scale > 1 and known.max() * scale < _MOST_PEOPLE and scale != target.money
    elif scale > 1:
        # With no unit, the model itself may count in thousands.
        clear = bool(target.unit)
    else:
        clear = (target.high == 1 or read_unit(target.unit, clock).power < 0) and not shares
    if not clear and shares and target.high == 1:
        shown = {"value": number(known[0]), "read": percent(known[0], 3)}
        example = _("So {value} was taken for {read}.", **shown)
        _question(source, source.heading, "%", example)
    elif not clear:
        example = _(
            "So {name} is {value}, and converted it would be {other}.",
            name=target.name,
            value=number(known[0], 6),
            other=number(known[0] * scale, 6),
        )
        _question(source, source.heading, _unit_of(source, target), example)
    elif scale == 0.01 and np.sum(known > 1) == 1 and len(known) > 3 and target.high == 1:
        warn(
            _('"{column}" was read as percentages, but only one is over 1.', column=source.heading),
            _("If they are shares, add {units}.", units=_units(source, "")),
            source.rows.place(),
        )
    return scale if clear else 1.0


def _doubt_people(source: Source, known: Floats) -> None:
    rows = source.rows
    if (titled := header_scale(rows.title)) > 1:
        _question(source, rows.title, _scale_text(titled))
    # In any other file, the table's reader doubts the point.
    elif rows.separator == "," and not rows.decimal and known.max() < 1000:
        grouped = rows.matching(source.column, lambda text: bool(_GROUPED.fullmatch(text)))
        if grouped.sum() >= len(known):
            warn(
                _(
                    'In "{column}", "{text}" was read as {value} people.',
                    column=source.heading,
                    text=rows.texts(source.column)[grouped][0],
                    value=number(rows.numbers(source.column)[grouped][0], 6),
                ),
                _(
                    "If the point sets off thousands, add {converted}. If not, add {kept}.",
                    converted=_units(source, "x 1000"),
                    kept=_units(source, ""),
                ),
                rows.place(grouped),
            )


def _heading(source: Source) -> str:
    text = _PER_ANNUM.sub(" per year ", _JOINED.sub(" ", source.heading).lower())
    return _NO_UNIT.sub(" ", re.sub(r" pa$", " annual", text))


def _time(source: Source, target: Target, clock: Clock) -> float:
    """The factor for the unit of time that the heading names, where it fits the target's."""
    text, wanted = _heading(source), target.in_time(clock)
    given = read_unit(text, Clock(clock.unit, clock.step or 1.0), loose=True)
    if not given.power or (
        math.isclose(given.size, wanted.size) and wanted.power in (0, given.power)
    ):
        return 1.0
    # "Annual" may say how a daily rate was averaged, and "year" when it was measured.
    plain = _PER.search(text) if given.power < 0 else wanted.power > 0 or "(" in text
    if given.power == wanted.power:
        if plain and not target.timed:
            return given.size / wanted.size
        _question(source, source.heading, _unit_of(source, target))
    elif not target.yearly and (wanted.power or (target.timed and plain)):
        _question(source, source.heading, _("UNIT"))
    return 1.0


def _unit_of(source: Source, target: Target) -> str:
    """What the heading names, as `units` takes it."""
    scale = header_scale(source.heading)
    words = [_scale_text(scale)] if scale != 1 else []
    times = (
        read_words(_heading(source), loose=True).times
        if target.yearly or read_words(target.unit).times
        else ()
    )
    for (unit, count), power in times:
        words += ["per"] * (power < 0) + [f"{count:g}"] * (count != 1) + [unit]
    return " ".join(words)


def _question(source: Source, text: str, unit: str, example: str = "") -> None:
    problem = _(
        '"{text}" names a unit or a scale, but the figures were read as they stand.', text=text
    )
    warn(
        f"{problem} {example}".strip(),
        _(
            "To convert them, add {converted}. If they are right, add {kept}.",
            converted=_units(source, unit),
            kept=_units(source, ""),
        ),
        source.rows.place(),
    )


def _scale_text(scale: float) -> str:
    return "%" if scale == 0.01 else f"per {1 / scale:.0f}" if scale < 1 else f"x {scale:.0f}"


def _units(source: Source, unit: str) -> Setting:
    return Setting("units", (source.typed, unit))
