"""R0 and the endemic state of a model."""

import numpy as np
import pandas as pd

from endemica.analysis.steady.equilibrium import endemic_equilibrium
from endemica.analysis.steady.failures import checked
from endemica.analysis.steady.formula import r0_formula
from endemica.analysis.steady.reproduction import reproduction_number
from endemica.analysis.thresholds.campaign import persistence_remark, persists
from endemica.analysis.thresholds.targets import R0
from endemica.api.public import noted, public
from endemica.common.language import _
from endemica.common.message import note
from endemica.model.load import load_model
from endemica.model.values import one_set
from endemica.options.models import EquilibriumOptions


@public(EquilibriumOptions)
@noted
def equilibrium(options: EquilibriumOptions, notes: list[str]) -> pd.DataFrame:
    """R0, then the state at which the model settles.

    Returns:
        `name` and `value`: R0, each compartment, then each output that is not cumulative. A value
        that does not exist is NaN. `attrs["formula"]`, if asked for, is None if it is long.
    """
    loaded = load_model(options.model)
    values = one_set(loaded, options.parameters)
    reproduction = reproduction_number(loaded, values)
    settled = endemic_equilibrium(loaded, values)
    if settled.failure[0]:
        checked(loaded, reproduction.failure)
    remarks = [*reproduction.remarks(), *settled.remarks()]
    if persists(loaded, values)[0]:
        remarks.append(persistence_remark())
    elif not (settled.endemic[0] or settled.spent[0] or settled.failure[0]):
        remarks.append(_("There is no endemic state: the values are those without infection."))
    for remark in remarks:
        note(remark)
    totals = {each.name for each in loaded.outputs if each.cumulative}
    names = tuple(name for name in loaded.columns if name not in totals)
    found = np.concatenate([reproduction.r0, settled.table(names)[:, 0]])
    # A file may have an output R0 of its own, which must not pass for ours.
    rows = [R0, *(f"{name} (output)" if name == R0 else name for name in names)]
    frame = pd.DataFrame({"name": rows, "value": found})
    if options.formula:
        frame.attrs["formula"] = r0_formula(loaded, values)
    return frame
