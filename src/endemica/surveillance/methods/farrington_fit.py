"""The compiled inner loop of Farrington's method.

With a seasonal factor and one slope b, the Poisson likelihood equations give each level's effect
in closed form: exp(a) = Σwy / Σw·exp(bt). What is left is Newton's method in b alone, with no
matrix to solve, and leverages that are sums over one level.
"""

import math

import numpy as np

from endemica.common.arrays import Floats, Ints

HALF_WINDOW = 3
GAP_LEVELS = 9
RECENT_WEEKS = 26
OUTLIER = 2.58
LEAST_WEEKS, LEAST_IN_SEASON = 40, 4
# The method's weights shrink its dispersion even with no outbreak. The scatter behind the
# false-alarm rate leaves out only the weeks whose residual passes this.
OUTBREAK = 4.0
COLUMNS = 7
EXPECTED, DISPERSION, SCATTER, LEVERAGE, LAG_ONE, USED, TERMS = range(COLUMNS)


def fit_weeks(usable: Floats, weeks: Ints, lags: Ints, out: Floats) -> None:
    """Fill a row of `out` for each of `weeks`, whose row of `lags` reaches its earlier years."""
    years = lags.shape[1]
    room = 53 * years + 2 * HALF_WINDOW + 2
    y, weight, growth = np.empty(room), np.empty(room), np.empty(room)
    ago, level = np.empty(room, np.int64), np.empty(room, np.int64)
    # For each level: Σwy, then the sums of w·exp(bt) times 1, t and t².
    total, s0 = np.empty(GAP_LEVELS + 1), np.empty(GAP_LEVELS + 1)
    s1, s2 = np.empty(GAP_LEVELS + 1), np.empty(GAP_LEVELS + 1)

    for row in range(len(weeks)):
        n, in_season, largest = 0, 0, 0.0
        back = lags[row, years - 1] + HALF_WINDOW
        for year in range(years - 1, -1, -1):
            gap = lags[row, year] - (lags[row, year - 1] if year else 0) - 2 * HALF_WINDOW - 1
            for block in range(GAP_LEVELS + 1):
                size = gap // GAP_LEVELS + (1 if block <= gap % GAP_LEVELS else 0)
                for _week in range(size if block else 2 * HALF_WINDOW + 1):
                    count = usable[weeks[row] - back]
                    if back > RECENT_WEEKS and not math.isnan(count):
                        y[n], ago[n], level[n] = count, back, block
                        n += 1
                        in_season += 0 if block else 1
                        largest = count if count > largest else largest
                    back -= 1
        if n < LEAST_WEEKS or in_season < LEAST_IN_SEASON:
            continue

        for trend in range(1, -1, -1):
            slope, information, sound = 0.0, 0.0, True
            for i in range(n):
                weight[i] = 1.0
            for reweighted in range(2):
                for _step in range(40):
                    # Time is minus `ago`, so today's exp(bt) is 1.
                    ratio, growth[0] = math.exp(-slope), 1.0
                    for i in range(1, ago[0] + 1):
                        growth[i] = growth[i - 1] * ratio
                    for k in range(GAP_LEVELS + 1):
                        total[k], s0[k], s1[k], s2[k] = 0.0, 0.0, 0.0, 0.0
                    score, information, terms = 0.0, 0.0, trend
                    for i in range(n):
                        k, t, share = level[i], -ago[i], weight[i] * growth[ago[i]]
                        total[k] += weight[i] * y[i]
                        s0[k] += share
                        s1[k] += share * t
                        s2[k] += share * t * t
                        score += weight[i] * y[i] * t
                    for k in range(GAP_LEVELS + 1):
                        if s0[k] > 0:
                            terms += 1
                            s1[k] /= s0[k]
                            score -= total[k] * s1[k]
                            information += total[k] * (s2[k] / s0[k] - s1[k] * s1[k])
                    # Cases that all lie at one end of the history have no finite slope.
                    sound = not trend or (information > 1e-9 and abs(slope) < 0.5)
                    if not (trend and sound) or abs(score) < 1e-11 * information:
                        break
                    change = score / information
                    slope += change if abs(change) < 0.02 else math.copysign(0.02, change)
                else:
                    sound = False
                if not sound:
                    break

                pearson, squares, products, before, quiet = 0.0, 0.0, 0.0, 0.0, 0
                for i in range(n):
                    mean = total[level[i]] / s0[level[i]] * growth[ago[i]]
                    residual = (y[i] - mean) / math.sqrt(mean) if mean > 0 else 0.0
                    pearson += weight[i] * residual * residual
                    if weight[i] * OUTBREAK * OUTBREAK > 1:
                        quiet += 1
                    else:
                        residual = 0.0
                    squares += residual * residual
                    if i and ago[i - 1] == ago[i] + 1:
                        products += residual * before
                    before = residual
                dispersion = pearson / (n - terms)
                if reweighted:
                    break

                phi, weights = dispersion if dispersion > 1 else 1.0, 0.0
                for i in range(n):
                    k = level[i]
                    mean = total[k] / s0[k] * growth[ago[i]]
                    if y[i] > mean:
                        leverage = mean / total[k]
                        if trend:
                            leverage += mean * (ago[i] + s1[k]) * (ago[i] + s1[k]) / information
                        variance = phi * (1 - leverage)
                        # Anscombe's residual is here less than Pearson's, which is cheap.
                        least = OUTLIER * OUTLIER * mean * variance
                        if variance > 1e-9 and (y[i] - mean) * (y[i] - mean) > least:
                            s = 1.5 * (y[i] ** (2 / 3) * mean ** (-1 / 6) - math.sqrt(mean))
                            if s > OUTLIER * math.sqrt(variance):
                                weight[i] = variance / (s * s)
                    weights += weight[i]
                for i in range(n):
                    weight[i] *= n / weights

            if sound and (not trend or total[0] / s0[0] <= largest):
                expected = total[0] / s0[0]
                out[row, EXPECTED], out[row, DISPERSION] = expected, dispersion
                out[row, LEVERAGE] = 1 / s0[0]
                if trend:
                    out[row, LEVERAGE] += expected * s1[0] * s1[0] / information
                out[row, LAG_ONE] = products / squares if squares > 0 else 0.0
                out[row, SCATTER] = squares / (quiet - terms)
                out[row, USED], out[row, TERMS] = n, terms
                break
