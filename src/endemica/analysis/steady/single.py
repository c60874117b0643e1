"""One parameter set, where a failed draw is an error."""

from collections.abc import Mapping

import numpy as np

from endemica.analysis.steady.failures import Failure
from endemica.common.arrays import Ints
from endemica.common.errors import EndemicaError
from endemica.common.language import _
from endemica.common.message import Place
from endemica.model.definition import Model
from endemica.model.values import Values, read_values


def one_set(model: Model, given: Mapping[str, float | str] | None) -> Values:
    """What a user gave, checked, with one value for each parameter."""
    values = read_values(model, given)
    for name, value in values.items():
        if np.size(value) > 1:
            raise EndemicaError(
                _("{name} has several values, but one is needed here.", name=name),
                _("Give one number, or use a study for uncertain parameters."),
            )
    return {name: float(np.ravel(value)[0]) for name, value in values.items()}


def checked(model: Model, failure: Ints) -> None:
    if failure[0]:
        raise EndemicaError(
            _("These parameters give no result."), Failure(failure[0]).sentence, Place(model.name)
        )
