"""95% intervals for means and shares over runs."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv, stdtrit

from endogamy.checks import InputError
from endogamy.measures.spouses import ratio


def mean_interval(
    values: ArrayLike, *, within: tuple[float, float] = (-np.inf, np.inf)
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The mean over runs, and its 95% interval from Student's t distribution.

    Parameters
    ----------
    values : array_like
        The runs lie along the first axis. NaNs are left out.
    within : (float, float), optional
        The range that the quantity can take, such as `(0, 1)` or `(1, np.inf)`. The interval is cut to it.

    Returns
    -------
    mean, low, high : numpy.ndarray
        One value has no interval, so `low` and `high` are then NaN.
    """
    two_numbers = np.shape(within) == (2,) and np.asarray(within).dtype.kind in "iuf"
    if not (two_numbers and within[0] <= within[1]):
        raise InputError(f"within must be two numbers, the lower first, such as (0, 1), not {within!r}.")
    try:
        values = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(
            'values must be numbers, with the runs along the first axis, such as summarise(runs)["index"].'
        ) from None
    runs = np.sum(~np.isnan(values), axis=0)
    mean = ratio(np.nansum(values, axis=0), runs)
    squares = np.nansum((values - mean) ** 2, axis=0)
    standard_error = np.sqrt(ratio(squares, runs * (runs - 1)))
    freedom = np.maximum(runs - 1, 1)
    half_width = stdtrit(freedom, 0.975) * standard_error
    return mean, np.clip(mean - half_width, *within), np.clip(mean + half_width, *within)


def share_interval(successes: float, trials: int) -> tuple[float, float]:
    """Clopper and Pearson's exact 95% interval for the chance of a success, which may count in part."""
    failures = trials - successes
    low, high = 0.0, 1.0
    if successes > 0:
        low = float(betaincinv(successes, failures + 1, 0.025))
    if failures > 0:
        high = float(betaincinv(successes + 1, failures, 0.975))
    return low, high
