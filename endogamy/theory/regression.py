"""Regression to the mean inside a class whose members marry each other at random."""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from endogamy.engine.rules import PARTS
from endogamy.model import Model
from endogamy.theory.births import achieved_variance
from endogamy.theory.scope import numbers, require


def variance_added(model: Model) -> float:
    """The variance `a` that a birth adds: rounding the parents' average, then achieved status.

    Every remainder of the average is taken as equally likely. With equal weights half of the
    averages end in .5, so that `a` is 1/8 without achieved status, and near
    `1/8 + achieved_sd**2 + 1/12` with it.
    """
    require(model, "variance_added")
    parts = Fraction(round(model.mother_weight * PARTS), PARTS).denominator
    remainders = np.arange(parts) / parts
    rounding = np.mean(np.minimum(remainders, 1 - remainders) ** 2) if model.inheritance == "average" else 0
    return float(rounding) + achieved_variance(model.achieved_sd)


def class_variance(model: Model, start: float, t: ArrayLike) -> np.ndarray:
    """The variance of status within a class after `t` marriages in all, if it began at `start`.

    With mother's weight w and N agents in classes of equal size, `N dV/dt = 2 a - r V`, where
    `r = 4 w (1 - w)` and `a` is `variance_added`. So V relaxes to `2 a / r` at the rate `r / N`.

    The law ignores a class's edges. It also fails once a class has shrunk to a level or two,
    unless rounding is "random". `large_population` covers both cases.
    """
    from scipy.special import exprel

    require(model, "class_variance", strategy=("rational",), inheritance=("average",))
    tau = numbers("t", t, 0) / model.population
    decay = 4 * model.mother_weight * (1 - model.mother_weight) * tau
    return numbers("start", start, 0) * np.exp(-decay) + 2 * variance_added(model) * tau * exprel(-decay)
