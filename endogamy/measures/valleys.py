"""From the valleys of the crossing profile to boundaries, their strengths and the index."""

import math

import numpy as np

from endogamy.jit import allocating
from endogamy.measures.profile import (
    HEIGHT,
    RANK,
    X,
    Y,
    crossing,
    cumulate,
    inside,
    summit,
    trace,
    under,
)

EACH_SIDE = 2.5  # standard errors by which a valley must lie below each of its two peaks
ON_AVERAGE = 4.0  # and below the two on average
ROUNDING = 1e-12  # sums of weights that differ by less than this share of the total are equal


@allocating
def depth(below: np.ndarray, profile: np.ndarray, valley: int, peak: int, couples: float) -> float:
    """How far a valley lies below a peak, in standard errors.

    Marriages that cross both cuts cancel. The rest are two independent Poisson counts, and for such
    a count `sqrt(count + 3/8)` has a variance of about 1/4 (Anscombe's transform).
    """
    low, high = min(valley, peak), max(valley, peak)
    x0, y0 = profile[low, X], profile[low, Y]
    x1, y1 = profile[high, X], profile[high, Y]
    top = len(below) - 1.0
    # The wife is below the low cut and the husband above the high one, or the other way round.
    both = under(below, x0, top) - under(below, x0, y1) + under(below, top, y0) - under(below, x1, y0)
    over_peak = max(profile[peak, HEIGHT] - both, 0.0) / below[-1, -1] * couples
    over_valley = max(profile[valley, HEIGHT] - both, 0.0) / below[-1, -1] * couples
    return (math.sqrt(over_peak + 3 / 8) - math.sqrt(over_valley + 3 / 8)) * math.sqrt(2)


@allocating
def deep_valleys(below: np.ndarray, profile: np.ndarray, couples: float) -> np.ndarray:
    """The rows of the valleys that are too deep to be noise, with the first and last row.

    A valley's peak on each side is the highest point before lower ground, as in topographic
    prominence. Of two equally low valleys the first counts as the lower.
    """
    height = profile[:, HEIGHT]
    last = len(profile) - 1
    rows = [0]
    for row in range(1, last):
        is_valley = height[row] < height[row - 1] and height[row] <= height[row + 1]
        if not is_valley:
            continue
        start = row - 1
        while height[start] > height[row]:
            start -= 1
        stop = row + 1
        while stop < last and height[stop] >= height[row]:
            stop += 1
        left = depth(below, profile, row, summit(profile, start, row), couples)
        right = depth(below, profile, row, summit(profile, row, stop), couples)
        if min(left, right) >= EACH_SIDE and (left + right) / 2 >= ON_AVERAGE:
            rows.append(row)
    rows.append(last)
    return np.array(rows)


@allocating
def across(below: np.ndarray, i: int, j: int) -> float:
    """All the marriages that cross a cut between whole levels."""
    return (below[i, -1] - below[i, j]) + (below[-1, j] - below[i, j])


@allocating
def least_crossed(below: np.ndarray, low: float, high: float, separate: bool) -> tuple[int, int]:
    """The least crossed cut between whole levels from rank `low` to `high`, or `(0, 0)` if none.

    Where neighbouring cuts tie, as they do in an empty gap, it is the middle one.
    """
    n = len(below) - 1
    wives_below, husbands_below = below[:, n], below[n, :]
    slack = ROUNDING * below[-1, -1]
    x, y = 0, 0
    fewest = math.inf
    for i in range(1, n):
        if not low < wives_below[i] < high:
            continue
        husband_cuts = range(1, n) if separate else range(i, i + 1)
        for j in husband_cuts:
            if low < husbands_below[j] < high and across(below, i, j) < fewest - slack:
                x, y = i, j
                fewest = across(below, i, j)
    if x == 0:
        return 0, 0

    last_x, last_y = x, y  # the last cut that ties with the first
    if separate:
        while wives_below[last_x + 1] <= wives_below[x] + slack < high:
            last_x += 1
        while husbands_below[last_y + 1] <= husbands_below[y] + slack < high:
            last_y += 1
    else:
        while max(wives_below[last_x + 1], husbands_below[last_y + 1]) < high:
            if across(below, last_x + 1, last_y + 1) > fewest + slack:
                break
            last_x += 1
            last_y += 1
    return (x + last_x + 1) // 2, (y + last_y + 1) // 2


