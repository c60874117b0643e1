"""Why a draw has no R0 or no equilibrium."""

from enum import IntEnum

import numpy as np

from endemica.common.arrays import Ints
from endemica.common.formats import number
from endemica.common.language import _


class Failure(IntEnum):
    NONE = 0
    UNDEFINED = 1
    NEGATIVE = 2
    PROBABILITY = 3
    UNSETTLED = 4
    IRREGULAR = 5
    TOO_LARGE = 6

    @property
    def sentence(self) -> str:
        match self:
            case Failure.UNDEFINED:
                return _("A flow has no value: look for a division by 0, or an empty population.")
            case Failure.NEGATIVE:
                return _("A rate or a number of people is negative: check the parameters.")
            case Failure.PROBABILITY:
                return _("The probabilities of leaving one compartment add up to more than 1.")
            case Failure.UNSETTLED:
                return _(
                    "The model never settles: its population or its prevalence keeps changing."
                )
            case Failure.IRREGULAR:
                return _("The seasons have no common period, so they never repeat exactly.")
            case Failure.TOO_LARGE:
                return _("The model has too many infected states for a seasonal R0.")
        return ""


def failure_remarks(failure: Ints) -> list[str]:
    """One sentence for each reason, with the number of draws when there are several."""
    codes, counts = np.unique(failure[failure != 0], return_counts=True)
    return [
        Failure(code).sentence
        if len(failure) == 1
        else _(
            "No result for {count} of {total} draws. {reason}",
            count=number(count),
            total=number(len(failure)),
            reason=Failure(code).sentence,
        )
        for code, count in zip(codes.tolist(), counts.tolist(), strict=True)
    ]
