"""Points with their intervals, some of which have no end."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from endogamy.plots.style import INK

MOST_BOLD = 40  # more intervals than this are drawn thin


def intervals(
    ax: Axes, places: np.ndarray, figures: pd.DataFrame, horizontal: bool = False, **look: Any
) -> Line2D:
    """Draw estimates with their limits, and return the points for a legend.

    `figures` has three columns: the estimates, and their lower and upper limits. `places` says where each
    stands along the other axis, and `look` is passed to `Axes.plot` for the points.

    An open interval runs past all the others and ends in an arrowhead. It has no point, since the
    estimate of a group with no in-marriage, or nothing else, is only a convention.
    """
    middle, low, high = figures.to_numpy(dtype=float).T
    every = np.concatenate([[0], middle, low, high])
    finite = every[np.isfinite(every)]
    margin = 0.1 * np.ptp(finite)
    least, most = finite.min() - margin, finite.max() + margin
    open_below, open_above = np.isneginf(low), np.isposinf(high)
    low, high = low.clip(min=least), high.clip(max=most)

    size = 4 if len(places) <= MOST_BOLD else 2
    look = {"color": INK, "marker": "o", "markersize": size, "linestyle": "", **look}

    def mark(values: np.ndarray, at: np.ndarray, **style: Any) -> Line2D:
        x, y = (values, at) if horizontal else (at, values)
        return ax.plot(x, y, **style)[0]

    is_open = open_below | open_above
    points = mark(np.where(is_open, np.nan, middle), places, **look)
    draw_lines = ax.hlines if horizontal else ax.vlines
    for shown, alpha in [(~is_open, 1), (is_open, 0.35)]:
        draw_lines(
            places[shown], low[shown], high[shown], color=look["color"], linewidth=size / 4, alpha=alpha
        )

    down, up = "<>" if horizontal else "v^"
    arrow = {"color": look["color"], "markersize": size, "linestyle": "", "alpha": 0.5}
    if open_below.any():
        mark(low[open_below], places[open_below], marker=down, label="No lower limit", **arrow)
    if open_above.any():
        mark(high[open_above], places[open_above], marker=up, label="No upper limit", **arrow)
    return points
