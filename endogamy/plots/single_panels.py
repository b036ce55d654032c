"""Single panels, each drawn on the axes that it is given."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm, PowerNorm
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from endogamy.measures import mean_interval
from endogamy.plots.style import BLUE, GREY, INK, MARKERS, RED, SHADES, new_figure


def grid(columns: int = 1, rows: int = 1, *, height: float = 3.2, **options: Any) -> tuple[Figure, Any]:
    """A figure and its axes. `height` is in inches for each row; `options` go to `subplots`."""
    figure = new_figure(9.0 if columns > 1 else 6.5, height * rows)
    return figure, figure.subplots(rows, columns, **options)


def band(
    ax: Axes,
    x: ArrayLike,
    values: ArrayLike,
    label: str | None = None,
    *,
    within: tuple[float, float] = (-np.inf, np.inf),
    **line: Any,
) -> None:
    """Draw the mean of `values` (run, x) with its 95% interval. Each call gets its own colour and marker.

    `within` is the range that the values can take, such as (0, 1) for a share. The interval stays in it.
    """
    mean, low, high = mean_interval(values, within=within)
    marker = MARKERS[len(ax.lines) % len(MARKERS)] if len(mean) <= 25 else ""
    options: dict[str, Any] = {"marker": marker, "markersize": 4, **line}
    (drawn,) = ax.plot(x, mean, label=label, **options)
    ax.fill_between(x, low, high, color=drawn.get_color(), alpha=0.2, linewidth=0)


def marriage_table(ax: Axes, table: ArrayLike, boundaries: ArrayLike = (), colourbar: bool = True) -> None:
    """Marriages by wife's and husband's status on a log scale: darker is more, white is none."""
    counts = np.ma.masked_equal(np.asarray(table, dtype=float), 0)
    low, high = (min(counts.min(), 1), max(counts.max(), 2)) if counts.count() else (1, 2)
    image = ax.imshow(counts, origin="lower", cmap=SHADES, norm=LogNorm(low, high), interpolation="none")
    cuts = np.asarray(boundaries) - 0.5
    for cut in cuts:
        look = {"linewidth": 0.7} if len(cuts) <= 30 else {"linewidth": 0.3, "alpha": 0.4}
        ax.axhline(cut, color=RED, linestyle="--", **look)
        ax.axvline(cut, color=RED, linestyle="--", **look)
    ax.set(xlabel="Husband's status", ylabel="Wife's status")
    ax.locator_params(integer=True, nbins=5, steps=[1, 2, 5, 10])
    ax.spines[:].set_visible(True)
    if colourbar:
        ticks = _log_ticks(low, high)
        bar = ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label="Marriages")
        bar.set_ticks(ticks, labels=[f"{tick:,.10g}" for tick in ticks])
        bar.minorticks_off()
        bar.ax.yaxis.labelpad = -6 if high >= 1000 else 2


def _log_ticks(low: float, high: float) -> list[float]:
    """Round numbers within a range. Matplotlib would spend time on many that lie outside it."""
    digits = (1, 2, 5) if high / low < 300 else (1,)
    powers = np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
    ticks = [tick for tick in np.outer(10**powers, digits).ravel() if low <= tick <= high]
    return ticks[:: len(ticks) // 10 + 1]


def histogram(ax: Axes, counts: ArrayLike, colour: str = BLUE) -> None:
    """Agents at each status level."""
    edges = np.arange(np.size(counts) + 1) - 0.5
    ax.stairs(counts, edges, fill=True, color=colour, linewidth=0)
    ax.set(xlabel="Status", ylabel="Agents", xlim=(edges[0], edges[-1]))


def level_comb(counts: ArrayLike) -> np.ndarray:
    """Counts with the alternation of even and odd levels taken out, along the last axis.

    Each level keeps half of its agents and gives a quarter to each neighbour, so none are lost.
    """
    own = np.asarray(counts, dtype=float)
    padded = np.concatenate([own[..., :1], own, own[..., -1:]], axis=-1)
    return (padded[..., :-2] + 2 * own + padded[..., 2:]) / 4


def round_ticks(scale: PowerNorm) -> list[int]:
    """Round numbers that stand well apart on a bent scale of counts."""
    ticks = [0]
    for count in (digit * 10**power for power in range(9) for digit in (1, 2, 5)):
        if count <= (scale.vmax or 0) and scale(count) - scale(ticks[-1]) > 0.05:
            ticks.append(count)
    return ticks


def hypergamy_lines(ax: Axes, h: np.ndarray) -> None:
    """Hypergamy (run, status), with a break wherever it is undefined."""
    status = np.broadcast_to(np.arange(h.shape[1]), h.shape)
    alpha = max(0.12, len(h) ** -0.6)
    ax.axhline(0, color=GREY, linewidth=0.5, linestyle="-")
    ax.add_collection(
        LineCollection(list(np.stack([status, h], -1)), colors=INK, linewidths=0.8, alpha=alpha),
        autolim=False,
    )
    ax.plot(status.ravel(), h.ravel(), ".", color=INK, markersize=4 if len(h) == 1 else 2, alpha=alpha, mew=0)
    ax.set(
        xlabel="Status",
        ylabel="Hypergamy h",
        xlim=(-0.5, h.shape[1] - 0.5),
        ylim=(-1.08, 1.08),
        yticks=[-1, 0, 1],
    )