@allocating
def core(below: np.ndarray, i0: int, j0: int, i1: int, j1: int) -> tuple[float, float]:
    """The cut through a class that most of its own marriages cross."""
    profile = trace(below, (i0, j0, i1, j1))
    row = summit(profile, 0, len(profile))
    return profile[row, X], profile[row, Y]


@allocating
def _kappa(below: np.ndarray, x: np.ndarray, y: np.ndarray, cuts: list[int]) -> float:
    """The share of marriages within the classes between these cuts, corrected for chance."""
    total = below[-1, -1]
    within = 0.0
    by_chance = 0.0
    for k in range(len(cuts) - 1):
        start, stop = cuts[k], cuts[k + 1]
        within += inside(below, x[start], y[start], x[stop], y[stop]) / total
        share_of_wives = (below[x[stop], -1] - below[x[start], -1]) / total
        husbands = below[-1, y[stop]] - below[-1, y[start]]
        by_chance += share_of_wives * husbands / total
    return max((within - by_chance) / (1 - by_chance), 0.0)


@allocating
def _strength(
    below: np.ndarray, x: np.ndarray, y: np.ndarray, cores: np.ndarray, start: int, cut: int, stop: int
) -> float:
    """The strength of the boundary between the class from `start` to `cut` and that from `cut` to `stop`."""
    pair = (x[start], y[start], x[stop], y[stop])
    lower_peak = crossing(below, pair, cores[start, 0], cores[start, 1])
    upper_peak = crossing(below, pair, cores[cut, 0], cores[cut, 1])
    peak = min(lower_peak, upper_peak)
    between = crossing(below, pair, float(x[cut]), float(y[cut]))
    if peak <= between + ROUNDING * below[-1, -1]:
        return 0.0
    return 1 - between / peak


@allocating
def rank_boundaries(below: np.ndarray, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, float]:
    """The strength of each cut `(x[k], y[k])`, and the index. The first and last cuts are the corners.

    The weakest boundary is removed, its two classes merge, and the rest are judged again, until
    none is left. A boundary's strength is the highest threshold that it survives.
    """
    cores = np.zeros((len(x) - 1, 2))  # of the class that starts at each cut
    for k in range(len(cores)):
        cores[k] = core(below, x[k], y[k], x[k + 1], y[k + 1])
    standing = list(range(len(x)))
    strengths = np.zeros(len(x))
    index = 0.0
    threshold = 0.0
    while len(standing) > 2:
        weakest = 0
        least = math.inf
        for k in range(1, len(standing) - 1):
            strength = _strength(below, x, y, cores, standing[k - 1], standing[k], standing[k + 1])
            if strength < least:
                weakest, least = k, strength
        if least > threshold:  # these classes stand at every threshold up to `least`
            index += _kappa(below, x, y, standing) * (least * least - threshold * threshold)
            threshold = least
        removed = standing.pop(weakest)
        strengths[removed] = threshold
        if len(standing) > 2:
            start, stop = standing[weakest - 1], standing[weakest]
            cores[start] = core(below, x[start], y[start], x[stop], y[stop])
    return strengths, index


@allocating
def survey(
    cells: np.ndarray, couples: float, separate: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    """Every boundary that is not noise, for wives and for husbands, with its strength; and the index."""
    n = len(cells)
    below = cumulate(cells)
    profile = trace(below, (0, 0, n, n))
    rows = deep_valleys(below, profile, couples)
    wife_cuts, husband_cuts = [0], [0]
    for k in range(1, len(rows) - 1):
        left_peak = summit(profile, rows[k - 1], rows[k])
        right_peak = summit(profile, rows[k], rows[k + 1])
        i, j = least_crossed(below, profile[left_peak, RANK], profile[right_peak, RANK], separate)
        if i > 0:
            wife_cuts.append(i)
            husband_cuts.append(j)
    wife_cuts.append(n)
    husband_cuts.append(n)
    x, y = np.array(wife_cuts), np.array(husband_cuts)
    strengths, index = rank_boundaries(below, x, y)
    return x[1:-1], y[1:-1], strengths[1:-1], index
