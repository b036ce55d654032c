"""The log-linear model behind `find_barriers`: a smooth baseline, and a step at some cuts.

    log mean[w, h] = row[w] + column[h] + distance[w - h] + the terms in rank + the steps crossed

Only occupied levels are numbered here, and cut `k` lies between levels `k - 1` and `k`.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, ndtr, ndtri

from endogamy.measures import poisson
from endogamy.measures.poisson import Design

BASELINES = ("both", "distance", "rank")
SLICES = 100  # the least number of points on each sex's scale at which the normal density is taken
TOLERANCE = 1e-2  # in the deviance


def normal_scores(margin: np.ndarray) -> np.ndarray:
    """The mean of a standard normal variable over each level's range of ranks."""
    edges = np.append(0, margin.cumsum() / margin.sum()).clip(1e-12, 1 - 1e-12)
    quantiles = ndtri(edges)
    density = np.exp(-(quantiles**2) / 2) / np.sqrt(2 * np.pi)
    share = np.diff(edges)
    return np.divide(-np.diff(density), share, out=quantiles[1:], where=share > 1e-9)


def _bell(table: np.ndarray) -> np.ndarray:
    """For each cell, the logarithm of its excess over chance in a bivariate normal distribution.

    That distribution has the table's margins and about its correlation. A wide level is averaged over
    slices, since a single score for it would leave a pattern that passes for a barrier.
    """
    levels = len(table)
    slices = math.ceil(SLICES / levels)
    shares = table / table.sum()
    wives, husbands = shares.sum(axis=1), shares.sum(axis=0)
    wife_slices = normal_scores(wives.repeat(slices)).reshape(levels, slices)
    husband_slices = normal_scores(husbands.repeat(slices)).reshape(levels, slices)

    wife_scores, husband_scores = wife_slices.mean(axis=1), husband_slices.mean(axis=1)
    covariance = wife_scores @ shares @ husband_scores
    variances = (wives @ wife_scores**2) * (husbands @ husband_scores**2)
    r = np.clip(covariance / (math.sqrt(variances) + 1e-9), 0.3, 0.97)

    # The axes are the wife's level, her slice, the husband's level and his slice.
    x = wife_slices[:, :, None, None]
    y = husband_slices[None, None, :, :]
    log_excess = r * (2 * x * y - r * (x**2 + y**2)) / (2 - 2 * r**2)
    return logsumexp(log_excess, axis=(1, 3))


def rank_terms(table: np.ndarray) -> np.ndarray:
    """Four covariates for each cell, from the spouses' ranks.

    The first is the association of a bivariate normal distribution. The others let the cost of a
    difference in rank change smoothly along the scale, so that a society which is choosier at one end
    does not seem to have barriers there.
    """
    wife = normal_scores(table.sum(axis=1))[:, None]
    husband = normal_scores(table.sum(axis=0))
    direction = np.sign(wife - husband)
    terms = [
        _bell(table),
        direction * (wife - husband),
        direction * (wife**2 - husband**2),
        direction * (ndtr(wife) - ndtr(husband)),
    ]
    return np.stack(terms, axis=-1)


@dataclass(frozen=True)
class Steps:
    """A fit with a step at each of `cuts`. `sizes` are logarithms: minus infinity for a closed cut."""

    cuts: tuple[int, ...]
    sizes: np.ndarray
    cells: np.ndarray  # the mask of the cells that were fitted
    fit: poisson.Fit

    @functools.cached_property
    def _covariance(self) -> np.ndarray:
        """The covariance matrix of the steps, which are the last parameters."""
        parameters = len(self.fit.parameters)
        first = parameters - len(self.cuts)
        columns_of_steps = np.eye(parameters, len(self.cuts), -first)
        return self.fit.covariance(columns_of_steps)[first:]

    def total(self, cuts: Sequence[int]) -> tuple[float, float]:
        """The sum of the steps at some of the cuts, and its standard error."""
        chosen = [self.cuts.index(cut) for cut in cuts]
        variance = self._covariance[chosen][:, chosen].sum()
        return float(self.sizes[chosen].sum()), float(max(variance, 1e-300)) ** 0.5

    @property
    def dispersion(self) -> float:
        """How many times worse the fit is than sampling alone would make it, or 1 if it is no worse."""
        freedom = np.count_nonzero(self.fit.means) - self.fit.covariance.rank
        return max(self.fit.deviance / max(int(freedom), 1), 1.0)


