"""Single panels, each drawn on the axes that it is given."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm, PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter
from numpy.typing import ArrayLike

from endogamy import checks
from endogamy.measures import mean_interval
from endogamy.plots.style import BLUE, DOWN_AND_UP, GREY, INK, MARKERS, RED, SHADES, new_figure

MOST_MARKERS = 25  # a line with more points has no markers
MOST_BOLD_BOUNDARIES = 30  # more would hide a marriage table, so they are drawn faintly


def grid(columns: int = 1, rows: int = 1, *, height: float = 3.2, **options: Any) -> tuple[Figure, Any]:
    """Make a figure of a page's width, with empty axes.

    Parameters
    ----------
    columns, rows : int
        The numbers of panels across and down.
    height : float
        The height of each row, in inches.
    **options
        Passed to `matplotlib.figure.Figure.subplots`, such as `sharey=True`.

    Returns
    -------
    figure : matplotlib.figure.Figure
    axes : matplotlib.axes.Axes or numpy.ndarray
        The one panel, or an array of them.
    """
    width = 9.0 if columns > 1 else 6.5
    figure = new_figure(width, height * rows)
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
    """Draw the mean over runs with its 95% interval. Each call gets its own colour and marker.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    x : array_like
        The places along the horizontal axis.
    values : array_like
        A row for each run, and a column for each place. NaNs are left out.
    label : str, optional
        The line's name in a legend.
    within : (float, float)
        The range that the values can take, such as (0, 1) for a share. The interval stays in it.
    **line
        Passed to `matplotlib.axes.Axes.plot`.
    """
    mean, low, high = mean_interval(values, within=within)
    marker = ""
    if len(mean) <= MOST_MARKERS:
        marker = MARKERS[len(ax.lines) % len(MARKERS)]
    options: dict[str, Any] = {"marker": marker, "markersize": 4, **line}
    (drawn,) = ax.plot(x, mean, label=label, **options)
    ax.fill_between(x, low, high, color=drawn.get_color(), alpha=0.2, linewidth=0)


def marriage_table(
    ax: Axes,
    table: ArrayLike,
    boundaries: ArrayLike = (),
    colourbar: bool = True,
    *,
    most: float | None = None,
) -> None:
    """Draw marriages by wife's and husband's status on a log scale: darker is more, white is none.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    table : array_like
        Counts of marriages, with wives in rows.
    boundaries : array_like
        Levels below which to draw a dashed line.
    colourbar : bool
        Whether to draw the key to the shades.
    most : float, optional
        The count that is darkest, by default the table's largest. Tables that are to be compared
        should share it.
    """
    counts = np.ma.masked_equal(np.asarray(table, dtype=float), 0)
    low, high = 1.0, 2.0
    if counts.count():
        low, high = min(counts.min(), low), max(counts.max(), high)
    if most is not None:
        high = max(checks.real("most", most, 0, 1e300), 2)
    image = ax.imshow(counts, origin="lower", cmap=SHADES, norm=LogNorm(low, high), interpolation="none")

    cuts = np.asarray(boundaries) - 0.5
    look: dict[str, Any] = {"color": RED, "linestyle": "--", "linewidth": 0.7}
    if len(cuts) > MOST_BOLD_BOUNDARIES:
        look.update(linewidth=0.3, alpha=0.4)
    for cut in cuts:
        ax.axhline(cut, **look)
        ax.axvline(cut, **look)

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
    """Up to ten round numbers within a range. Matplotlib would spend time on many that lie outside it."""
    digits = (1, 2, 5) if high / low < 300 else (1,)
    powers = np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
    round_numbers = np.outer(10**powers, digits).ravel()
    ticks = [tick for tick in round_numbers if low <= tick <= high]
    step = len(ticks) // 10 + 1
    return ticks[::step]


def histogram(ax: Axes, counts: ArrayLike, colour: str = BLUE) -> None:
    """Draw the number of agents at each level of status.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    counts : array_like
        A count for each level, lowest first.
    colour : str
        The colour of the bars.
    """
    edges = np.arange(np.size(counts) + 1) - 0.5
    ax.stairs(counts, edges, fill=True, color=colour, linewidth=0)
    ax.set(xlabel="Status", ylabel="Agents", xlim=(edges[0], edges[-1]))


def level_comb(counts: ArrayLike) -> np.ndarray:
    """Counts with the alternation of even and odd levels taken out, along the last axis.

    Each level keeps half of its agents and gives a quarter to each neighbour, so none are lost.
    """
    own = np.asarray(counts, dtype=float)
    padded = np.concatenate([own[..., :1], own, own[..., -1:]], axis=-1)
    below, above = padded[..., :-2], padded[..., 2:]
    return (below + 2 * own + above) / 4


def round_ticks(scale: PowerNorm, apart: float = 0.05) -> list[int]:
    """Round numbers on a bent scale of counts, at least the share `apart` of its length from each other."""
    ticks = [0]
    for power in range(9):
        for digit in (1, 2, 5):
            count = digit * 10**power
            if count <= (scale.vmax or 0) and scale(count) - scale(ticks[-1]) > apart:
                ticks.append(count)
    return ticks


def square_root_scale(ax: Axes, ticks: list[int], top: float) -> None:
    """Bend the vertical axis, so that low hills show beside tall peaks."""
    ax.set_yscale("function", functions=(lambda count: np.sqrt(np.abs(count)), np.square))
    ax.set_yticks(ticks)
    ax.yaxis.set_major_formatter("{x:,.0f}" if ticks[-1] < 10_000 else EngFormatter(sep=""))
    ax.set_ylim(0, top)


def hypergamy_lines(ax: Axes, h: np.ndarray) -> None:
    """Hypergamy (run, status) as a line for each run, with a break wherever it is undefined."""
    runs, levels = h.shape
    status = np.broadcast_to(np.arange(levels), h.shape)
    lines = list(np.stack([status, h], axis=-1))
    alpha = max(0.12, runs**-0.6)
    ax.axhline(0, color=GREY, linewidth=0.5, linestyle="-")
    ax.add_collection(LineCollection(lines, colors=INK, linewidths=0.8, alpha=alpha), autolim=False)
    ax.plot(status.ravel(), h.ravel(), ".", color=INK, markersize=4 if runs == 1 else 2, alpha=alpha, mew=0)
    ax.set(xlabel="Status", xlim=(-0.5, levels - 0.5))
    ax.set(ylabel="Hypergamy h", ylim=(-1.08, 1.08), yticks=[-1, 0, 1])


def hypergamy_rows(ax: Axes, h: np.ndarray) -> None:
    """Hypergamy (run, status) as a coloured row for each run, white wherever it is undefined."""
    image = ax.imshow(
        h, origin="lower", aspect="auto", cmap=DOWN_AND_UP, vmin=-1, vmax=1, interpolation="none"
    )
    ax.set(xlabel="Status", ylabel="A row for each run", yticks=[])
    ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.05, 1)), ticks=[-1, 0, 1])
