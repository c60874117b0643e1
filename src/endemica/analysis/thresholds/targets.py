"""What a threshold aims at: a value of R0, or of a quantity at equilibrium."""

from dataclasses import dataclass

import numpy as np

from endemica.analysis.steady.equilibrium import endemic_equilibrium
from endemica.analysis.steady.reproduction import reproduction_number
from endemica.common.arrays import Floats
from endemica.common.formats import number
from endemica.common.language import _
from endemica.common.message import EndemicaError
from endemica.model.definition import Model
from endemica.model.expr import names_in
from endemica.model.units import convert, read_unit
from endemica.model.values import Values

R0 = "R0"


@dataclass(frozen=True, eq=False)
class Target:
    """`value` is one number, or one for each draw."""

    name: str
    value: float | Floats

    def __str__(self) -> str:
        return f"{self.name} = {number(float(np.median(self.value)), 4)}"


def read_target(model: Model, text: str) -> Target:
    """`R0=1`, `prevalence=5%` or `inoculation=0.4/year`."""
    name, equals, typed = (part.strip() for part in str(text).partition("="))
    if not (name and equals and typed):
        raise EndemicaError(
            _('The target "{text}" is not a name and a value.', text=text),
            _("Write it like R0=1 or prevalence=0.05."),
        )
    if name in (R0, "R₀") or (name == "r0" and name not in (*model.columns, *model.defaults)):
        name, unit = R0, ""
    else:
        check_steady(model, name)
        unit = next((each.unit for each in model.outputs if each.name == name), "")
    value = convert(typed, unit, model.clock)
    if name == R0 and value < 0:
        raise EndemicaError(_("R0 is never negative."), _("Write it like R0=1 or prevalence=0.05."))
    if read_unit(unit, model.clock).share and not 0 <= value <= 1:
        raise EndemicaError(
            _(
                "{name} is a share between 0 and 1, so it cannot be {value}.",
                name=name,
                value=typed,
            ),
            _("For a percentage, add its sign: {name}=5%.", name=name),
        )
    return Target(name, value)


def check_steady(model: Model, name: str) -> None:
    """Refuse a name that the model lacks, or that has no value at equilibrium."""
    counters = {counter.name for counter in model.counters}
    if not counters.isdisjoint(names_in([model.quantity(name)], "state")):
        raise EndemicaError(
            _('"{name}" is a running total, so it has no value at equilibrium.', name=name),
            _("Choose R0, a compartment, a flow, or an output that is not cumulative."),
        )


def measure(model: Model, name: str, values: Values) -> Floats:
    """R0, or a quantity at equilibrium, for each draw."""
    if name == R0:
        return reproduction_number(model, values).r0
    return endemic_equilibrium(model, values).value(name)
