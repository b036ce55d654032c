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
    """Spouses' correlation, the share of couples of the same status, and that share by chance."""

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
    return numbers / (np.abs(numbers).max() or 1)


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
    u, v = values - (wives * values).sum(), values - (husbands * values).sum()
    product, same, wives_vary, husbands_vary = 0.0, 0.0, False, False
    hers, his = values[wives.argmax()], values[husbands.argmax()]
    for i in range(n):
        same += cells[i, i]
        wives_vary |= wives[i] > 0 and values[i] != hers
        husbands_vary |= husbands[i] > 0 and values[i] != his
        for j in range(n):
            if cells[i, j]:
                product += cells[i, j] * u[i] * v[j]
    spread = math.sqrt((wives * u * u).sum() * (husbands * v * v).sum())
    correlation = min(max(product / total / spread, -1.0), 1.0) if wives_vary and husbands_vary else math.nan
    return correlation, min(same / total, 1.0), (wives * husbands).sum()


def figures_of(cells: np.ndarray, values: np.ndarray) -> UsualFigures:
    """`usual_figures` for arguments that have been checked."""
    return UsualFigures(*_figures(cells, values))


def usual_figures(table: Any, values: Any = None) -> UsualFigures:
    """Pearson's correlation between spouses, and the share of same-status couples against chance.

    `values` gives the status of each level, such as years of schooling; by default it is 0, 1, 2 and
    so on. The correlation is NaN if either sex has a single status. The share by chance is the sum
    over levels of the wives' share times the husbands'.
    """
    cells = tables.read(table)
    tables.same_scale(table)
    return figures_of(cells, level_values(values, len(cells)))