class Crossings:
    """The cells of one table, to be fitted with steps at any cuts."""

    def __init__(self, table: np.ndarray, positions: np.ndarray, baseline: str) -> None:
        """`table` holds counts, and `positions` says where its levels lie on the scale."""
        wives, husbands = table.sum(axis=1), table.sum(axis=0)
        wife, husband = np.nonzero(np.outer(wives > 0, husbands > 0))
        if baseline == "rank":
            self.design = Design.of(wife, husband)
        else:
            distance = positions[wife] - positions[husband]
            seen = np.isin(distance, distance[table[wife, husband] > 0])  # the others say nothing of any cut
            wife, husband = wife[seen], husband[seen]
            self.design = Design.of(wife, husband, distance[seen])
        if baseline != "distance":
            self.design = self.design.plus(rank_terms(table)[wife, husband])
        self.levels = len(table)
        self.counts = table[wife, husband]
        self.upward = wife < husband
        self.lower, self.higher = np.minimum(wife, husband), np.maximum(wife, husband)

    def crosses(self, cuts: Sequence[int]) -> np.ndarray:
        """Whether each cell has a spouse on each side of each cut."""
        at = np.array(cuts, dtype=int)
        return (self.lower[:, None] < at) & (at <= self.higher[:, None])

    def fit(self, cuts: Sequence[int], cells: np.ndarray | None = None, near: Steps | None = None) -> Steps:
        """Fit the cells that a mask keeps, or all. An earlier fit `near` this one saves time.

        A step acts on the odds ratio across its cut, which is 0 if either no wife or no husband
        marries up across it. The cut is then closed, and the empty cells are set aside.
        """
        if cells is None:
            cells = np.ones(len(self.counts), bool)
        crosses = self.crosses(cuts)
        closed = np.zeros(len(cuts), bool)
        for direction in (self.upward, ~self.upward):
            marriages = cells & direction & (self.counts > 0)
            uncrossed = ~crosses[marriages].any(axis=0)
            emptied = direction & crosses[:, uncrossed].any(axis=1)
            cells = cells & ~emptied
            closed |= uncrossed

        in_baseline = self.design.size + self.design.covariates.shape[1]
        start = None
        if near is not None:
            known = dict(zip(near.cuts, near.fit.parameters[in_baseline:], strict=True))
            start = np.append(near.fit.parameters[:in_baseline], [known.get(cut, 0.0) for cut in cuts])
        design = self.design.plus(crosses).only(cells)
        fit = poisson.fit(self.counts[cells], design, start, TOLERANCE)
        sizes = np.where(closed, -np.inf, fit.parameters[in_baseline:])
        return Steps(tuple(cuts), sizes, cells, fit)

    def scores(self, steps: Steps) -> tuple[np.ndarray, np.ndarray]:
        """The score of one more step at each cut, and the scores' covariance, given all that is fitted.

        A score over its variance estimates the step. A cell crosses cut `k` if its higher level is at
        least `k` and its lower is not, so both come from sums over the effects of those two levels.
        """
        n = self.levels
        model = self.design.plus(self.crosses(steps.cuts))
        # Two more factors go before the model's own terms: the higher level of a cell, and the lower.
        effects = np.vstack([self.higher, n + self.lower, 2 * n + model.effects])
        design = Design(effects, 2 * n + model.size, model.covariates).only(steps.cells)

        def by_cut(rows: np.ndarray) -> np.ndarray:
            """Turn the rows of those two factors into a row for each cut, and keep the model's own."""
            higher, lower, own = rows[:n], rows[n : 2 * n], rows[2 * n :]
            summed_from_the_top = (higher - lower)[::-1].cumsum(axis=0)[::-1]
            return np.concatenate([summed_from_the_top, own])

        residuals = self.counts[steps.cells] - steps.fit.means
        scores = by_cut(design.totals(residuals))
        rows_of_cuts = by_cut(design.information(steps.fit.means))[:n]
        information = by_cut(rows_of_cuts.T)
        among_cuts, with_model = information[:n], information[n:]

        # Take out what the fitted terms explain. Of some cuts they explain everything.
        explained = steps.fit.covariance(with_model).T
        score = scores[:n] - explained @ scores[n:]
        covariance = among_cuts - explained @ with_model
        estimable = covariance.diagonal() > 1e-6 * among_cuts.diagonal() + 1e-10 * self.counts.sum()
        return score * estimable, covariance * np.outer(estimable, estimable)
