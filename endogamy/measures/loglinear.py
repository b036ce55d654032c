"""The log-linear models that studies of intermarriage and mobility usually compare."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, log_expit, xlogy

from endogamy.checks import InputError
from endogamy.measures import poisson, tables
from endogamy.measures.poisson import Design

MOST_LEVELS = 300  # that somebody holds


def _crossings(wife: np.ndarray, husband: np.ndarray) -> Design:
    """The crossings model, with the step at each cut as an effect of the higher spouse's level.

    The steps between two spouses sum to `s[higher] - s[lower]`. That is twice `s[higher]`, less
    `s[wife]` and `s[husband]`, which the effects of rows and columns absorb.
    """
    return Design.of(wife, husband, np.maximum(wife, husband))


def _fitted(counts: np.ndarray, design: Design, cells: np.ndarray | None = None) -> tuple[float, int]:
    """The deviance and its degrees of freedom, over the cells that a mask keeps."""
    if cells is not None:
        counts, design = counts[cells], design.only(cells)
    rank = np.linalg.matrix_rank(design.information(np.ones(len(counts))), hermitian=True)
    freedom = len(counts) - int(rank)
    if not counts.any():
        return 0.0, freedom
    return poisson.fit(counts, design).deviance, freedom


def _quasi_symmetry(cells: np.ndarray, levels: np.ndarray) -> tuple[float, int]:
    """The same for quasi-symmetry, among the levels that both sexes hold. Other cells are fitted exactly.

    Each pair of levels has an effect of its own, so all that is left to fit is how a pair's marriages
    divide between its two cells: in the ratio `exp(a[wife] - a[husband])` (the Bradley–Terry model).
    """
    counts = cells[np.ix_(levels, levels)]
    np.fill_diagonal(counts, 0)
    freedom = math.comb(max(len(levels) - 1, 0), 2)
    if not counts.any():
        return 0.0, freedom
    pairs = counts + counts.T
    saturated = xlogy(counts, counts / np.where(pairs, pairs, 1))

    def deviance(a: np.ndarray) -> float:
        return 2 * float((saturated - counts * log_expit(a[:, None] - a)).sum())

    a = np.zeros(len(levels))
    for _ in range(poisson.MOST_STEPS):  # Newton's method
        share = expit(a[:, None] - a)
        gradient = (counts * share.T - counts.T * share).sum(axis=1)
        weights = pairs * share * share.T
        information = np.diag(weights.sum(axis=1)) - weights
        step = poisson.Solver(information)(gradient)
        if step @ gradient < 1e-9:
            break
        if not poisson.descend(deviance, a, step):
            break
    return max(deviance(a), 0.0), freedom


def loglinear(table: Any, *, couples: float | None = None) -> pd.DataFrame:
    """Fit five log-linear models to a square table of marriages.

    All five fit the numbers of wives and of husbands at each level. To that they add:

    - independence: nothing, so that marriage is random;
    - quasi-independence: a term for each cell of the diagonal;
    - uniform association: one slope for the product of the spouses' levels, numbered 0, 1, 2 and so on;
    - crossings: a term for each cut, which applies to every marriage across it;
    - quasi-symmetry: a term for each pair of levels, whichever spouse holds which.

    Uniform association and crossings depend on the order of the levels; the other three do not.

    Empty rows and columns are left out. Other empty cells count towards `df`, as in R's `glm`, so in a
    sparse table the deviance does not follow a chi-squared distribution.

    Parameters
    ----------
    table : array_like
        A square table of marriages, as for `find_classes`. At most 300 levels may be occupied.
    couples : float, optional
        The size of the sample, by default the table's sum.

    Returns
    -------
    pandas.DataFrame
        A row for each model, with its `deviance`, its degrees of freedom `df`, and `bic`, which is
        `deviance - df * log(couples)`. The model with the lowest `bic` is preferred.
    """
    cells = tables.read(table)
    tables.same_scale(table)
    size = tables.sample_size(cells, couples)
    cells = cells / cells.sum() * size
    wives, husbands = cells.any(axis=1), cells.any(axis=0)
    occupied = np.count_nonzero(wives | husbands)
    if occupied > MOST_LEVELS:
        raise InputError(
            f"The table has {occupied:,} occupied levels. "
            f"For log-linear models, group them into {MOST_LEVELS} or fewer."
        )
    wife, husband = np.nonzero(np.outer(wives, husbands))
    counts = cells[wife, husband]
    margins = Design.of(wife, husband)
    product = (wife - wife.mean()) * (husband - husband.mean())
    if product.any():
        product /= np.abs(product).max()  # so that its slope is of the size of the other parameters
    fits = {
        "independence": _fitted(counts, margins),
        "quasi-independence": _fitted(counts, margins, wife != husband),
        "uniform association": _fitted(counts, margins.plus(product)),
        "crossings": _fitted(counts, _crossings(wife, husband)),
        "quasi-symmetry": _quasi_symmetry(cells, np.flatnonzero(wives & husbands)),
    }
    frame = pd.DataFrame(list(fits.values()), index=pd.Index(fits, name="model"), columns=["deviance", "df"])
    frame["deviance"] = frame["deviance"].round(6)
    return frame.assign(bic=frame["deviance"] - frame["df"] * math.log(size))
