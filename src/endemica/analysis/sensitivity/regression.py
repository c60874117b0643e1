"""What one quantity is expected to be once another is known, from draws of both."""

import numpy as np

from endemica.common.arrays import Floats

# Each coefficient is given at least this many different values to rest on.
_VALUES_A_COEFFICIENT = 10
_INNER_KNOTS = (0, 2, 5, 11)


def expected_given(known: Floats, responses: Floats) -> Floats:
    """For responses[quantity, draw], each one's mean given that draw's value of `known`.

    The mean is the constant, line or cubic spline of least Bayesian information criterion, so a
    quantity that has nothing to do with `known` gets a constant.
    """
    count, bases = len(known), _bases(known)
    fits = np.array([(basis @ np.linalg.lstsq(basis, responses.T)[0]).T for basis in bases])
    # The floor stops rounding from choosing among fits that are all exact.
    floor = 1e-20 * (responses**2).mean(axis=1) + 1e-300
    misfit = count * np.log(((fits - responses) ** 2).mean(axis=2) + floor)
    penalty = np.log(count) * np.array([[basis.shape[1]] for basis in bases])
    best: Floats = fits[(misfit + penalty).argmin(axis=0), np.arange(len(responses))]
    return best


def _bases(known: Floats) -> list[Floats]:
    from scipy.interpolate import BSpline

    bases = [np.ones((len(known), 1))]
    values = np.unique(known)
    if len(values) > 1:
        bases.append(np.vander((known - known.mean()) / known.std(), 2))
    for inner in _INNER_KNOTS:
        if len(values) >= _VALUES_A_COEFFICIENT * (inner + 4):
            knots = np.pad(np.quantile(values, np.linspace(0, 1, inner + 2)), 3, mode="edge")
            bases.append(BSpline.design_matrix(known, knots, 3).toarray())
    return bases
