"""The figures that studies of homogamy usually report."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from endogamy.checks import InputError
from endogamy.classes import tables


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


def figures_of(cells: np.ndarray, values: np.ndarray) -> UsualFigures:
    """`usual_figures` for arguments that have been checked."""
    total = cells.sum()
    wives, husbands = cells.sum(axis=1) / total, cells.sum(axis=0) / total
    correlation = math.nan
    if np.ptp(values[wives > 0]) and np.ptp(values[husbands > 0]):
        u, v = values - (wives * values).sum(), values - (husbands * values).sum()
        spread = math.sqrt((wives * u * u).sum() * (husbands * v * v).sum())
        correlation = float(np.clip(((cells * v).sum(axis=1) * u).sum() / total / spread, -1, 1))
    return UsualFigures(correlation, min(float(cells.trace() / total), 1.0), float((wives * husbands).sum()))


def usual_figures(table: Any, values: Any = None) -> UsualFigures:
    """Pearson's correlation between spouses, and the share of same-status couples against chance.

    `values` gives the status of each level, such as years of schooling; by default it is 0, 1, 2 and
    so on. The correlation is NaN if either sex has a single status. The share by chance is the sum
    over levels of the wives' share times the husbands'.
    """
    cells = tables.read(table)
    tables.same_scale(table)
    return figures_of(cells, level_values(values, len(cells)))
