"""The figures that studies of homogamy usually report."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from endogamy.checks import InputError
from endogamy.jit import allocating
from endogamy.measures import tables


@dataclass(frozen=True)
class UsualFigures:
    """How alike spouses are.

    Attributes
    ----------
    correlation : float
        Pearson's correlation between spouses. It is NaN if either sex has a single status.
    same_status : float
        The share of couples in which both spouses hold the same level.
    same_status_by_chance : float
        That share under random marriage: the sum over levels of the wives' share times the husbands'.
    """

    correlation: float
    same_status: float
    same_status_by_chance: float


def level_values(values: Any, levels: int) -> np.ndarray:
    """A finite number for each level: its position, unless `values` says otherwise."""
    if values is None:
        return np.arange(levels, dtype=float)
    try:
        numbers = np.array(values, dtype=float)
    except (TypeError, ValueError):
        numbers = np.empty(0)
    if numbers.shape != (levels,) or not np.isfinite(numbers).all():
        raise InputError(f"values must be {levels} finite numbers, one for each level of the table.")
    largest = np.abs(numbers).max()
    if largest == 0:
        return numbers
    return numbers / largest  # which leaves the correlation as it is, and keeps squares finite


@allocating
def _varies(shares: np.ndarray, values: np.ndarray) -> bool:
    """Whether the people with these shares at each level differ in status."""
    held = values[shares > 0]
    return held.min() < held.max()


@allocating
def _figures(cells: np.ndarray, values: np.ndarray) -> tuple[float, float, float]:
    """The fields of `UsualFigures`. Compiled, since a sweep may need them for every window."""
    n = len(cells)
    wives, husbands = np.zeros(n), np.zeros(n)
    for i in range(n):
        for j in range(n):
            wives[i] += cells[i, j]
            husbands[j] += cells[i, j]
    total = wives.sum()
    wives, husbands = wives / total, husbands / total
    wife_deviation = values - (wives * values).sum()
    husband_deviation = values - (husbands * values).sum()
    products = 0.0
    same = 0.0
    for i in range(n):
        same += cells[i, i]
        for j in range(n):
            if cells[i, j]:
                products += cells[i, j] * wife_deviation[i] * husband_deviation[j]
    correlation = math.nan
    if _varies(wives, values) and _varies(husbands, values):
        wife_variance = (wives * wife_deviation * wife_deviation).sum()
        husband_variance = (husbands * husband_deviation * husband_deviation).sum()
        correlation = products / total / math.sqrt(wife_variance * husband_variance)
        correlation = min(max(correlation, -1.0), 1.0)
    return correlation, min(same / total, 1.0), (wives * husbands).sum()


def figures_of(cells: np.ndarray, values: np.ndarray) -> UsualFigures:
    """`usual_figures` for arguments that have been checked."""
    return UsualFigures(*_figures(cells, values))


def usual_figures(table: Any, values: Any = None) -> UsualFigures:
    """Pearson's correlation between spouses, and the share of same-status couples against chance.

    Parameters
    ----------
    table : array_like
        A square table of marriages, as for `find_classes`.
    values : array_like, optional
        The status of each level, such as years of schooling. By default it is 0, 1, 2 and so on.

    Returns
    -------
    UsualFigures
        The correlation, the share of couples of the same status, and that share by chance.
    """
    cells = tables.read(table)
    tables.same_scale(table)
    return figures_of(cells, level_values(values, len(cells)))
