"""Each group's in-marriage against all the others together. The order of the groups does not matter.

A group's marriages are four counts: with both spouses in it, only the wife, only the husband, and neither.
"""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from endogamy import checks
from endogamy.measures import tables

TOWARDS_IN = np.array([1, -1, -1, 1])  # a shift by this adds an in-marriage and keeps the margins
SMALL = 10  # a group with a smaller count among its four gets exact limits
WIDEST_EXACT = 100  # a count with a larger standard deviation is as good as normal


def four_counts(cells: np.ndarray) -> np.ndarray:
    """A row of four counts for each group of a square table."""
    total, within = cells.sum(), cells.diagonal()
    only_wife = cells.sum(axis=1) - within
    only_husband = cells.sum(axis=0) - within
    neither = total - within - only_wife - only_husband
    counts = np.column_stack([within, only_wife, only_husband, neither])
    counts[counts < 1e-13 * total] = 0  # what is left by rounding
    return counts


def _rounded_outwards(counts: np.ndarray) -> np.ndarray:
    """Whole counts. Weighted ones are rounded away from in-marriage, so that they overstate nothing."""
    signed = (counts * TOWARDS_IN).round(6)
    return np.floor(signed) * TOWARDS_IN


def _log_chances(counts: np.ndarray, reach: int) -> tuple[np.ndarray, np.ndarray]:
    """The possible shifts of whole counts, up to `reach`, and their log chances, but for a constant.

    These are the hypergeometric chances of random marriage, given the numbers of wives and husbands.
    """
    a, b, c, d = counts
    shifts = np.arange(-min(a, d, reach), min(b, c, reach) + 1)
    step = shifts[:-1]
    ratios_to_next = (b - step) * (c - step) / ((a + step + 1) * (d + step + 1))
    return shifts, np.concatenate([[0], np.log(ratios_to_next).cumsum()])


def _chances(logarithms: np.ndarray) -> np.ndarray:
    weights = np.exp(logarithms - logarithms.max())
    return weights / weights.sum()


def _exact_low(counts: np.ndarray, tail: float) -> float:
    """The log odds ratio at which so many in-marriages, or more, would have the chance `tail`."""
    shifts, logarithms = _log_chances(_rounded_outwards(counts), reach=20 * SMALL)
    if shifts[0] == 0:  # there could not have been fewer
        return -math.inf

    def excess(log_odds_ratio: float) -> float:
        chances = _chances(logarithms + log_odds_ratio * shifts)
        return chances[shifts >= 0].sum() - tail

    return brentq(excess, -200, 200)


def _log_odds_ratio(counts: np.ndarray) -> float:
    return float(np.log(counts) @ TOWARDS_IN)


def _cornfield_low(counts: np.ndarray, tail: float) -> float:
    """The log odds ratio below the observed one at which Pearson's test gives the chance `tail`."""
    z = -ndtri(tail)

    def shifted(shift: float) -> np.ndarray:
        return (counts + shift * TOWARDS_IN).clip(1e-300)

    def excess(shift: float) -> float:
        standard_error = 1 / math.sqrt((1 / shifted(shift)).sum())
        return abs(shift) - z * standard_error

    furthest = min(counts[0], counts[3])
    return _log_odds_ratio(shifted(brentq(excess, -furthest, 0, xtol=1e-15 * furthest)))


def _estimate(counts: np.ndarray, tail: float) -> tuple[float, float, float]:
    """A log odds ratio, and its lower and upper limits."""
    a, b, c, d = counts
    if min(a + b, a + c, b + d, c + d) == 0:
        return math.nan, math.nan, math.nan
    shift = 0.0
    if not counts.all():
        to_random = (b * c - a * d) / counts.sum()
        shift = float(np.clip(to_random / 2, -0.5, 0.5))
    lower_limit = _exact_low if counts.min().round(6) < SMALL else _cornfield_low
    mirrored = np.array([b, a, d, c])  # its log odds ratio has the other sign
    estimate = _log_odds_ratio(counts + shift * TOWARDS_IN)
    return estimate, lower_limit(counts, tail), -lower_limit(mirrored, tail)


