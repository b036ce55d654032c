"""Find endogamous classes in a wife-by-husband table of marriages."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from endogamy import checks


@dataclass(frozen=True)
class Classes:
    """The classes in one table. `boundaries` are on the wives' scale, as is `wife_boundaries`."""

    count: int
    boundaries: tuple[int, ...]
    strengths: tuple[float, ...]
    index: float
    husband_boundaries: tuple[int, ...]

    @property
    def wife_boundaries(self) -> tuple[int, ...]:
        return self.boundaries


def find_classes(
    table: Any, *, strength: float = 0.5, couples: float | None = None, separate_scales: bool = False
) -> Classes:
    """Count the valleys in the number of marriages that cross each cut of the status scale."""
    from scipy.signal import find_peaks

    cells = np.asarray(table, dtype=float)
    if cells.ndim != 2 or cells.shape[0] != cells.shape[1] or not cells.sum() > 0 or cells.min() < 0:
        raise checks.InputError("The table must be square, with no negative cell and some marriages.")
    if couples is not None:
        cells = cells * couples / cells.sum()
    upper = np.triu(cells + cells.T, 1)
    cuts = np.r_[0, np.cumsum(upper.sum(1) - upper.sum(0))].round(6).clip(0)
    profile = np.empty(2 * len(cells) + 1)
    profile[::2], profile[1::2] = cuts, (cuts[:-1] + cuts[1:] + np.diag(cells)) / 2
    at, found = find_peaks(-profile, prominence=0)
    depth = found["prominences"]
    strengths = depth / (profile[at] + depth)
    real = depth > 4 * np.sqrt(2 * profile[at] + depth)
    keep = real & (strengths >= strength)
    boundaries = tuple(((at[keep] + 1) // 2).tolist())
    index = float(strengths[real].mean()) if real.any() else 0.0
    return Classes(len(boundaries) + 1, boundaries, tuple(strengths[keep].tolist()), index, boundaries)


@dataclass(frozen=True)
class UsualFigures:
    """Spouses' correlation, the share who marry at their own level, and that share by chance."""

    correlation: float
    same_status: float
    same_status_by_chance: float


def usual_figures(table: Any, values: Any = None) -> UsualFigures:
    """The figures that studies of homogamy usually report."""
    p = np.asarray(table, dtype=float)
    p = p / p.sum()
    x = np.arange(len(p), dtype=float) if values is None else np.asarray(values, dtype=float)
    wives, husbands = p.sum(1), p.sum(0)
    u, v = x - (wives * x).sum(), x - (husbands * x).sum()
    spread = np.sqrt((wives * u * u).sum() * (husbands * v * v).sum())
    correlation = (p * u[:, None] * v).sum() / spread if spread else np.nan
    return UsualFigures(float(correlation), float(np.trace(p)), float((wives * husbands).sum()))
