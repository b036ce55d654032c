"""Regression to the mean inside a class whose members marry each other at random."""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from endogamy import checks
from endogamy.engine.rules import PARTS
from endogamy.model import Model
from endogamy.theory.births import achieved_variance
from endogamy.theory.scope import require


def variance_added(model: Model) -> float:
    """The variance `a` that a birth adds, by rounding the parents' average and then by luck.

    Parameters
    ----------
    model : Model
        A model without extensions. Only `inheritance`, `mother_weight` and `achieved_sd` matter.

    Returns
    -------
    float
        The variance, in levels squared.

    Notes
    -----
    Every remainder of the average is taken as equally likely. With equal weights half of the
    averages end in .5, so `a` is 1/8 without luck. Luck is rounded to whole levels too, and
    once `achieved_sd` is over 0.5::

        a ≈ 1/8 + achieved_sd**2 + 1/12

    Examples
    --------
    >>> from endogamy import paper_model
    >>> variance_added(paper_model("M4"))
    0.125
    """
    require(model, "variance_added")
    from_luck = achieved_variance(model.achieved_sd)
    if model.inheritance == "clone":
        return from_luck
    return _rounding_variance(model.mother_weight) + from_luck


def _rounding_variance(mother_weight: float) -> float:
    """The mean squared distance from a weighted average of two levels to the nearest level."""
    denominator = Fraction(round(mother_weight * PARTS), PARTS).denominator
    remainders = np.arange(denominator) / denominator
    distances = np.minimum(remainders, 1 - remainders)
    return float(np.mean(distances**2))


def class_variance(model: Model, start: float, t: ArrayLike) -> np.ndarray:
    """The variance of status within a class of rational agents, as averaging narrows it.

    Parameters
    ----------
    model : Model
        Rational agents with averaging, such as M4 or M7, in classes of equal size.
    start : float
        The variance within the class before the first marriage.
    t : array_like
        Numbers of marriages in the whole population.

    Returns
    -------
    numpy.ndarray
        The variance at each time, in the shape of `t`.

    Notes
    -----
    With N agents, a mother's weight w, and `a` from `variance_added`::

        N dV/dt = 2 a - r V,    r = 4 w (1 - w)
        V(t) = V(0) exp(-r t / N) + (2 a / r) (1 - exp(-r t / N))

    The law ignores a class's edges. It also fails once a class has shrunk to a level or two,
    unless rounding is "random". `large_population` covers both cases.

    Examples
    --------
    >>> from endogamy import paper_model
    >>> class_variance(paper_model("M4"), 8.25, [0, 10_000]).round(2).tolist()
    [8.25, 3.19]
    """
    from scipy.special import exprel

    require(model, "class_variance", strategy=("rational",), inheritance=("average",))
    tau = checks.array("t", t, low=0) / model.population
    rate = 4 * model.mother_weight * (1 - model.mother_weight)
    remaining = checks.array("start", start, low=0) * np.exp(-rate * tau)
    # exprel(-x) is (1 - exp(-x)) / x, and stays right when only one parent counts and the rate is 0.
    added = 2 * variance_added(model) * tau * exprel(-rate * tau)
    return remaining + added
