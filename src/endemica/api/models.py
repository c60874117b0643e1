"""The bundled models, and what any model is made of."""

import pandas as pd

from endemica.api.public import public
from endemica.common.language import file_text
from endemica.model.describe import describe
from endemica.model.load import bundled_models, load_model
from endemica.options.models import ModelsOptions


@public(ModelsOptions)
def models(options: ModelsOptions) -> pd.DataFrame:
    """List the bundled models, or describe one model.

    Returns:
        With no model: `name`, `title`, `time_unit` and `source`. With one, a row for each of its
        parts: `kind` (compartment, parameter, formula, flow, equation or output), `name`, `label`
        and `definition`, then a parameter's `value`, `unit`, `min`, `max` and `source`.
    """
    if options.model is not None:
        return pd.DataFrame(describe(load_model(options.model)))
    rows = [
        (each.name, file_text(each.title), each.clock.unit, file_text(each.source))
        for each in map(load_model, bundled_models())
    ]
    return pd.DataFrame(rows, columns=["name", "title", "time_unit", "source"])
