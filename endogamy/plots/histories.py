"""Pictures of a whole run, with time along the horizontal axis."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, QuadMesh
from matplotlib.colors import Colormap, PowerNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import StrMethodFormatter

from endogamy.checks import InputError
from endogamy.measures import find_classes
from endogamy.model import describe
from endogamy.plots.selection import in_steps, model_of, run_of, wrap
from endogamy.plots.single_panels import round_ticks
from endogamy.plots.style import GREY, RED, SHADES, new_figure, place, styled

STEPS = 200
MOST_LINES = 25  # more boundaries than this would hide the agents, so they are drawn as short marks


def census_scale(censuses: list[np.ndarray]) -> PowerNorm:
    """A colour scale on which an even spread of agents is light, however tall the peaks grow."""
    even = max(np.mean([census[0].mean() for census in censuses]), 1e-9)
    most = max(2 * even, *(census.max() for census in censuses))
    return PowerNorm(np.log(0.22) / np.log(even / most), 0, most)


def draw_census(
    ax: Axes, t: np.ndarray, census: np.ndarray, scale: PowerNorm, shades: Colormap = SHADES
) -> QuadMesh:
    """Draw a census (t, status). Each sample fills the times that are nearest to it."""
    times = np.concatenate([t[:1], (t[:-1] + t[1:]) / 2, t[-1:]])
    levels = np.arange(census.shape[1] + 1) - 0.5
    shown = np.ma.masked_equal(census.T, 0)
    return ax.pcolormesh(times, levels, shown, cmap=shades, norm=scale, rasterized=True)


def mark_stall(ax: Axes, one: xr.Dataset, unit: float) -> None:
    """Cover the time after a stall, when nothing changes only because nobody can marry."""
    reached, (start, end) = int(one["completed"]), one["t"].values[[0, -1]]
    if reached < end:
        span = max(reached, start) / unit, end / unit
        ax.axvspan(*span, facecolor="#f2f2f2", edgecolor=GREY, hatch="//", linewidth=0, zorder=2.4)
        box = {"facecolor": "white", "edgecolor": GREY, "pad": 3}
        middle = min((np.mean(span) * unit - start) / (end - start), 0.94)
        look: dict[str, Any] = {"ha": "center", "va": "center", "rotation": 90, "fontsize": 8.5, "bbox": box}
        ax.text(middle, 0.5, f"Stalled after {reached:,} marriages", transform=ax.transAxes, **look)


def _boundaries(ax: Axes, one: xr.Dataset, unit: float) -> None:
    """Draw the class boundaries of each window across that window."""
    t = np.minimum(one["t"].values, int(one["completed"])) / unit
    lines, marks = [], []
    for start, end, table in zip(t[:-1], t[1:], one["marriages"].values[1:], strict=True):
        cuts = np.array(find_classes(table).boundaries if table.any() else ()) - 0.5
        if len(cuts) <= MOST_LINES:
            lines += [[(start, cut), (end, cut)] for cut in cuts]
        else:
            marks += [[(end - 0.15 * (end - start), cut), (end, cut)] for cut in cuts]
    ax.add_collection(LineCollection(lines, colors="white", linewidths=2.2), autolim=False)
    ax.add_collection(LineCollection(lines, colors=RED, linewidths=1.2), autolim=False)
    ax.add_collection(LineCollection(marks, colors=RED, linewidths=0.6), autolim=False)


@styled()
def history(*datasets: xr.Dataset, run: int | None = None) -> Figure:
    """The status distribution over time in one run of each dataset, with class boundaries drawn in.

    The boundaries are those of each window's marriages. For the distribution, a run with few samples
    is played again from its seed in 200 steps, unless it is very large. A stall is marked.
    """
    if not datasets:
        raise InputError("history needs at least one dataset from simulate.")
    models = [model_of(runs) for runs in datasets]
    names = [
        f"{describe(model)} ({model.strategy}), run {run_of(runs, run)}"
        for model, runs in zip(models, datasets, strict=True)
    ]
    if any(runs.sizes["t"] < 2 for runs in datasets):
        raise InputError("A history needs at least two sample times. Give it the whole result.")
    width = 9.0 if len(datasets) > 1 else 6.5
    each = (width - 1.15) / len(datasets)
    titles = [wrap(name, max(int(11.5 * (each - 0.5)), 8)) for name in names]
    figure = new_figure(width, 4.2 + 0.17 * max(title.count("\n") for title in titles), fitted=False)

    fine = [in_steps(runs, run_of(runs, run), STEPS) for runs in datasets]
    censuses = [one["census"].values.sum(1) for one in fine]
    scale = census_scale(censuses)
    for k, (runs, steps, census) in enumerate(zip(datasets, fine, censuses, strict=True)):
        ax, one = place(figure, 0.65 + k * each, 0.8, each - 0.5, 3.1), runs.sel(run=run_of(runs, run))
        unit, label = (10**6, "millions") if steps["t"][-1] > 2 * 10**6 else (1000, "thousands")
        mesh = draw_census(ax, steps["t"].values / unit, census, scale)
        _boundaries(ax, one, unit)
        mark_stall(ax, steps, unit)
        ax.set_title(titles[k], parse_math=False)
        ax.set(xlabel=f"Marriages ({label})", ylabel="" if k else "Status")
        ax.locator_params(axis="y", integer=True, nbins=5, steps=[1, 2, 5, 10])

    figure.colorbar(
        mesh,
        cax=place(figure, width - 0.88, 0.8, 0.13, 3.1),
        ticks=round_ticks(scale),
        format=StrMethodFormatter("{x:,.0f}" if scale(10_000) > 1 else "{x:.0e}"),
        label="Agents at a level (white is none)",
    )
    key = "Class boundary, found in the marriages of that window"
    figure.legend([Line2D([], [], color=RED, linestyle="-")], [key], loc="lower right")
    return figure
