"""Poisson regression on the cells of a table, for models with hundreds of categorical effects.

A general package would build a dense design, with a column for each effect, and take seconds on 100
levels. Here a cell names the few effects that apply to it, and a fit takes milliseconds.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.special import xlogy

from endogamy.jit import allocating

RIDGE = 1e-11  # added to the unit diagonal, so that redundant effects need not be taken out
MOST_STEPS = 100  # of Newton's method
LONGEST_STEP = 50  # in any one parameter


@allocating
def _products(effects: np.ndarray, size: int, covariates: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Half of `X' diag(weights) X`: adding its transpose gives the whole."""
    width = size + covariates.shape[1]
    half = np.zeros((width, width))
    # One row of X at a time: the `used` columns in which it is not 0, and its values there.
    columns = np.empty(len(effects) + width, np.int64)
    values = np.ones(len(effects) + width)
    for cell in range(len(weights)):
        used = len(effects)
        for factor in range(used):
            columns[factor] = effects[factor, cell]
        for k in range(covariates.shape[1]):
            if covariates[cell, k]:
                columns[used] = size + k
                values[used] = covariates[cell, k]
                used += 1
        for a in range(used):
            half[columns[a], columns[a]] += weights[cell] * values[a] * values[a] / 2
            for b in range(a + 1, used):
                half[columns[a], columns[b]] += weights[cell] * values[a] * values[b]
    return half


@dataclass(frozen=True)
class Design:
    """The terms of a model. Its parameters are `size` effects, and then a slope for each covariate.

    `effects[factor, cell]` is the number of the effect that a factor gives to a cell, and
    `covariates[cell, k]` is a number to be multiplied by slope `k`.
    """

    effects: np.ndarray
    size: int
    covariates: np.ndarray

    @staticmethod
    def of(*factors: np.ndarray) -> "Design":
        """A design with an effect for each value that each factor takes."""
        effects = []
        size = 0
        for factor in factors:
            values, codes = np.unique(factor, return_inverse=True)
            effects.append(size + codes)
            size += len(values)
        no_covariates = np.empty((len(factors[0]), 0))
        return Design(np.array(effects), size, no_covariates)

    def plus(self, covariates: np.ndarray) -> "Design":
        """The same with more covariates."""
        return Design(self.effects, self.size, np.column_stack([self.covariates, covariates]))

    def only(self, cells: np.ndarray) -> "Design":
        """The same for the cells that a mask keeps."""
        effects = self.effects.compress(cells, axis=1)
        covariates = self.covariates.compress(cells, axis=0)
        return Design(effects, self.size, covariates)

    def predict(self, parameters: np.ndarray) -> np.ndarray:
        """`X parameters`, the logarithm of each cell's mean."""
        return parameters.take(self.effects).sum(axis=0) + self.covariates @ parameters[self.size :]

    def totals(self, weights: np.ndarray) -> np.ndarray:
        """`X' weights`."""
        by_effect = sum(np.bincount(factor, weights, self.size) for factor in self.effects)
        return np.append(by_effect, weights @ self.covariates)

    def information(self, weights: np.ndarray) -> np.ndarray:
        """`X' diag(weights) X`."""
        half = _products(self.effects, self.size, np.ascontiguousarray(self.covariates), weights)
        return half + half.T


class Solver:
    """Solves `information @ x = right`. Parameters that apply to no cell get 0."""

    def __init__(self, information: np.ndarray) -> None:
        self.used = information.diagonal() > 1e-200
        self.scale = information.diagonal()[self.used, None] ** -0.5
        unit = information.compress(self.used, axis=0).compress(self.used, axis=1)
        unit *= self.scale
        unit *= self.scale.T
        unit[np.diag_indices_from(unit)] += RIDGE
        self.factor = cho_factor(unit.T, overwrite_a=True, check_finite=False)
        self.rank = int((self.factor[0].diagonal() > 1e-3).sum())  # a redundant effect leaves a tiny pivot

    def __call__(self, right: np.ndarray) -> np.ndarray:
        x = np.zeros((len(right), right.size // len(right)))
        scaled = self.scale * right.reshape(x.shape)[self.used]
        x[self.used] = self.scale * cho_solve(self.factor, scaled, check_finite=False)
        return x.reshape(right.shape)


@dataclass(frozen=True)
class Fit:
    """The maximum likelihood fit. `means` is 0 in the cells that an effect empties.

    `covariance(v)` multiplies `v` by the covariance matrix of the parameters.
    """

    parameters: np.ndarray
    means: np.ndarray
    deviance: float
    covariance: Solver


def descend(deviance: Callable[[np.ndarray], float], parameters: np.ndarray, step: np.ndarray) -> float:
    """Move the parameters along a step, halved until the deviance falls, and say by how much it fell."""
    before = deviance(parameters)
    step = step * min(1, LONGEST_STEP / np.abs(step).max())
    for _ in range(20):
        fall = before - deviance(parameters + step)
        if fall > 0:
            parameters += step
            return fall
        step /= 2
    return 0.0


def fit(counts: np.ndarray, design: Design, start: np.ndarray | None = None, tolerance: float = 1e-9) -> Fit:
    """Fit by Newton's method, each step preceded by a round of iterative proportional fitting.

    An effect whose cells are all empty is minus infinity, so those cells are set aside, with mean 0.
    The search ends when a step would lower the deviance by less than `tolerance`.
    """
    live = (design.totals(counts)[design.effects] > 0).all(axis=0)
    means = np.zeros(len(counts))
    counts, design = counts[live], design.only(live)
    observed = design.totals(counts)
    saturated = (xlogy(counts, counts) - counts).sum()
    parameters = np.zeros(len(observed)) if start is None else start.copy()
    tolerance = max(tolerance, 1e-13 * counts.sum())

    def logarithms(parameters: np.ndarray) -> np.ndarray:
        return design.predict(parameters).clip(-300, 300)

    def deviance(parameters: np.ndarray) -> float:
        logs = logarithms(parameters)
        return 2 * float(saturated - counts @ logs + np.exp(logs).sum())

    for _ in range(MOST_STEPS):
        for factor in design.effects:
            totals = np.bincount(factor, np.exp(logarithms(parameters)), len(observed))
            used = totals > 0
            parameters[used] += np.log(observed[used] / totals[used])
        expected = np.exp(logarithms(parameters))
        means[live] = expected
        gradient = design.totals(counts - expected)
        covariance = Solver(design.information(expected))
        step = covariance(gradient)
        if step @ gradient < tolerance:
            break
        if not descend(deviance, parameters, step):
            break
    return Fit(parameters, means, max(deviance(parameters), 0.0), covariance)
