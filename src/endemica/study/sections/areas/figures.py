"""A column's cells as a parameter's values: codes for missing set aside, and its unit applied."""

import math
import re
from dataclasses import dataclass

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.formats import number, percent, ungrouped
from endemica.common.language import _, file_text
from endemica.common.message import EndemicaError, Setting, note, warn
from endemica.model.units import Clock, Unit, check_unit, kind, read_unit
from endemica.study.sections.areas.codes import missing_codes
from endemica.study.sections.areas.layout import Source
from endemica.study.sections.areas.schema import AreasEntry
from endemica.tables.heading import header_scale

# No area has more people, so a heading that would give it more is not to be trusted.
_MOST_PEOPLE = 2e9
# An age, as in "under 5 years", is no unit; nor is a subscript, as in "mu_h".
_NO_UNIT = re.compile(
    r"(?<![\d,.])(?<!per )(?<!pour )\d{1,2} ?(years?|yrs?|y|ans?|months|mois)\b"
    r"|(?<![/(\w'’])(?<!per )[a-z](?![\w)])"
)
_PER = re.compile(r"/|\b(per|par|por|pour)\b|-1|⁻¹")


@dataclass(frozen=True)
class Target:
    """The parameter or output that a column is read for, with the bounds of its values.

    It `counts_people` if it is the areas' size, and is `timed` if it may hide a unit of time.
    """

    name: str
    unit: str
    low: float
    high: float
    label: str = ""
    counts_people: bool = False
    timed: bool = False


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
    wanted = read_unit(target.unit, clock)
    own = wanted.scale
    if own == 1 and target.high > 1 and not wanted.share:
        own = header_scale(target.label or target.name)
    if (declared := entry.units.get(source.typed)) is not None:
        scale, time = _declared(declared, target, own, clock)
    else:
        scale = _scale(source, values[~signed], target, own, wanted)
        time = _time(source, target, wanted, clock)
    bare = values[~signed & ~np.isnan(values)]
    if len(bare) and not math.isclose(scale * time, 1):
        unit = file_text(target.unit) if wanted.power else ""
        note(
            _(
                'In "{column}", {value} was read as {read}; {units} changes that.',
                column=source.heading,
                value=number(bare[0], 6),
                units=Setting("units"),
                read=f"{number(bare[0] * scale * time, 6)} {unit}".strip(),
            )
        )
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


def _declared(text: str, target: Target, own: float, clock: Clock) -> tuple[float, float]:
    """The factors of scale and of time, for a column whose unit the study gives."""
    if not text:
        return 1.0, 1.0
    check_unit(text, clock)
    given, wanted = read_unit(text, clock), read_unit(target.unit, clock)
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
    return scale / own, given.size / wanted.size if given.power else 1.0


def _scale(source: Source, values: Floats, target: Target, own: float, wanted: Unit) -> float:
    """The factor for the scale that the heading names, where only one reading is possible."""
    scale, known = header_scale(source.heading), values[~np.isnan(values)]
    if not len(known):
        return 1.0
    if scale == 1:
        titled = header_scale(source.rows.title)
        if target.counts_people and own == 1 and titled > 1:
            _question(source, source.rows.title, _scale_text(titled))
        return 1.0
    if own != 1:
        return scale / own
    if target.counts_people:
        clear = scale > 1 and known.max() * scale < _MOST_PEOPLE
    elif scale > 1:
        # With no unit, the model itself may count in thousands.
        clear = bool(target.unit)
    else:
        # A spreadsheet stores 40% as 0.4, whatever its heading says.
        clear = (target.high == 1 or wanted.power < 0) and (scale != 0.01 or known.max() > 1)
    if not clear and scale == 0.01 and target.high == 1:
        shown = {"value": number(known[0]), "read": percent(known[0], 3)}
        example = _("So {value} was taken for {read}.", **shown)
        _question(source, source.heading, "%", example)
    elif not clear:
        _question(source, source.heading, _scale_text(scale))
    elif scale == 0.01 and np.sum(known > 1) == 1 and len(known) > 3:
        warn(
            _('"{column}" was read as percentages, but only one is over 1.', column=source.heading),
            _("If they are shares, add {units}.", units=_units(source, "")),
            source.rows.place(),
        )
    return scale if clear else 1.0


def _time(source: Source, target: Target, wanted: Unit, clock: Clock) -> float:
    """The factor for the unit of time that the heading names, where it fits the target's."""
    text = _NO_UNIT.sub(" ", source.heading.lower().replace("_", " "))
    given = read_unit(text, Clock(clock.unit, clock.step or 1.0))
    if not given.power or (
        math.isclose(given.size, wanted.size) and wanted.power in (0, given.power)
    ):
        return 1.0
    # "Annual" may say how a daily rate was averaged, and "year" when it was measured.
    plain = _PER.search(text) if given.power < 0 else wanted.power > 0 or "(" in text
    if given.power == wanted.power and plain:
        return given.size / wanted.size
    if wanted.power or (target.timed and plain):
        _question(source, source.heading, _("UNIT"))
    return 1.0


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
