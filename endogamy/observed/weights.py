"""How many couples stand behind a set of weights."""

import numpy as np
import pandas as pd

from endogamy.checks import InputError
from endogamy.observed.source import Couples

KINDS = ("counts", "survey")
UNWEIGHTED = "Pairs of statuses come equally often. If each row is a cell, name its count with --weight."
GUESSES = {
    "counts": "Took the weights for counts of couples. If each row is one couple, give --weight-kind survey.",
    "survey": "Took each row for one couple with a survey weight. For counts, give --weight-kind counts.",
}


def _repeats(couples: Couples) -> np.ndarray:
    """The number of rows for each pair of statuses that occurs."""
    return pd.DataFrame({"wife": couples.wife, "husband": couples.husband}).value_counts().to_numpy()


def guess_kind(couples: Couples) -> str:
    """Whether rows are cells with counts of couples, or couples with survey weights.

    A list of cells has each pair of statuses once, or once for each region, year and the like. In a
    list of couples, some pairs come far more often than others, or statuses hardly repeat at all.
    """
    assert couples.weight is not None
    repeats = _repeats(couples)
    continuous = len(pd.unique(np.r_[couples.wife, couples.husband])) > max(20, len(couples.wife) / 2)
    even = not continuous and np.mean(repeats == repeats.max()) >= 0.25
    tallies = (couples.weight % 1 == 0).all() and (
        np.median(couples.weight) < 10 or (repeats.max() <= 3 and not continuous)
    )
    return "counts" if even or tallies else "survey"


def looks_like_cells(couples: Couples) -> bool:
    """Whether the rows list nearly every pair of statuses equally often, as cells do and couples do not."""
    grid = len(pd.unique(couples.wife)) * len(pd.unique(couples.husband))
    if not 4 <= grid <= 2 * len(couples.wife):
        return False
    repeats = _repeats(couples)
    return bool(np.sum(repeats == repeats.max()) >= 0.75 * grid)


def sample_size(couples: Couples, kind: str | None, stated: float | None) -> tuple[float, float]:
    """The number of couples, and the number that sets the sampling error.

    For survey weights w the second is Kish's effective sample size, sum(w)² / sum(w²).
    """
    weight = np.ones(len(couples.wife)) if couples.weight is None else couples.weight
    total = float(weight.sum())
    if kind != "counts":
        effective = float(1 / ((weight / total) ** 2).sum()) if kind else total
        return int(np.count_nonzero(weight)), stated or effective
    if stated is None and (weight % 1).any():
        sums = [pd.Series(weight).groupby(by).sum() for by in (couples.wife, couples.husband)]
        wholes = [np.array([total]), *(each[each > 0] for each in sums)]
        if total < 2 or any(np.allclose(each, one, rtol=0.005) for each in wholes for one in (1, 100)):
            raise InputError(
                f"The cells add up to {total:,.4g} and look like shares or percentages, which do not say how "
                "large the sample is. Give counts, or the number of couples with --couples."
            )
    return stated or total, stated or total
