"""Random numbers, from one stream for each run.

A stream is four slots: the words of an SFC64 generator, which is one of NumPy's. NumPy's own
samplers need a Python object for each stream, and cannot draw for eight runs at once.
"""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from endemica.common.arrays import Floats
from endemica.engine.compile.lanes import SLOT, WORD, pointer
from endemica.engine.compile.vectors import INSTRUCTIONS, Vector
from endemica.engine.stochastic.slots import EXACT, PICK, STATUS, STREAM, WAIT
from endemica.runtime.jit import inner

# With these bits set, any 52 others make a number from 1 to 2.
_ONE = 0x3FF0000000000000
# The rejection samplers hold from this mean up.
_SMALL_MEAN = 10.0


def make_streams(seed: int, first: int, count: int) -> tuple[Floats, Floats]:
    """The streams [4, runs] of runs `first` onwards, and one more uniform number for each.

    Philox reaches any run's words in one step.
    """
    source = np.random.Philox(seed)
    source.advance(first)
    words = np.asarray(source.random_raw(4 * count)).reshape(count, 4).T.copy()
    spare = (words[3] >> 11) / 2**53
    words[3] = 1
    return words.view(np.float64), spare


@inner
def uniform(run: Floats) -> float:
    """From 0 up to, but not including, 1."""
    a, b = np.float64(run[STREAM]).view(np.uint64), np.float64(run[STREAM + 1]).view(np.uint64)
    c, n = np.float64(run[STREAM + 2]).view(np.uint64), np.float64(run[STREAM + 3]).view(np.uint64)
    word = a + b + n
    turned = (c << np.uint64(24)) | (c >> np.uint64(40))
    run[STREAM] = np.uint64(b ^ (b >> np.uint64(11))).view(np.float64)
    run[STREAM + 1] = np.uint64(c + (c << np.uint64(3))).view(np.float64)
    run[STREAM + 2] = np.uint64(turned + word).view(np.float64)
    run[STREAM + 3] = np.uint64(n + np.uint64(1)).view(np.float64)
    return np.uint64((word >> np.uint64(12)) | np.uint64(_ONE)).view(np.float64) - 1.0


def _wait_and_pick(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    def at(slot: int) -> Any:
        return pointer(builder, builder.add(arguments[0], WORD(slot * SLOT)))

    stream = [Vector(builder, builder.load(at(STREAM + i), align=8)) for i in range(4)]
    a, b, c, n = (each.bitcast() for each in stream)
    drawn = []
    for _draw in range(2):
        word = a + b + n
        turned = c.do("shl", 24).do("or_", c.do("lshr", 40))
        a, b, c, n = b.do("xor", b.do("lshr", 11)), c + c.do("shl", 3), turned + word, n + 1
        drawn.append(word.do("lshr", 12).do("or_", _ONE).bitcast())
    active = Vector(builder, builder.load(at(STATUS), align=8)).compare("==", EXACT)
    for i, word in enumerate((a, b, c, n)):
        builder.store(active.select(word.bitcast(), stream[i]).value, at(STREAM + i), align=8)
    logarithm = INSTRUCTIONS["quick_log"][1](drawn[0].like(2.0) - drawn[0])
    builder.store((logarithm * -1.0).value, at(WAIT), align=8)
    builder.store((drawn[1] - 1.0).value, at(PICK), align=8)


# For a frame's exact runs: an exponential WAIT of mean 1, and a uniform PICK.
draw_wait_and_pick = intrinsic(lambda context, frame: (types.void(types.int64), _wait_and_pick))


@inner
def poisson(run: Floats, mean: float) -> float:
    """By inversion, or for a large mean by transformed rejection (Hörmann's PTRS)."""
    if not mean > 0:
        return 0.0
    if mean < _SMALL_MEAN:
        left, k, term = uniform(run), 0.0, math.exp(-mean)
        while left > term > 0:
            left -= term
            k += 1
            term *= mean / k
        return k
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = -0.059 + 0.02483 * b
    while True:
        u, v = uniform(run) - 0.5, uniform(run)
        edge = 0.5 - abs(u)
        k = float(np.floor((2 * a / edge + b) * u + mean + 0.43))
        if edge >= 0.07 and (0.9277 - v) * (b - 2) >= 3.6224:
            return k
        if k >= 0 and (edge >= 0.013 or v <= edge):
            height = v * (1.1239 + 1.1328 / (b - 3.4)) / (a / edge**2 + b)
            if math.log(height) <= k * math.log(mean) - mean - math.lgamma(k + 1):
                return k


@inner
def binomial(run: Floats, trials: float, chance: float) -> float:
    """By inversion, or for a large mean by transformed rejection (Hörmann's BTRS)."""
    if not (trials > 0 and 0 < chance < 1):
        return trials if chance >= 1 else 0.0
    p = min(chance, 1 - chance)
    mean, odds = trials * p, p / (1 - p)
    if mean < _SMALL_MEAN:
        left, k, term = uniform(run), 0.0, math.exp(trials * math.log1p(-p))
        while left > term > 0 and k < trials:
            left -= term
            term *= odds * (trials - k) / (k + 1)
            k += 1
    else:
        spread, mode = math.sqrt(mean * (1 - p)), np.floor(mean + p)
        b = 1.15 + 2.53 * spread
        a = -0.0873 + 0.0248 * b + 0.01 * p
        while True:
            u, v = uniform(run) - 0.5, uniform(run)
            edge = 0.5 - abs(u)
            k = np.floor((2 * a / edge + b) * u + mean + 0.5)
            if not 0 <= k <= trials:
                continue
            if edge >= 0.07 and (0.92 - v) * b >= 4.2:
                break
            height = v * (2.83 + 5.1 / b) * spread / (a / edge**2 + b)
            ways = math.lgamma(mode + 1) - math.lgamma(k + 1)
            ways += math.lgamma(trials - mode + 1) - math.lgamma(trials - k + 1)
            if math.log(height) <= ways + (k - mode) * math.log(odds):
                break
    return k if chance <= 0.5 else trials - k