def chance_of_so_many(counts: np.ndarray) -> float:
    """The chance that random marriage gives a group at least so many in-marriages: Fisher's exact test.

    `counts` has the group's four counts in a row for each part of the data. Marriage is random within each
    part, and the in-marriages are those of all the parts together.
    """
    counts = _rounded_outwards(counts)
    a, b, c, d = counts.T
    margins = (a + b) * (c + d) * (a + c) * (b + d)
    counts, margins = counts[margins > 0], margins[margins > 0]  # elsewhere the count could not differ
    a, b, c, d = counts.T
    total = counts.sum(axis=1)
    surplus = (a * d - b * c) / total  # the in-marriages beyond those expected
    deviations = np.sqrt(margins / (total**2 * (total - 1)))
    deviation = math.sqrt((deviations**2).sum())
    if deviation > WIDEST_EXACT:
        return float(ndtr((0.5 - surplus.sum()) / deviation))

    chances, fewest = np.ones(1), 0.0  # of each total shift from the observed counts, from `fewest` up
    for row, extra, own_deviation in zip(counts, surplus.round(), deviations, strict=True):
        near_random = row - extra * TOWARDS_IN
        shifts, logarithms = _log_chances(near_random, reach=20 + int(10 * own_deviation))
        chances = np.convolve(chances, _chances(logarithms))
        fewest += shifts[0] - extra
    total_shifts = fewest + np.arange(len(chances))
    return float(chances[total_shifts >= 0].sum())


def group_endogamy(table: Any, *, couples: float | None = None, confidence: float = 0.95) -> pd.DataFrame:
    """Measure how much more than by chance the members of each group marry each other.

    The measure is the log odds ratio `log(ad / bc)`, where `a` marriages have both spouses in the group,
    `b` only the wife, `c` only the husband, and `d` neither. It is 0 under random marriage, whatever the
    group's size, and NaN if the group has none or all of one sex.

    If one of the four counts is under 10, the limits are exact: they invert Fisher's test. Otherwise they
    are Cornfield's, which invert Pearson's. If a count is 0, one limit is infinite, and the estimate is
    kept finite by moving half a couple towards random marriage, or half the way if that is less.

    Parameters
    ----------
    table : array_like
        A square table of marriages, with wives in rows and the same groups in the columns.
    couples : float, optional
        The size of the sample, by default the table's sum. Give it for a weighted table.
    confidence : float
        The level of each interval, which does not allow for the number of groups.

    Returns
    -------
    pandas.DataFrame
        A row for each group. `people` is the number of its wives and husbands, `in_marriage` the share
        of them whose spouse is in it too, and `by_chance` that share under random marriage. Then come
        `log_odds_ratio` and its limits, `low` and `high`.

    Examples
    --------
    >>> group_endogamy([[30, 10], [10, 30]])["in_marriage"].tolist()
    [0.75, 0.75]
    """
    tail = (1 - checks.real("confidence", confidence, 0.7, 1 - 1e-9)) / 2
    cells = tables.read(table)
    tables.same_scale(table)
    size = tables.sample_size(cells, couples)
    cells = cells * (size / cells.sum())
    labels = table.index if isinstance(table, pd.DataFrame) else range(len(cells))
    index = pd.Index(labels, name="label")

    wives, husbands = cells.sum(axis=1), cells.sum(axis=0)
    people = pd.Series(wives + husbands, index)
    shares = {
        "in_marriage": 2 * cells.diagonal() / people,
        "by_chance": 2 * wives * husbands / size / people,
    }
    estimates = [_estimate(counts, tail) for counts in four_counts(cells)]
    odds = pd.DataFrame(estimates, index, ["log_odds_ratio", "low", "high"])
    return pd.DataFrame({"people": people, **shares, **odds})
