"""How far a model is from a target, and how long a campaign takes to get there."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from endemica.analysis.steady.equilibrium import endemic_equilibrium
from endemica.analysis.steady.failures import checked
from endemica.analysis.steady.reproduction import reproduction_number
from endemica.analysis.thresholds import critical as thresholds
from endemica.analysis.thresholds.campaign import (
    YEARS,
    persistence_remark,
    persists,
    safety_margin,
    time_to_level,
)
from endemica.analysis.thresholds.targets import R0, Target, read_target
from endemica.api.public import noted, public
from endemica.common.formats import number
from endemica.common.language import _
from endemica.common.message import EndemicaError, Setting, note
from endemica.model.declarations import time_name
from endemica.model.definition import Model
from endemica.model.load import load_model
from endemica.model.values import Values, one_set
from endemica.options.models import ThresholdOptions


@public(ThresholdOptions)
@noted
def threshold(options: ThresholdOptions, notes: list[str]) -> pd.DataFrame:
    """The value at which each parameter, changed alone, meets a target.

    `target` may also name a compartment or a flow, and give a percentage: "prevalence=5%".

    Returns:
        `parameter`, `value`, `critical`, `change` (the signed fraction of `value`) and `note`.
        `critical` is NaN where no value within the bounds meets the target.

        With `trade_off`, pairs that meet it: a column for each parameter, then `NAME_change` for
        each. With `campaign`, `name` and `value` for `R0_before`, `R0` and `safety_margin`; and if
        the target is not R0, for its `start`, the `plateau` where it settles, and the `time` to
        reach it (NaN if it never does).
    """
    if sum(bool(each) for each in (options.levers, options.trade_off, options.campaign)) > 1:
        raise EndemicaError(
            _(
                "{lever}, {trade_off} and {campaign} each give a different table.",
                lever=Setting("lever"),
                trade_off=Setting("trade_off"),
                campaign=Setting("campaign"),
            ),
            _("Keep one of them."),
        )
    loaded = load_model(options.model)
    values, aim = one_set(loaded, options.parameters), read_target(loaded, options.target)
    if options.campaign:
        return _campaign(loaded, values, aim, {**values, **one_set(loaded, options.campaign)})
    _state_the_present(loaded, values, aim)
    if options.trade_off:
        return _trade_off(loaded, values, aim, options.trade_off)
    return _criticals(loaded, values, aim, options.levers)


def _state_the_present(model: Model, values: Values, target: Target) -> None:
    if target.name != R0:
        _level(model, values, target.name)
        return
    now = _r0(model, values)
    if now < 1 and target.value == 1 and not persists(model, values)[0]:
        note(
            _(
                "R0 is already below 1, at {value}: these are the values at which transmission"
                " would restart.",
                value=number(now),
            )
        )


def _r0(model: Model, values: Values) -> float:
    reproduction = reproduction_number(model, values)
    checked(model, reproduction.failure)
    for remark in reproduction.remarks():
        note(remark)
    if persists(model, values)[0]:
        note(persistence_remark())
    return float(reproduction.r0[0])


def _level(model: Model, values: Values, name: str) -> float:
    settled = endemic_equilibrium(model, values)
    checked(model, settled.failure)
    level = float(settled.value(name)[0])
    if math.isnan(level):
        raise EndemicaError(
            _('"{name}" has no value at equilibrium.', name=name),
            _("Choose another target. The equilibrium command shows those that have one."),
        )
    for remark in settled.remarks():
        note(remark)
    return level


def _criticals(
    model: Model, values: Values, target: Target, names: str | Sequence[str] | None
) -> pd.DataFrame:
    chosen = [names] if isinstance(names, str) else names or None
    found = thresholds.critical_values(model, values, target, chosen)
    if any(each.verdict[0] == thresholds.Verdict.PERSISTS for each in found):
        note(
            _(
                "Bringing R0 to 1 does not end an established infection here. To find what does,"
                " set the target of an infected compartment to 0."
            )
        )
    return pd.DataFrame(
        [(x.name, x.value[0], x.critical[0], x.change[0], x.note()) for x in found],
        columns=["parameter", "value", "critical", "change", "note"],
    )


def _trade_off(model: Model, values: Values, target: Target, names: Sequence[str]) -> pd.DataFrame:
    if isinstance(names, str) or len(names) != 2:
        raise EndemicaError(
            _("A trade-off needs two different parameters."), _("Name both, one after the other.")
        )
    first, second = names
    curve = thresholds.trade_off(model, values, target, first, second)
    if np.isnan(curve.second).all() and np.isnan(curve.second_change).all():
        note(_("No pair of values within the bounds reaches {target}.", target=target))
    return pd.DataFrame(
        {
            first: curve.first,
            second: curve.second[:, 0],
            f"{first}_change": curve.first_change,
            f"{second}_change": curve.second_change[:, 0],
        }
    ).drop_duplicates(ignore_index=True)


def _campaign(model: Model, before: Values, target: Target, during: Values) -> pd.DataFrame:
    rows = {"R0_before": float(reproduction_number(model, before).r0[0]), R0: _r0(model, during)}
    rows["safety_margin"] = float(safety_margin(np.array(rows[R0])))
    if target.name != R0:
        start = endemic_equilibrium(model, before)
        rows["start"] = _level(model, before, target.name)
        if not start.endemic[0]:
            raise EndemicaError(
                _("There is no endemic state for the campaign to start from."),
                _(
                    "Give the values before the campaign with {set}, and its own with {campaign}.",
                    set=Setting("set"),
                    campaign=Setting("campaign"),
                ),
            )
        rows["plateau"] = float(endemic_equilibrium(model, during).value(target.name)[0])
        time = float(time_to_level(model, during, target, start=start.states)[0])
        rows["time"] = time if math.isfinite(time) else math.nan
        note(_outcome(model, target, time, rows["plateau"]))
    return pd.DataFrame({"name": list(rows), "value": list(rows.values())})


def _outcome(model: Model, target: Target, time: float, plateau: float) -> str:
    if math.isnan(time):
        return _("The run under this campaign failed, so the time is not known.")
    if math.isfinite(time):
        return _(
            "{target} is first reached after {time} {unit}. In the end it settles at {plateau}.",
            target=target,
            time=number(time),
            unit=time_name(model.clock.unit),
            plateau=number(plateau),
        )
    if target.value == 0 == plateau:
        return _(
            "The equations come ever closer to 0 and never reach it. Aim at a low level, or use the"
            " eliminate command for the chance that no one is infected."
        )
    return _(
        "{target} is not reached within {years} years: it settles at {plateau}.",
        target=target,
        years=number(YEARS),
        plateau=number(plateau),
    )
